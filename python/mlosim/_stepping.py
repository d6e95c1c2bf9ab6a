"""A simulation that the caller steers period by period."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import NamedTuple

from . import _native
from ._errors import InputError, warn
from ._inputs import Overrides, Scenario, settings, source, without_line
from ._results import Results

_MOST_REPLICATIONS = 2**32


class Association(NamedTuple):
    """A station's AP, and the channels of its links."""

    ap: str
    channels: tuple[str, ...]


class Link(NamedTuple):
    """A link that a station could use, with the controller's estimate of its rate."""

    ap: str
    channel: str
    rate_mbps: float
    signal_db: float


# Quicker than `Link._make`, and a view has a link for every station, AP and channel.
_link: Callable[[tuple[str, str, float, float]], Link] = partial(tuple.__new__, Link)


class Station(NamedTuple):
    name: str
    radios: int
    pinned_ap: str | None
    throughput_mbps: float
    links: list[Link]


class Ap(NamedTuple):
    name: str
    max_stations: int | None
    max_links: int | None


class Channel(NamedTuple):
    name: str
    width_mhz: int
    figures: dict[str, float | None]


class View:
    """The network at the end of a period, as its controller knows it. Lists are in the scenario's order."""

    def __init__(self, view: _native.View) -> None:
        self._view = view

    @property
    def time_s(self) -> float:
        """The end of the period, from the end of the warm-up."""
        return self._view.time_s()

    @property
    def is_last(self) -> bool:
        return self._view.is_last()

    @cached_property
    def figures(self) -> dict[str, float | None]:
        """The network's figures for the period, by their names under `periods` in the results."""
        return dict(self._view.figures())

    @cached_property
    def aps(self) -> list[Ap]:
        return list(map(Ap._make, self._view.aps()))

    @cached_property
    def stations(self) -> list[Station]:
        return [
            Station(name, radios, pinned_ap, throughput_mbps, list(map(_link, links)))
            for name, radios, pinned_ap, throughput_mbps, links in self._view.stations()
        ]

    @cached_property
    def channels(self) -> list[Channel]:
        channels = zip(self._view.channels(), self._view.channel_figures(), strict=True)
        return [Channel(name, width_mhz, dict(figures)) for (name, width_mhz), figures in channels]

    @property
    def present(self) -> dict[str, Association]:
        """The assignment that held during the period, as a new dict that you may change and apply."""
        return {station: Association(ap, tuple(channels)) for station, ap, channels in self._view.present()}


class Simulation:
    """One replication of a scenario with a `[controller]`, whose decisions are yours. Replications count from 0."""

    def __init__(self, scenario: Scenario, overrides: Overrides = None, *, replication: int = 0) -> None:
        if not 0 <= replication < _MOST_REPLICATIONS:
            raise InputError(f"replication must be from 0 to {_MOST_REPLICATIONS - 1}, not {replication}")
        try:
            self._scenario = _native.Scenario(*source(scenario), settings(overrides))
        except InputError as error:
            raise InputError(without_line(str(error))) from None
        for warning in self._scenario.warnings():
            warn(without_line(warning))
        self._run = _native.SteppedRun(self._scenario, replication)

    def advance(self) -> View | None:
        """Simulate one period. None once the run is over."""
        view = self._run.advance()
        return None if view is None else View(view)

    def apply(self, assignment: Mapping[str, tuple[str, Iterable[str]]]) -> None:
        """Give each station an AP and channels from the next period on. One that is left out is not served.

        An illegal assignment raises `InputError`, and changes nothing.
        """
        self._run.apply({station: _association(station, given) for station, given in assignment.items()})

    def finish(self) -> Results:
        """Run any periods that are left under the last assignment, and return this replication's results."""
        document, warnings = self._run.finish()
        for warning in warnings:
            warn(warning)
        return Results(document)


def _association(station: str, given: tuple[str, Iterable[str]]) -> tuple[str, list[str]]:
    if isinstance(given, (tuple, list)) and len(given) == 2:
        ap, channels = given
        if isinstance(ap, str) and not isinstance(channels, str) and hasattr(channels, "__iter__"):
            return ap, list(channels)
    raise InputError(f'illegal assignment: "{station}" needs (ap, [channel, ...]), not {given!r}')
