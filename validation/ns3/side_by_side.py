#!/usr/bin/env python3
"""Runs the same cases on ns-3 and on mlosim, and prints what an attempt costs in each.

Needs what peer.py needs, and cargo. The PyPI build of ns-3 has assertions on, so an optimised one is faster.
"""

import argparse
import json
import resource
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peer import NS3_VERSION, ROOT, add_cache_option, build_driver, build_mlosim, run_for_json
from regenerate import CASES, read_case

ROUNDS = 3
# Each scenario, with the seconds for which ns-3 warms up and is then timed.
SCENARIOS = {
    "sat-20": (CASES / "sat-20.toml", 0.2, 1.0),
    "tri-band-15": (ROOT / "benches/cases/tri-band-15.toml", 0.025, 0.02),
}


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    simulated_s: float
    attempts: int
    throughput_mbps: float

    @property
    def us_per_attempt(self) -> float:
        return 1e6 * self.cpu_s / self.attempts

    def __str__(self) -> str:
        return (
            f"{self.us_per_attempt:,.3f} us per attempt, {self.cpu_s / self.simulated_s:.3g} CPU s per simulated s"
            f" ({self.attempts:,} attempts in {self.simulated_s:g} s, {self.throughput_mbps:.1f} Mb/s)"
        )


def cost_in_ns3(driver: Path, scenario: Path, warmup_s: float, seconds: float) -> Cost:
    """Counts the measured time alone, which leaves out association and the warm-up."""
    options = [word for word in read_case(scenario).options if not word.startswith(("--warmup=", "--seconds="))]
    run = run_for_json(driver, *options, f"--warmup={warmup_s}", f"--seconds={seconds}")
    return Cost(run["cpu_s_per_sim_s"] * seconds, seconds, run["data_ppdus"], run["throughput_mbps"])


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cost_in_mlosim(mlosim: Path, scenario: Path) -> Cost:
    """Counts the whole process."""
    before = children_cpu_s()
    done = subprocess.run([mlosim, "run", scenario, "--json", "--threads", "1"], capture_output=True, check=False)
    cpu_s = children_cpu_s() - before
    if done.returncode != 0:
        raise ValueError(f"{mlosim} failed on {scenario.name}:\n{done.stderr.decode(errors='replace')}")
    network: dict[str, Any] = json.loads(done.stdout)["network"]
    seconds: float = tomllib.loads(scenario.read_text())["run"]["duration_s"]
    return Cost(cpu_s, seconds, network["attempts"], network["throughput_mbps"])


def compare(name: str, driver: Path, mlosim: Path) -> None:
    scenario, warmup_s, seconds = SCENARIOS[name]
    ours = min((cost_in_mlosim(mlosim, scenario) for _ in range(ROUNDS)), key=lambda cost: cost.cpu_s)
    print(f"{name}\n  mlosim: {ours}", flush=True)
    theirs = cost_in_ns3(driver, scenario, warmup_s, seconds)
    print(f"  ns-{NS3_VERSION}: {theirs}\n  ratio per attempt: {theirs.us_per_attempt / ours.us_per_attempt:,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(SCENARIOS)} (default: all)")
    parser.add_argument("--mlosim", type=Path, help="the binary to time (default: a release build, made now)")
    add_cache_option(parser)
    arguments = parser.parse_args()
    for name in arguments.cases:
        if name not in SCENARIOS:
            parser.error(f"no case is named {name}; the cases are {', '.join(SCENARIOS)}")
    try:
        mlosim, driver = arguments.mlosim or build_mlosim(), build_driver(arguments.cache.resolve())
        for name in arguments.cases or SCENARIOS:
            compare(name, driver, mlosim.resolve())
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
    print("This ns-3 is the PyPI build, which has assertions on. An optimised build is faster.")


if __name__ == "__main__":
    main()
