"""Sweeps on a real Dask scheduler and two worker processes, all on 127.0.0.1."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import pytest
from conftest import BRIEF, CONFIGS, command, flags, sweep_files
from distributed import Client

import mlosim
from mlosim import _cluster

BIANCHI = CONFIGS / "bianchi.toml"


class Cluster(NamedTuple):
    client: Any
    workers: list[subprocess.Popen[bytes]]


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def cluster(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Cluster]:
    """Its processes work in an empty folder, so they cannot reach a file that the client names by a relative path."""
    home = tmp_path_factory.mktemp("cluster")
    address_file = str(home / "scheduler.json")
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0", "--scheduler-file", address_file]
    with ExitStack() as stack:

        def start(role: str, *options: str) -> subprocess.Popen[bytes]:
            arguments = [sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *options]
            process = stack.enter_context(subprocess.Popen(arguments, cwd=home))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port=0")
        workers = [start("worker", "--no-nanny", "--nthreads=1", f"--name={name}") for name in ("first", "second")]
        wait_until(Path(address_file).exists)
        client = stack.enter_context(Client(scheduler_file=address_file, timeout=120))
        client.wait_for_workers(2, timeout=120)
        yield Cluster(client, workers)


def test_killing_a_worker_mid_sweep_changes_no_byte(cluster: Cluster, tmp_path: Path) -> None:
    overrides, runs = {"run.duration_s": 2, "run.replications": 20}, 20 * 8
    journal = tmp_path / "dask" / "journal" / "1-of-1.log"

    def recorded() -> int:
        return journal.read_bytes().count(b"\n") if journal.exists() else 0

    # From its third batch on the first worker hangs, so it is sure to die with runs in hand.
    def hang_on_third_batch() -> None:
        from mlosim import _cluster

        job, calls = _cluster._job, iter(range(2))

        def hanging(study: str) -> object:
            if next(calls, None) is None:
                (tmp_path / "hanging").touch()
                time.sleep(600)
            return job(study)

        _cluster._job = hanging

    first = next(at for at, name in cluster.client.run(lambda dask_worker: dask_worker.name).items() if name == "first")
    cluster.client.run(hang_on_third_batch, workers=[first])
    with ThreadPoolExecutor(1) as thread:
        vary = {"stations.sta.count": "2..16:2"}
        sweep = thread.submit(mlosim.sweep, BIANCHI, overrides, vary=vary, out=tmp_path / "dask", client=cluster.client)
        try:
            wait_until(lambda: sweep.done() or ((tmp_path / "hanging").exists() and recorded() > 0))
            assert not sweep.done(), sweep.result()
            assert recorded() < runs
        finally:
            cluster.workers[0].kill()
        assert len(sweep.result(timeout=120).results) == runs

    command("sweep", BIANCHI, *flags(overrides), "--vary=stations.sta.count=2..16:2", "--out", tmp_path / "local")
    assert sweep_files(tmp_path / "dask") == sweep_files(tmp_path / "local")


def test_side_files_travel_and_a_precision_resumes_a_shard(
    cluster: Cluster, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    Path("packets.csv").write_text("time_ms,bytes\n0,1000\n70,9000\n140,500\n")
    replay = {"uplink": {"kind": "trace", "file": "packets.csv"}}
    scenario = {"stations": {"replayed": replay, "busy": {"count": 3, "uplink": {"kind": "saturated"}}}}
    study: dict[str, Any] = {"vary": {"phy.mcs": [3, 6]}, "precision": 1e-6, "max_replications": 14}
    mlosim.sweep(scenario, BRIEF, **study, out="dask", shard="1/2")
    spread = mlosim.sweep(scenario, BRIEF, **study, out="dask", client=cluster.client)
    assert list(spread.summary.replications) == [14, 14]
    assert sweep_files(spread.folder) == sweep_files(mlosim.sweep(scenario, BRIEF, **study, out="local").folder)


def test_a_worker_of_another_version_is_refused(
    cluster: Cluster, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    def pose_as_older() -> None:
        import mlosim._native

        mlosim._native.VERSION = "0.0.1"

    def sweep() -> None:
        mlosim.sweep(BIANCHI, BRIEF, vary={"phy.mcs": "0..9"}, out=tmp_path / "out", client=cluster.client)

    cluster.client.run(pose_as_older)
    with pytest.raises(mlosim.InputError, match=r"the worker tcp://127\.0\.0\.1:\d+ has mlosim 0\.0\.1"):
        sweep()
    assert not (tmp_path / "out").exists()

    # As if it had joined after the first check.
    monkeypatch.setattr(_cluster, "check_workers", lambda client: None)
    with pytest.raises(mlosim.InputError, match=r"a worker has mlosim 0\.0\.1"):
        sweep()
    assert (tmp_path / "out" / "journal" / "1-of-1.log").read_bytes() == b""
