"""Ctrl-C, threads and forks. Each long run here would take days, so ending at all shows that it was stopped."""

import multiprocessing
import signal
import sys
from pathlib import Path

import pytest
from conftest import BRIEF, COMMAND, CONFIGS, flags, interrupt

import mlosim

SCENARIO = CONFIGS / "two-links.toml"
ENDLESS = {"run.duration_s": 1e6, "stations.sta.count": 500, "run.replications": 1}

# The first line comes from another thread, which can run only if the call has released the GIL.
SCRIPT = """
import mlosim, sys, threading, time
scenario, endless, out = {scenario!r}, {endless!r}, {out!r}
threading.Timer(0.3, lambda: print("started", file=sys.stderr, flush=True)).start()
try:
    mlosim.{call}
except KeyboardInterrupt:
    before = time.process_time()
    time.sleep(0.5)
    print("idle" if time.process_time() - before < 0.02 else "still running")
"""


@pytest.mark.parametrize(
    "call",
    [
        "run(scenario, endless)",
        "run(scenario, endless | {'run.replications': 100})",
        "saturation(scenario, endless, max_duration_s=1e5)",
        "sweep(scenario, endless, vary={'phy.mcs': [5, 6]}, out=out)",
        "Simulation(scenario, endless | {'controller.period_s': 1e5, 'run.warmup_s': 0}).advance()",
    ],
)
def test_ctrl_c_stops_a_call_and_its_threads(call: str, tmp_path: Path) -> None:
    script = SCRIPT.format(scenario=str(SCENARIO), endless=ENDLESS, out=str(tmp_path), call=call)
    assert interrupt([sys.executable, "-c", script]) == (0, "idle\n")
    assert all(b"interrupted" not in journal.read_bytes() for journal in tmp_path.glob("journal/*.log"))


def test_ctrl_c_ends_the_command() -> None:
    warned = {**ENDLESS, "mac.cw_min": 15}
    assert interrupt([*COMMAND, "run", str(SCENARIO), *flags(warned)]) == (-signal.SIGINT, "")


def test_a_forked_process_can_run_after_its_parent() -> None:
    here = mlosim.run(SCENARIO, BRIEF)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(mlosim.run, (SCENARIO, BRIEF)).get(timeout=60).to_json() == here.to_json()
