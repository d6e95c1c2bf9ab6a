#!/usr/bin/env python3
"""Builds the ns-3 driver, runs the cases on it, and rewrites their entries in figures.toml.

Needs Linux, Python 3.11 and g++. ns-3 comes from the Python package `ns3`, which is installed into the cache folder.
"""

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

HERE = Path(__file__).resolve().parent
CASES = HERE.parent / "cases"
FORMAT = 1
NS3_VERSION = "3.44"
NS3_PACKAGE = "ns3==3.44.post0"
NS3_MODULES = ("core", "network", "mobility", "propagation", "spectrum", "wifi")
SEEDS = (1, 2, 3)
HEADER = f"""\
# What ns-3 gives for each scenario in ../cases. regenerate.py writes this file; docs/validation.md has the method.
format = {FORMAT}
ns3_version = "{NS3_VERSION}"
"""

# By metric, its mean, standard error and tolerance.
Entry = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Case:
    name: str
    options: list[str]
    # For each group of stations whose throughput is compared, the driver's flows that stand for it.
    groups: dict[str, list[int]]

    def uses(self, option: str) -> bool:
        return any(word.startswith(f"--{option}=") for word in self.options)


def read_case(scenario: Path) -> Case:
    """Reads the comments `# ns3-driver OPTION...` and `# ns3-flows GROUP=FLOW,FLOW...` of a scenario."""
    lines = [line.split() for line in scenario.read_text().splitlines()]
    comments = {words[1]: words[2:] for words in lines if len(words) > 1 and words[0] == "#"}
    if "ns3-driver" not in comments:
        raise ValueError(f"{scenario.name} has no line `# ns3-driver OPTION...`")
    pairs = (word.split("=") for word in comments.get("ns3-flows", []))
    groups = {group: [int(flow) for flow in flows.split(",")] for group, flows in pairs}
    return Case(scenario.stem, comments["ns3-driver"], groups)


def build_driver(cache: Path) -> Path:
    source, driver, venv = HERE / "driver.cc", cache / "ns3-driver", cache / "venv"
    if driver.exists() and driver.stat().st_mtime > source.stat().st_mtime:
        return driver
    print(f"building {driver}", file=sys.stderr)
    if not (venv / "bin/pip").exists():
        subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    pip = ["install", "--quiet", "--disable-pip-version-check", "--no-deps", NS3_PACKAGE]
    subprocess.run([venv / "bin/pip", *pip], check=True)
    package = next(venv.glob("lib/python3*/site-packages/ns3"))
    paths = [f"-I{package}/include", f"-L{package}/lib64", f"-Wl,-rpath,{package}/lib64"]
    libraries = [f"-l:libns{NS3_VERSION}-{module}.so" for module in NS3_MODULES]
    partial = driver.with_suffix(f".{os.getpid()}")
    subprocess.run(["g++", "-std=c++20", "-O2", "-w", source, *paths, *libraries, "-o", partial], check=True)
    return partial.replace(driver)


def run_driver(driver: Path, options: list[str]) -> dict[str, Any]:
    run: dict[str, Any] = json.loads(subprocess.run([driver, *options], check=True, stdout=subprocess.PIPE).stdout)
    return run


def measure(driver: Path, case: Case, seed: int) -> dict[str, float]:
    run = run_driver(driver, [*case.options, f"--run={seed}"])
    metrics = {
        "throughput_mbps": run["throughput_mbps"],
        # An MPDU sent just before the measured time can be acknowledged within it.
        "failure_probability": max(0.0, 1 - run["acked"] / run["data_mpdus"]),
    }
    if case.uses("pps"):
        metrics |= {name: run[name] for name in ("delay_mean_us", "delay_p99_us")}
    for group, flows in case.groups.items():
        metrics[f"stations:{group}"] = sum(run["flow_mbps"][flow] for flow in flows)
    return metrics


def least_tolerance(case: Case, metric: str, mean: float) -> float:
    hidden = case.uses("groups") or case.uses("edge")
    if metric == "failure_probability":
        return 0.04 if hidden else 0.012
    if metric == "throughput_mbps":
        return mean * (0.05 if hidden else 0.03 if case.uses("pps") or case.uses("emlsr") else 0.01)
    return mean * {"delay_mean_us": 0.1, "delay_p99_us": 0.15, "stations": 0.06}[metric.partition(":")[0]]


def summarise(case: Case, runs: list[dict[str, float]]) -> Entry:
    entry: Entry = {}
    for metric in runs[0]:
        samples = [run[metric] for run in runs]
        mean, error = statistics.mean(samples), statistics.stdev(samples) / math.sqrt(len(samples))
        tolerance = max(least_tolerance(case, metric, mean), 3 * error)
        entry[metric] = {
            "mean": float(f"{mean:.5g}"),
            "standard_error": float(f"{error:.2g}"),
            "tolerance": float(f"{tolerance:.3g}"),
        }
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
            fields = ", ".join(f"{field} = {value:g}" for field, value in figure.items())
            text += f"{toml_key(metric)} = {{ {fields} }}\n"
    partial = path.with_suffix(".partial")
    partial.write_text(text)
    partial.replace(path)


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
        entries[case.name] = summarise(case, [run.result() for run in runs])
        # After each case, so that an interruption loses little.
        write_figures(figures, entries)
        print(case.name, *(f"{metric}={figure['mean']:g}" for metric, figure in entries[case.name].items()))


def add_cache_option(parser: argparse.ArgumentParser) -> None:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mlosim-peers"
    parser.add_argument("--cache", type=Path, default=cache, help="for ns-3 and the driver (default: %(default)s)")


def main() -> None:
    known = sorted(path.stem for path in CASES.glob("*.toml"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help="the cases to run (default: all)")
    parser.add_argument("--figures", type=Path, default=HERE / "figures.toml", help="the file to update")
    add_cache_option(parser)
    arguments = parser.parse_args()
    for name in arguments.cases:
        if name not in known:
            parser.error(f"no case is named {name}; the cases are {', '.join(known)}")
    try:
        cases = [read_case(CASES / f"{name}.toml") for name in arguments.cases or known]
        regenerate(cases, arguments.figures, arguments.cache.resolve())
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
