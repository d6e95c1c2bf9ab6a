"""A Gymnasium environment in which the agent is the AP controller. Importing this registers `mlosim/Controller-v0`."""

from collections.abc import Callable, Mapping
from itertools import combinations
from math import comb
from typing import Any, TypeAlias

import gymnasium
import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from ._commands import run
from ._errors import InputError
from ._inputs import Overrides, Scenario, settings
from ._results import Results
from ._stepping import Association, Simulation, View

__all__ = ["ControllerEnv"]

_Observation: TypeAlias = dict[str, NDArray[Any]]
_Action: TypeAlias = NDArray[np.integer[Any]]
_Figures: TypeAlias = Mapping[str, Any]

_MOST_MASK_ENTRIES = 10_000_000
_MOST_MBPS = 1e6
_MOST_DB = 1e3


class ControllerEnv(gymnasium.Env[_Observation, _Action]):
    """An episode is one replication, and a step one controller period.

    An action gives each station an index into `choices`. `reward` is the name of a figure of the period, or a function
    of all of them. A change that breaks a rule is left out and named in `info["refused"]`; if `strict`, it raises
    `InputError` and the step is not taken.
    """

    def __init__(
        self,
        scenario: Scenario,
        overrides: Overrides = None,
        *,
        reward: str | Callable[[_Figures], float] = "throughput_mbps",
        strict: bool = False,
    ) -> None:
        self._scenario, self._settings = scenario, settings(overrides)
        self._reward, self._strict = reward, strict
        simulation, view = self._start(self._settings, 0)
        if isinstance(reward, str) and reward not in view.figures:
            raise InputError(
                f'there is no figure "{reward}" to take as the reward; choose from {", ".join(view.figures)}'
            )
        self._seed, self._replication = simulation._scenario.seed(), -1
        self._simulation: Simulation | None = None
        self._view = view

        self.stations = [station.name for station in view.stations]
        self.aps = [ap.name for ap in view.aps]
        self.channels = [channel.name for channel in view.channels]
        self._ap_index = {name: index for index, name in enumerate(self.aps)}
        self._channel_index = {name: index for index, name in enumerate(self.channels)}
        self.choices: list[Association | None] = [None, *self._associations(simulation._scenario.ap_channels())]
        """Not served, and then each AP with each set of its channels that some station has the radios for."""
        served = [choice for choice in self.choices if choice]
        self._choice_aps = np.array([self._ap_index[choice.ap] for choice in served])
        self._choice_channels = np.array([[name in choice.channels for name in self.channels] for choice in served])

        links = (len(self.stations), len(self.aps), len(self.channels))
        self.action_space = spaces.MultiDiscrete([len(self.choices)] * len(self.stations))
        self.observation_space: spaces.Space[Any] = spaces.Dict(
            rate_mbps=spaces.Box(0, _MOST_MBPS, links),
            signal_db=spaces.Box(-_MOST_DB, _MOST_DB, links[:2]),
            assigned=spaces.MultiBinary(links),
            throughput_mbps=spaces.Box(0, _MOST_MBPS, links[:1]),
        )
        self._observe()

    @property
    def view(self) -> View:
        """All that is known of the last period."""
        return self._view

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[_Observation, dict[str, Any]]:
        """Start the first replication under `run.seed = seed`, or with no seed the next replication.

        The warm-up and the first period run on the initial assignment, as they do under the built-in controllers.
        """
        if options:
            raise InputError(f"reset takes no options, and got {', '.join(options)}")
        super().reset(seed=seed)
        seed, replication = (self._seed, self._replication + 1) if seed is None else (seed, 0)
        self._simulation, self._view = self._start(self._seeded(seed), replication)
        self._seed, self._replication = seed, replication
        return self._observe(), self._info()

    def step(self, action: _Action) -> tuple[_Observation, float, bool, bool, dict[str, Any]]:
        if self._simulation is None or self._view.is_last:
            raise gymnasium.error.ResetNeeded("no episode is under way; call reset")
        refused = self._apply(self._simulation, self._assignment(action))
        view = self._simulation.advance()
        assert view is not None
        self._view = view
        observation = self._observe()
        # The network goes on after the scenario's time is up, so an episode is truncated and never terminated.
        return observation, self._score(view.figures), False, view.is_last, {**self._info(), "refused": refused}

    def action_masks(self) -> NDArray[np.bool_]:
        """Whether each station's links, radios and pin allow each choice, flat and station by station."""
        return self._mask.flatten()

    def results(self) -> Results:
        """End the episode, and return its results. Periods that are left run under the last assignment."""
        if self._simulation is None:
            raise gymnasium.error.ResetNeeded("no episode is under way; call reset")
        simulation, self._simulation = self._simulation, None
        return simulation.finish()

    def baseline(self, seed: int, **controller: Any) -> list[float]:
        """Each step's reward for a built-in controller, in the episode that `reset(seed=seed)` starts.

        Keyword arguments are keys of `[controller]`, such as `pairing="greedy"`; the rest are the scenario's.
        """
        if "period_s" in controller:
            raise InputError("a baseline with another period_s would have other steps; override it for the environment")
        changes = settings({f"controller.{key}": value for key, value in controller.items()})
        periods = run(self._scenario, [*self._seeded(seed), "run.replications=1", *changes]).to_dict()["periods"]
        return [self._score({name: period.get(name) for name in self._view.figures}) for period in periods[1:]]

    def _seeded(self, seed: int) -> list[str]:
        return [*self._settings, f"run.seed={seed}"]

    def _start(self, overrides: list[str], replication: int) -> tuple[Simulation, View]:
        simulation = Simulation(self._scenario, overrides, replication=replication)
        view = simulation.advance()
        if view is None or view.is_last:
            raise InputError("an episode needs two periods or more: run.duration_s must exceed controller.period_s")
        return simulation, view

    def _associations(self, ap_channels: list[list[int]]) -> list[Association]:
        sizes = range(1, max(station.radios for station in self._view.stations) + 1)
        count = sum(comb(len(channels), size) for channels in ap_channels for size in sizes)
        if count * len(self.stations) > _MOST_MASK_ENTRIES:
            raise InputError(
                f"{len(self.stations)} stations with {count} choices each are too many for an action space; "
                "give the APs fewer channels, or use mlosim.Simulation"
            )
        return [
            Association(ap, tuple(sorted(self.channels[index] for index in chosen)))
            for ap, channels in zip(self.aps, ap_channels, strict=True)
            for size in sizes
            for chosen in combinations(channels, size)
        ]

    def _assignment(self, action: _Action) -> dict[str, Association]:
        action = np.asarray(action)
        is_whole = action.shape == (len(self.stations),) and np.issubdtype(action.dtype, np.integer)
        if not is_whole or action.min() < 0 or action.max() >= len(self.choices):
            raise InputError(
                f"an action is {len(self.stations)} whole numbers from 0 to {len(self.choices) - 1}, not {action!r}"
            )
        chosen = zip(self.stations, action.tolist(), strict=True)
        return {station: choice for station, index in chosen if (choice := self.choices[index])}

    def _apply(self, simulation: Simulation, wanted: dict[str, Association]) -> dict[str, str]:
        """Return why each station that keeps what it had was refused."""
        try:
            simulation.apply(wanted)
            return {}
        except InputError:
            if self._strict:
                raise
        granted = {station: present for station, present in self._view.present.items() if station in wanted}
        simulation.apply(granted)
        waiting = [station for station in wanted if granted.get(station) != wanted[station]]
        while True:
            refused = {}
            for station in waiting:
                try:
                    simulation.apply({**granted, station: wanted[station]})
                    granted[station] = wanted[station]
                except InputError as error:
                    refused[station] = str(error)
            # A station that has moved may have made room for one that was refused.
            if len(refused) == len(waiting):
                return refused
            waiting = list(refused)

    def _observe(self) -> _Observation:
        """Also brings the mask up to date."""
        shape = (len(self.stations), len(self.aps), len(self.channels))
        rates, signals = np.zeros(shape, np.float32), np.zeros(shape[:2], np.float32)
        usable, assigned = np.zeros(shape, np.bool_), np.zeros(shape, np.int8)
        stations, present = self._view.stations, self._view.present
        for index, station in enumerate(stations):
            for ap, channel, rate_mbps, signal_db in station.links:
                place = index, self._ap_index[ap], self._channel_index[channel]
                rates[place], signals[place[:2]] = rate_mbps, signal_db
                usable[place] = station.pinned_ap in (None, ap)
            if association := present.get(station.name):
                for channel in association.channels:
                    assigned[index, self._ap_index[association.ap], self._channel_index[channel]] = 1
        has_links = (usable[:, self._choice_aps] | ~self._choice_channels).all(axis=2)
        has_radios = self._choice_channels.sum(axis=1) <= np.array([[station.radios] for station in stations])
        self._mask = np.ones((len(stations), len(self.choices)), np.bool_)
        self._mask[:, 1:] = has_links & has_radios
        throughputs = np.array([station.throughput_mbps for station in stations], np.float32)
        return {"rate_mbps": rates, "signal_db": signals, "assigned": assigned, "throughput_mbps": throughputs}

    def _info(self) -> dict[str, Any]:
        return {"time_s": self._view.time_s, "action_mask": tuple(self._mask.astype(np.int8))}

    def _score(self, figures: _Figures) -> float:
        if not isinstance(self._reward, str):
            return float(self._reward(figures))
        if (value := figures[self._reward]) is None:
            raise InputError(f'"{self._reward}" has no value in this period; give a reward function that handles None')
        return float(value)


gymnasium.register("mlosim/Controller-v0", entry_point="mlosim.gym:ControllerEnv")
