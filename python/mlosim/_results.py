"""The commands' JSON documents, and their lists as pandas tables."""

from __future__ import annotations

import json
import pathlib
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ._errors import InputError
from ._inputs import Path

if TYPE_CHECKING:
    from pandas import DataFrame


def _table(rows: list[dict[str, Any]]) -> DataFrame:
    # Importing pandas takes longer than most runs, and the command and cluster workers never need it.
    import pandas

    table = pandas.json_normalize(rows)
    return table.astype({name: float for name in table if table[name].isna().all()})


class _Document:
    def __init__(self, text: str) -> None:
        self._text = text

    def to_json(self) -> str:
        """What the command prints under `--json`."""
        return self._text

    def to_dict(self) -> dict[str, Any]:
        """The same, parsed. Each call makes a new copy."""
        document: dict[str, Any] = json.loads(self._text)
        return document

    def _summary(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<mlosim.{type(self).__name__}: {self._summary()}>"


class Results(_Document):
    """The results of a scenario, over all of its replications."""

    @cached_property
    def network(self) -> dict[str, Any]:
        """The figures of the whole network."""
        return dict(self.to_dict()["network"])

    @cached_property
    def channels(self) -> DataFrame:
        return _table(self.to_dict()["channels"])

    @cached_property
    def aps(self) -> DataFrame:
        return _table(self.to_dict()["aps"])

    @cached_property
    def stations(self) -> DataFrame:
        return _table(self.to_dict()["stations"])

    @cached_property
    def links(self) -> DataFrame:
        """A row for each station, channel and direction that was used, with its rate and its shares of MCSs."""
        return _table(self.to_dict()["links"])

    @cached_property
    def periods(self) -> DataFrame:
        """Empty with no controller."""
        return _table(self.to_dict()["periods"])

    def _summary(self) -> str:
        return f"{self.network['throughput_mbps']:.2f} Mb/s"


class Prediction(_Document):
    """The answer of Bianchi's model."""

    @property
    def throughput_mbps(self) -> float:
        return float(self.to_dict()["throughput_mbps"])

    @cached_property
    def channels(self) -> DataFrame:
        return _table(self.to_dict()["channels"])

    def _summary(self) -> str:
        return f"{self.throughput_mbps:.2f} Mb/s"


class Saturation(_Document):
    """Where a network saturates."""

    @cached_property
    def curves(self) -> DataFrame:
        """The knee and the plateau of each curve."""
        return _table(self.to_dict()["curves"]).drop(columns="points")

    @cached_property
    def points(self) -> DataFrame:
        """A row for each curve and load."""
        curves = self.to_dict()["curves"]
        return _table([{"curve": curve["name"], **point} for curve in curves for point in curve["points"]])

    def _summary(self) -> str:
        curves = self.to_dict()["curves"]
        return ", ".join(f"{curve['name']} plateau {curve['plateau_mbps']:.2f} Mb/s" for curve in curves)


class Plan(_Document):
    """The controller's choice for a table of rates."""

    @cached_property
    def stations(self) -> DataFrame:
        return _table(self.to_dict()["stations"])

    @cached_property
    def aps(self) -> DataFrame:
        return _table(self.to_dict()["aps"])

    @cached_property
    def channels(self) -> DataFrame:
        return _table(self.to_dict()["channels"])

    def _summary(self) -> str:
        return f"objective {self.to_dict()['objective_mbps']:.2f} Mb/s"


class Sweep(_Document):
    """A sweep's folder. The tables are read from it when first used."""

    def __init__(self, text: str, folder: Path) -> None:
        super().__init__(text)
        self.folder = pathlib.Path(folder).absolute()

    @property
    def complete(self) -> bool:
        """False if other shards still owe runs."""
        return bool(self.to_dict()["complete"])

    @cached_property
    def summary(self) -> DataFrame:
        """A row for each point."""
        return self._read("summary.csv")

    @cached_property
    def results(self) -> DataFrame:
        """A row for each run."""
        return self._read("results.csv")

    def _read(self, name: str) -> DataFrame:
        import pandas

        if not self.complete:
            raise InputError(f"there is no {name} yet: {self._summary()}")
        # Up to 3.0, pandas may lose a number's last digit unless it is asked not to. Later it deprecates the option.
        is_old = tuple(map(int, pandas.__version__.split(".")[:2])) < (3, 1)
        exact: dict[str, Any] = {"float_precision": "round_trip"} if is_old else {}
        table: DataFrame = pandas.read_csv(self.folder / name, keep_default_na=False, na_values=[""], **exact)
        return table

    def _summary(self) -> str:
        document = self.to_dict()
        if document["complete"]:
            return f"{len(document['points'])} points in {self.folder}"
        return f"other shards owe {document['runs_missing']} runs in {self.folder}"
