"""The subcommands as functions. Keyword arguments are the command's options, and None leaves its default."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ._call import MakeRuns, call
from ._errors import InputError
from ._inputs import Overrides, Path, Scenario, settings, source, toml
from ._results import Plan, Prediction, Results, Saturation, Sweep

if TYPE_CHECKING:
    from distributed import Client
    from pandas import DataFrame


def _on_scenario(
    command: str, scenario: Scenario, overrides: Overrides, make_runs: MakeRuns | None = None, **options: object
) -> str:
    name, text = source(scenario)
    return call(command, name, {"set": settings(overrides), **options}, {} if text is None else {name: text}, make_runs)


def _path(path: Path | None) -> str | None:
    return None if path is None else os.fspath(path)


def _joined(values: Iterable[object]) -> str:
    return values if isinstance(values, str) else ",".join(map(str, values))


def run(
    scenario: Scenario,
    overrides: Overrides = None,
    *,
    out: Path | None = None,
    trace: Path | None = None,
    threads: int | None = None,
) -> Results:
    """Simulate a scenario: a TOML file, or a dict of the same shape.

    `overrides` sets keys by their dotted paths, as in `{"phy.mcs": 9}`. `out` is a folder for the report, plots and
    CSV files, and `trace` a CSV or pcap file for the frames of the first replication.
    """
    return Results(_on_scenario("run", scenario, overrides, out=_path(out), trace=_path(trace), threads=threads))


def bianchi(scenario: Scenario, overrides: Overrides = None) -> Prediction:
    """Predict saturated throughput with Bianchi's model. Raises `InputError` where that does not apply."""
    return Prediction(_on_scenario("bianchi", scenario, overrides))


def saturation(
    scenario: Scenario,
    overrides: Overrides = None,
    *,
    max_duration_s: float | None = None,
    loads_mbps: Iterable[float] | None = None,
    out: Path | None = None,
    threads: int | None = None,
) -> Saturation:
    """Find the arrival rate at which the network saturates, with single-link beside multi-link."""
    answer = _on_scenario(
        "saturation",
        scenario,
        overrides,
        max_duration_s=max_duration_s,
        loads_mbps=None if loads_mbps is None else _joined(loads_mbps),
        out=_path(out),
        threads=threads,
    )
    return Saturation(answer)


def sweep(
    scenario: Scenario,
    overrides: Overrides = None,
    *,
    out: Path,
    vary: Mapping[str, str | Iterable[Any]] | None = None,
    together: Iterable[Sequence[str]] = (),
    figure: str | None = None,
    precision: float | None = None,
    max_replications: int | None = None,
    shard: str | None = None,
    merge: Iterable[Path] = (),
    rerun_old: bool = False,
    threads: int | None = None,
    client: Client | None = None,
) -> Sweep:
    """Run a grid of scenarios into the folder `out`. The same call, or the command, resumes one that was stopped.

    `vary` gives each key a list of values, or a range such as `"5..50:5"`. With a Dask `client` the runs are made on
    its workers, which need the same version of mlosim and no shared disk. `rerun_old` makes the runs again that an
    older version left in the folder.
    """
    make_runs = None
    if client is not None:
        from . import _cluster

        if threads is not None:
            raise InputError("threads has no effect with a client: each worker uses its own threads")
        _cluster.check_workers(client)
        make_runs = partial(_cluster.spread, client)
    answer = _on_scenario(
        "sweep",
        scenario,
        overrides,
        make_runs,
        out=_path(out),
        vary=[f"{key}={_values(key, values)}" for key, values in (vary or {}).items()],
        together=[_joined(keys) for keys in together],
        figure=figure,
        precision=precision,
        max_replications=max_replications,
        shard=shard,
        merge=[_path(folder) for folder in ([merge] if isinstance(merge, str | os.PathLike) else merge)],
        rerun_old=True if rerun_old else None,
        threads=threads,
    )
    return Sweep(answer, out)


def _values(key: str, values: str | Iterable[Any]) -> str:
    if isinstance(values, Mapping) or not isinstance(values, Iterable):
        raise InputError(f'vary: {key} needs a list of values, or a range such as "1..10"')
    return values if isinstance(values, str) else _joined(toml(value, key) for value in values)


def plan(
    rates: Path | DataFrame,
    *,
    max_stations: int | None = None,
    radios: int | None = None,
    max_links: int | None = None,
    pairing: str | None = None,
    allocation: str | None = None,
    aps: Path | DataFrame | None = None,
    stations: Path | DataFrame | None = None,
    present: Path | DataFrame | None = None,
    margin: float | None = None,
    time_limit_s: float | None = None,
) -> Plan:
    """Run the controller on measured rates, with the columns `ap`, `station`, `channel` and `rate_mbps`.

    Each table is a CSV file or a DataFrame.
    """
    texts: dict[str, str] = {}

    def name(role: str, table: Path | DataFrame) -> str:
        if isinstance(table, str | os.PathLike):
            return os.fspath(table)
        # A column of whole numbers with gaps holds floats, and 2.0 is no count.
        whole = table.convert_dtypes()
        texts[f"<{role}>"] = whole.to_csv(index=any(table.index.names), lineterminator="\n")
        return f"<{role}>"

    tables = {"aps": aps, "stations": stations, "present": present}
    options = {
        "max_stations": max_stations,
        "radios": radios,
        "max_links": max_links,
        "pairing": pairing,
        "allocation": allocation,
        "margin": margin,
        "time_limit_s": time_limit_s,
        **{role: name(role, table) for role, table in tables.items() if table is not None},
    }
    return Plan(call("plan", name("rates", rates), options, texts))
