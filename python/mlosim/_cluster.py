"""Makes a sweep's runs on Dask workers. Only the client touches the folder."""

import time
from collections.abc import Generator
from functools import lru_cache
from typing import Any

from distributed import Client, as_completed

from . import _native
from ._errors import InputError

# Long enough to hide the scheduler's cost per task, and short enough that a lost batch is a small loss.
_SECONDS_PER_BATCH = 1.0
_SECONDS_BETWEEN_COUNTS = 2.0
# Batches that wait in the scheduler, which is what makes an adaptive cluster grow.
_SPARE_BATCHES = 32


def _check_version(worker: str, theirs: str | None, ours: str) -> None:
    if theirs != ours:
        found = "no mlosim" if theirs is None else f"mlosim {theirs}"
        raise InputError(f"{worker} has {found}, and the client has {ours}; install the same version on every worker")


def check_workers(client: Any) -> None:
    """Refuse the workers that are there already, before anything runs. `run_batch` checks those that join later."""

    # A local function travels as code, so it also runs where the package is missing.
    def installed_version() -> str | None:
        try:
            import mlosim._native
        except ImportError:
            return None
        return mlosim._native.VERSION

    if not isinstance(client, Client) or client.asynchronous:
        raise InputError(f"client must be a synchronous distributed.Client, not {client!r}")
    # A worker that dies meanwhile is no reason to stop.
    for address, version in client.run(installed_version, on_error="ignore").items():
        _check_version(f"the worker {address}", version, _native.VERSION)


@lru_cache(maxsize=1)
def _job(study: str) -> _native.Job:
    return _native.Job(study)


def run_batch(version: str, study: str, runs: list[int]) -> tuple[str, float]:
    """On a worker: the rows, and the seconds that a run took."""
    _check_version("a worker", _native.VERSION, version)
    job = _job(study)
    started = time.perf_counter()
    return job.run(runs), (time.perf_counter() - started) / len(runs)


def spread(client: Any, study: str, runs: list[int]) -> Generator[str, None, None]:
    """Yield the rows of every run once, in batches as they end."""
    # A task rather than scattered data, so that the scheduler can make it again when its worker dies.
    shared_study = client.submit(str, study, pure=False)
    finished: Any = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]
    pending: set[Any] = set()
    sent, size, threads, counted = 0, 1, 1, -float("inf")
    try:
        while sent < len(runs) or pending:
            if time.monotonic() - counted > _SECONDS_BETWEEN_COUNTS:
                threads, counted = max(1, sum(client.nthreads().values())), time.monotonic()
            while sent < len(runs) and len(pending) < 2 * threads + _SPARE_BATCHES:
                # Batches shrink towards the end, so that the workers finish together.
                share = (len(runs) - sent) // (4 * threads)
                batch = runs[sent : sent + max(1, min(size, share))]
                future = client.submit(run_batch, _native.VERSION, shared_study, batch, pure=False)
                pending.add(future)
                finished.add(future)
                sent += len(batch)
            future = next(finished)
            rows, seconds_per_run = future.result()
            pending.remove(future)
            # Points differ in cost, so one quick batch may only double the size.
            size = max(1, min(2 * size, int(_SECONDS_PER_BATCH / max(seconds_per_run, 1e-6))))
            yield rows
    finally:
        for future in [*pending, shared_study]:
            future.release()
