#!/usr/bin/env python3
"""Draws random scenarios, runs each on mlosim and on ns-3, and lists the gaps in throughput.

ns-3 runs only for the scenarios that its file of results lacks.
"""

import argparse
import csv
import io
import math
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from draw import Network, draw
from peer import HERE, SEEDS, RunError, add_cache_option, build_driver, build_mlosim, replace_text, run_for_json

SEED, COUNT = 1, 140
STANDARD_RESULTS = HERE / "random.csv"
OUR_SEEDS = range(1, 11)
LARGE_GAP = 0.05
# A direction is far off by this share of ns-3's figure, unless that is less than the second share of the whole throughput.
FAR_OFF, NEGLIGIBLE = 0.1, 0.02
# Keeps a gap finite where ns-3 delivers nothing.
LEAST_MBPS = 0.001
OTHER_FIGURES = ("uplink_mbps", "failure_probability", "delay_mean_us")
COLUMNS = ("options", "throughput_mbps", *OTHER_FIGURES, "station_mbps", "error")
Row = dict[str, str]


def run_ns3(driver: Path, options: list[str]) -> Row:
    """Throughput is kept for each seed, and the other figures as their means."""
    row = {"options": " ".join(options)}
    try:
        runs = [run_for_json(driver, *options, f"--run={seed}") for seed in SEEDS]
    except RunError as error:
        return row | {"error": str(error).splitlines()[0]}
    stations = zip(*(run["station_mbps"] for run in runs), strict=True)
    row["throughput_mbps"] = " ".join(f"{run['throughput_mbps']:.5g}" for run in runs)
    row["station_mbps"] = " ".join(f"{statistics.mean(station):.3g}" for station in stations)
    for name in OTHER_FIGURES:
        row[name] = f"{statistics.mean(run.get(name, math.nan) for run in runs):.4g}"
    return row


def ns3_rows(networks: dict[int, Network], results: Path, cache: Path) -> dict[int, Row]:
    lines = results.read_text().splitlines() if results.exists() else [",".join(COLUMNS)]
    if lines[:1] != [",".join(COLUMNS)]:
        raise ValueError(f"{results} must start with the line {','.join(COLUMNS)}")
    stored = {row["options"]: row for row in csv.DictReader(lines)}
    for number, network in networks.items():
        options = network.driver_options()
        if " ".join(options) not in stored:
            print(f"running {number} on ns-3", file=sys.stderr)
            stored[" ".join(options)] = run_ns3(build_driver(cache), options)
            text = io.StringIO()
            writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(stored.values())
            replace_text(results, text.getvalue())
    return {number: stored[" ".join(network.driver_options())] for number, network in networks.items()}


@dataclass(frozen=True)
class Gap:
    """Ours against theirs in one figure. `noise` is the standard error of `share`."""

    ours: float
    theirs: float
    noise: float

    @property
    def share(self) -> float:
        return (self.ours - self.theirs) / max(self.theirs, LEAST_MBPS)


@dataclass(frozen=True)
class Comparison:
    number: int
    network: Network
    throughput: Gap
    # The share of the throughput that would have to move between stations, for ours to be divided like theirs.
    misdivided: float
    # By the name of a figure, ours and theirs.
    others: dict[str, tuple[float, float]]

    def directions_mbps(self) -> dict[str, tuple[float, float]]:
        ours, theirs = self.others["uplink_mbps"]
        return {"uplink": (ours, theirs), "downlink": (self.throughput.ours - ours, self.throughput.theirs - theirs)}

    @property
    def only_a_direction_is_far_off(self) -> bool:
        return abs(self.throughput.share) <= FAR_OFF and any(
            abs(ours - theirs) > max(FAR_OFF * theirs, NEGLIGIBLE * self.throughput.theirs)
            for ours, theirs in self.directions_mbps().values()
        )


def compare(mlosim: Path, scenario: Path, number: int, network: Network, row: Row) -> Comparison:
    """Our runs are as long as theirs, so both have the same start-up and the same noise."""
    runs = [run_for_json(mlosim, "run", scenario, "--json", "--set", f"run.seed={seed}") for seed in OUR_SEEDS]
    ours = [run["network"]["throughput_mbps"] for run in runs]
    theirs = [float(mbps) for mbps in row["throughput_mbps"].split()]
    # Three seeds can agree by chance, so theirs are taken to scatter at least as ours do.
    our_variance = statistics.variance(ours)
    error = math.sqrt(our_variance / len(ours) + max(our_variance, statistics.variance(theirs)) / len(theirs))
    their_mean = statistics.mean(theirs)
    throughput = Gap(statistics.mean(ours), their_mean, error / max(their_mean, LEAST_MBPS))

    our_stations = [sum(run["stations"][s]["throughput_mbps"] for run in runs) for s in range(network.stations)]
    their_stations = [float(mbps) for mbps in row["station_mbps"].split()]
    pairs = zip(shares(our_stations), shares(their_stations), strict=True)
    misdivided = sum(abs(one - other) for one, other in pairs) / 2

    def our_mean(name: str) -> float:
        figures = [run["network"][name] for run in runs]
        return math.nan if None in figures else float(statistics.mean(figures))

    others = {name: (our_mean(name), float(row[name])) for name in OTHER_FIGURES}
    if network.has_saturated_flow:
        del others["delay_mean_us"]
    return Comparison(number, network, throughput, misdivided, others)


