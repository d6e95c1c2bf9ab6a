"""The CPU time of a run stepped from Python, over that of the same run stepped inside Rust.

Needs the package installed from an optimised build: `pip install '.[gym]' && python benches/stepping.py`.
Every contender keeps the first assignment, and must give the same bytes.
"""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import mlosim
from mlosim.gym import ControllerEnv

SCENARIO = Path(__file__).parents[1] / "configs" / "paper.toml"
PERIODS, ROUNDS = 10, 15

Contender = Callable[[], mlosim.Results]


def contenders(period_s: float) -> dict[str, Contender]:
    timing = {"controller.period_s": period_s, "run.duration_s": PERIODS * period_s, "run.warmup_s": 0}
    # Fading would make a period dearer, and so flatter the ratios.
    overrides = {**timing, "phy.channel_model": "awgn"}
    env = ControllerEnv(SCENARIO, overrides)

    def in_rust() -> mlosim.Results:
        return mlosim.Simulation(SCENARIO, overrides).finish()

    def from_python() -> mlosim.Results:
        simulation = mlosim.Simulation(SCENARIO, overrides)
        while (view := simulation.advance()) and not view.is_last:
            assert view.figures and view.stations and view.channels and view.aps
            simulation.apply(view.present)
        return simulation.finish()

    def in_gymnasium() -> mlosim.Results:
        env.reset(seed=1)
        present = env.view.present
        action = np.array([env.choices.index(present.get(station)) for station in env.stations])
        while not env.view.is_last:
            env.step(action)
        return env.results()

    return {"Rust": in_rust, "Simulation": from_python, "ControllerEnv": in_gymnasium}


def cpu_s(contender: Contender) -> float:
    started = time.process_time()
    contender()
    return time.process_time() - started


def main() -> None:
    for period_s in [1, 0.1, 0.01]:
        runs = contenders(period_s)
        assert len({run().to_json() for run in runs.values()}) == 1
        rounds = [{name: cpu_s(run) for name, run in runs.items()} for _ in range(ROUNDS)]
        rust_ms = statistics.median(times["Rust"] for times in rounds) / PERIODS * 1e3
        print(f"period_s = {period_s}: {rust_ms:.2f} ms for each period in Rust")
        for name in ["Simulation", "ControllerEnv"]:
            print(f"  {name}: {statistics.median(times[name] / times['Rust'] for times in rounds):.3f} times that")


if __name__ == "__main__":
    main()
