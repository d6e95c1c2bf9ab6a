#!/usr/bin/env python3
"""Checks that two builds give the same bytes: JSON with and without a trace, the trace itself, and the warnings.

It runs every scenario of configs/ and validation/cases/, and seeded random ones that mix the features of the MAC.
"""

import argparse
import hashlib
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Each key is left out as often as it has None among its values.
Keys = dict[str, list[object]]

MAC: Keys = {
    "timing": [None, None, None, "paper", "bianchi"],
    "countdown": [None, None, "dcf", "edca"],
    "always_eifs": [None, None, None, True],
    "cw_min": [None, None, 4, 128],
    "max_attempts": [None, None, 1, 3],
    "missed_block_ack": [None, "request"],
    "out_of_attempts": [None, None, "keep"],
    "queue_packets": [None, 3, 40],
    "lifetime_ms": [None, None, None, 1, 10],
    "mcab_period_ms": [None, 2],
    "ampdu_packets": [None, None, None, 4, 42, 64],
    "block_ack_window": [None, None, None, 64, 512],
    "rts_threshold_bytes": [None, None, None, 0, 600],
    "txop_us": [None, None, None, 400, 3000],
    "ack_timeout_us": [None] * 6 + [900, "with-bystanders"],
}
PHY: Keys = {
    "mcs": [None, 0, 2, 9, 13, "auto"],
    "per": [None, None, 0.1, 0.5],
    "channel_model": [None, None, "ideal", "b", "d"],
    "control_rate_mbps": [None, None, None, 6, 54],
}
CHANNEL: Keys = {"band_ghz": [2.4, 5, 6], "width_mhz": [20, 40]}
FLOW: Keys = {"payload_bytes": [None, 100, 700], "category": [None] * 4 + ["voice", "video", "background"]}
KINDS = [
    "kind = 'saturated'",
    "kind = 'saturated'",
    "kind = 'poisson'\npackets_per_s = 150\ndeadline_ms = 2",
    "kind = 'poisson'\npackets_per_s = 3000",
    "kind = 'periodic'\ninterval_us = 1000\nstart_us = 0",
    "kind = 'on-off'\npackets_per_s = 2000\non_ms = 2\noff_ms = 5",
    "kind = 'video'\nrate_mbps = 5",
]
LINKS = [
    "mode = 'emlsr'",
    "mode = 'nstr'",
    "mode = 'mlsr'\nmlsr_dwell_ms = 2",
    "steering = 'split'",
    "steering = 'mcab'",
]


def table(rng: random.Random, head: str, keys: Keys) -> Iterator[str]:
    yield head
    for key, values in keys.items():
        if (value := rng.choice(values)) is not None:
            yield f"{key} = {str(value).lower() if isinstance(value, bool) else repr(value)}"


def draw(seed: int) -> Iterator[str]:
    rng = random.Random(seed)
    yield f"[run]\nduration_s = 0.3\nwarmup_s = 0.05\nseed = {seed}"
    yield from table(rng, "[mac]", MAC)
    yield from table(rng, "[phy]", PHY)
    layout = rng.choice(["", "", "snr_db = 18", "hidden = [['s0', 's1']]", "model = 'log-distance'"])
    yield f"[propagation]\n{layout}"
    for channel in range(rng.randint(1, 3)):
        yield from table(rng, f"[channels.c{channel}]", CHANNEL)
    is_plain = rng.random() < 0.2
    for group in [f"aps.a{n}" for n in range(rng.randint(1, 3))] + [f"stations.s{n}" for n in range(rng.randint(2, 4))]:
        yield f"[{group}]"
        if "model" in layout:
            yield f"position_m = [{rng.randint(0, 60)}, {rng.randint(0, 20)}]"
        elif group.startswith("stations"):
            yield f"count = {rng.randint(1, 4)}"
        if group.startswith("stations") and is_plain:
            yield "radios = 1\nuplink.kind = 'saturated'"
        elif group.startswith("stations"):
            yield rng.choice([""] * 7 + LINKS)
            for direction in rng.choices(["uplink", "downlink"], k=rng.randint(1, 3)):
                yield from table(rng, f"[[{group}.{direction}]]\n{rng.choice(KINDS)}", FLOW)
    if rng.random() < 0.3:
        yield "[controller]\nperiod_s = 0.05\nhandover_ms = 3\nexplore = 0.3"
    if rng.random() < 0.2:
        yield "[[changes]]\nat_s = 0.1\nset = { 'phy.per' = 0.3 }"


def digests(build: Path, scenario: Path, trace: Path, trace_s: float) -> list[str]:
    """Of a whole run, which may take the short cut, of a short one with a trace, and of that trace."""
    run = [str(build), "run", str(scenario), "--json", "--threads", "1"]
    short = ["--set", f"run.duration_s={trace_s}", "--set", "run.warmup_s=0.05", "--set", "run.replications=1"]
    outputs = [
        subprocess.run(run + more, capture_output=True, check=False) for more in ([], [*short, "--trace", str(trace)])
    ]
    if outputs[0].returncode != 0:
        return []
    texts = [output.stdout for output in outputs] + [trace.read_bytes()]
    texts += [line for line in outputs[0].stderr.splitlines() if line.startswith(b"warning")]
    trace.unlink()
    return [hashlib.sha256(text).hexdigest() for text in texts]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", nargs=2, type=Path, metavar="MLOSIM")
    parser.add_argument("--random", type=int, default=500, help="how many random scenarios")
    arguments = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="compare-builds-"))

    def agrees(scenario: Path, trace_s: float) -> bool | None:
        """None: both builds refuse the scenario."""
        first, second = (digests(build, scenario, folder / "trace.csv", trace_s) for build in arguments.builds)
        if first != second:
            print(f"differs: {scenario}", flush=True)
        return first == second if first or second else None

    stored = [
        agrees(path, 0.1) for part in ("configs", "validation/cases") for path in sorted(ROOT.glob(f"{part}/*.toml"))
    ]
    drawn: list[bool] = []
    for seed in range(2 * arguments.random):
        if len(drawn) < arguments.random:
            scenario = folder / f"{seed}.toml"
            scenario.write_text("\n".join(draw(seed)) + "\n")
            verdict = agrees(scenario, 0.3)
            drawn += [] if verdict is None else [verdict]
            if verdict is not False:
                scenario.unlink()
    print(f"the same in {stored.count(True)} of {len(stored)} stored and {sum(drawn)} of {len(drawn)} random scenarios")
    return int(not all(stored) or sum(drawn) < arguments.random)


if __name__ == "__main__":
    sys.exit(main())