def shares(amounts: list[float]) -> list[float]:
    return [amount / (sum(amounts) or 1) for amount in amounts]


def print_gaps(comparisons: list[Comparison]) -> None:
    print("Scenario  Ours Mb/s  ns-3 Mb/s      Gap   Noise  Misdivided     Uplink Mb/s     Failures    Mean delay ms")
    for it in sorted(comparisons, key=lambda it: abs(it.throughput.share)):
        gap, uplink, failures = it.throughput, it.others["uplink_mbps"], it.others["failure_probability"]
        delays = "".join(f" {us / 1000:7.2f}" for us in it.others.get("delay_mean_us", ()))
        print(
            f"{it.number:8} {gap.ours:10.2f} {gap.theirs:10.2f} {gap.share:+8.1%} {gap.noise:7.1%} {it.misdivided:11.0%}"
            f" {uplink[0]:7.1f} {uplink[1]:7.1f}  {failures[0]:.3f} {failures[1]:.3f} {delays}".rstrip()
        )


def print_distribution(comparisons: list[Comparison]) -> None:
    """As a table of Markdown, for docs/validation.md."""
    groups = {"All": comparisons}
    for feature in comparisons[0].network.features():
        groups[f"With {feature}"] = [it for it in comparisons if it.network.features()[feature]]
    print("\n| Scenarios | Count | Median gap | Within 1% | Within 2% | Within 5% | Within 10% | Largest gap |")
    print("|---" * 8 + "|")
    for name, members in groups.items():
        if gaps := [it.throughput.share for it in members]:
            within = " | ".join(str(sum(abs(gap) <= limit for gap in gaps)) for limit in (0.01, 0.02, 0.05, 0.1))
            median = statistics.median(map(abs, gaps))
            print(f"| {name} | {len(gaps)} | {median:.1%} | {within} | {max(gaps, key=abs):+.1%} |")
    print(f"\nThe median noise is {statistics.median(it.throughput.noise for it in comparisons):.1%}.")
    large = [it for it in comparisons if abs(it.throughput.share) > LARGE_GAP]
    print(f"Gaps above {LARGE_GAP:.0%}: {len(large)}.")
    for it in large:
        print(f"{it.number:4} {it.throughput.share:+7.1%}  {' '.join(it.network.driver_options())}")


def print_directions(comparisons: list[Comparison]) -> None:
    off = [it for it in comparisons if it.only_a_direction_is_far_off]
    print(f"Within {FAR_OFF:.0%} in all, but not in one direction: {len(off)}.")
    for it in off:
        figures = (
            f"{way} {ours:.1f} against {theirs:.1f} Mb/s" for way, (ours, theirs) in it.directions_mbps().items()
        )
        print(f"{it.number:4} {it.throughput.share:+7.1%}  {', '.join(figures)}")


def compare_all(networks: dict[int, Network], rows: dict[int, Row], mlosim: Path, folder: Path) -> list[Comparison]:
    folder.mkdir(parents=True, exist_ok=True)
    comparisons = []
    for number, network in networks.items():
        scenario = folder / f"{number}.toml"
        scenario.write_text(network.scenario())
        if error := rows[number].get("error"):
            print(f"Scenario {number} is left out, because ns-3 aborts: {error}")
        else:
            comparisons.append(compare(mlosim, scenario, number, network, rows[number]))
    return comparisons


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("numbers", nargs="*", type=int, metavar="NUMBER", help=f"of scenarios (default: 1 to {COUNT})")
    parser.add_argument("--seed", type=int, default=SEED, help="of the draw (default: %(default)s)")
    parser.add_argument("--mlosim", type=Path, help="the binary to compare (default: a release build, made now)")
    parser.add_argument("--scenarios", type=Path, metavar="DIR", help="keep the scenarios here, as NUMBER.toml")
    parser.add_argument(
        "--results",
        type=Path,
        metavar="FILE",
        help=f"ns-3's results, read and added to (default: {STANDARD_RESULTS.name} for the standard draw, else in the cache)",
    )
    add_cache_option(parser)
    arguments = parser.parse_args()
    networks = {number: draw(arguments.seed, number) for number in arguments.numbers or range(1, COUNT + 1)}
    is_standard = arguments.seed == SEED and all(1 <= number <= COUNT for number in networks)
    cache = arguments.cache.resolve()
    try:
        mlosim = (arguments.mlosim or build_mlosim()).resolve(strict=True)
        results = arguments.results or (STANDARD_RESULTS if is_standard else cache / STANDARD_RESULTS.name)
        rows = ns3_rows(networks, results, cache)
        with tempfile.TemporaryDirectory() as temporary:
            comparisons = compare_all(networks, rows, mlosim, arguments.scenarios or Path(temporary))
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
    for title, on_floor in (("Equal powers", False), ("Floors", True)):
        if members := [it for it in comparisons if (it.network.floor is not None) == on_floor]:
            print(f"\n{title}\n")
            print_gaps(members)
            print_distribution(members)
            print_directions(members)


if __name__ == "__main__":
    main()
