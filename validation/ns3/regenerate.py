#!/usr/bin/env python3
"""Runs the cases on ns-3, and rewrites their entries in figures.toml. Stored metrics keep their tolerances."""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peer import HERE, NS3_VERSION, SEEDS, add_cache_option, build_driver, replace_text, run_for_json

CASES = HERE.parent / "cases"
FORMAT = 1
TOLERANCE_SHARES = {
    "delay_mean_us": 0.1,
    "delay_p99_us": 0.15,
    "uplink_mbps": 0.06,
    "dropped_retry": 0.15,
    "stations": 0.06,
}
HEADER = f"""\
# What ns-3 gives for the scenarios in ../cases. regenerate.py writes this file; docs/validation.md has the method.
format = {FORMAT}
ns3_version = "{NS3_VERSION}"
"""

# By metric, its mean, standard error and tolerance, and any `known_miss`.
Entry = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Case:
    name: str
    options: list[str]
    # For each group whose throughput is compared, the driver's stations that stand for it.
    groups: dict[str, list[int]]
    duration_s: float

    def uses(self, option: str) -> bool:
        return any(word.startswith(f"--{option}=") for word in self.options)


def read_case(scenario: Path) -> Case:
    """Reads the comments `# ns3-driver OPTION...` and `# ns3-stations GROUP=STATION,STATION...` of a scenario."""
    text = scenario.read_text()

    def words_after(mark: str) -> list[str]:
        return [word for line in text.splitlines() if line.startswith(f"# {mark} ") for word in line.split()[2:]]

    pairs = (word.split("=") for word in words_after("ns3-stations"))
    groups = {group: [int(station) for station in stations.split(",")] for group, stations in pairs}
    return Case(scenario.stem, words_after("ns3-driver"), groups, tomllib.loads(text)["run"]["duration_s"])


def measure(driver: Path, case: Case, seed: int) -> dict[str, float]:
    run = run_for_json(driver, *case.options, f"--run={seed}")
    names = ["throughput_mbps", "failure_probability"]
    if case.uses("pps"):
        names += ["delay_mean_us", "delay_p99_us"]
    if case.uses("emlsr") and "--direction=both" in case.options:
        names.append("uplink_mbps")
    metrics = {name: run[name] for name in names}
    if case.uses("drops"):
        metrics["dropped_retry"] = run["discarded_per_s"] * case.duration_s
    for group, stations in case.groups.items():
        metrics[f"stations:{group}"] = sum(run["station_mbps"][station] for station in stations)
    return metrics


def least_tolerance(case: Case, metric: str, mean: float) -> float:
    hidden = case.uses("groups") or case.uses("edge") or case.uses("apsAt")
    if metric == "failure_probability":
        return 0.04 if hidden else 0.012
    if metric == "throughput_mbps":
        return mean * (0.05 if hidden else 0.03 if case.uses("pps") or case.uses("emlsr") else 0.01)
    return mean * TOLERANCE_SHARES[metric.partition(":")[0]]


def summarise(case: Case, runs: list[dict[str, float]], stored: Entry) -> Entry:
    entry: Entry = {}
    for metric in stored or runs[0]:
        samples = [run[metric] for run in runs]
        mean, error = statistics.mean(samples), statistics.stdev(samples) / math.sqrt(len(samples))
        usual = max(least_tolerance(case, metric, mean), 3 * error)
        measured = {"mean": float(f"{mean:.5g}"), "standard_error": float(f"{error:.2g}")}
        entry[metric] = measured | {"tolerance": float(f"{usual:.3g}")} | stored.get(metric, {}) | measured
    return entry


def read_figures(path: Path) -> dict[str, Entry]:
    if not path.exists():
        return {}
    stored = tomllib.loads(path.read_text())
    if (stored.get("format"), stored.get("ns3_version")) != (FORMAT, NS3_VERSION):
        raise ValueError(f"{path} does not hold figures of ns-{NS3_VERSION} in format {FORMAT}")
    entries: dict[str, Entry] = stored.get("cases", {})
    return entries


def write_figures(path: Path, entries: dict[str, Entry]) -> None:
    text = HEADER
    for name, entry in sorted(entries.items()):
        text += f"\n[cases.{toml_key(name)}]\n"
        for metric, figure in entry.items():
            text += f"{toml_key(metric)} = {toml_value(figure)}\n"
    replace_text(path, text)


def toml_value(value: float | str | dict[str, Any]) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(item)}" for key, item in value.items()) + " }"
    return json.dumps(value) if isinstance(value, str) else f"{value:g}"


def toml_key(name: str) -> str:
    return name if name.replace("-", "").replace("_", "").isalnum() else json.dumps(name)


def regenerate(cases: list[Case], figures: Path, cache: Path) -> None:
    entries = read_figures(figures)
    # A path that cannot be written should fail before the slow part.
    write_figures(figures, entries)
    driver = build_driver(cache)
    for case in cases:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            runs = [pool.submit(measure, driver, case, seed) for seed in SEEDS]
        entries[case.name] = summarise(case, [run.result() for run in runs], entries.get(case.name, {}))
        # After each case, so that an interruption loses little.
        write_figures(figures, entries)
        print(case.name, *(f"{metric}={figure['mean']:g}" for metric, figure in entries[case.name].items()))


def main() -> None:
    known = sorted(path.stem for path in CASES.glob("*.toml") if read_case(path).options)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help="the cases to run (default: all)")
    parser.add_argument("--figures", type=Path, default=HERE / "figures.toml", help="the file to update")
    add_cache_option(parser)
    arguments = parser.parse_args()
    for name in arguments.cases:
        if name not in known:
            parser.error(f"no case for ns-3 is named {name}; the cases are {', '.join(known)}")
    try:
        cases = [read_case(CASES / f"{name}.toml") for name in arguments.cases or known]
        regenerate(cases, arguments.figures, arguments.cache.resolve())
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
