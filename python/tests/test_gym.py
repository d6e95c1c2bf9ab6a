"""The Gymnasium environment, and the example agent."""

import runpy
from typing import Any

import gymnasium
import numpy as np
import pytest
from conftest import CONFIGS
from gymnasium.utils.env_checker import check_env

import mlosim
from mlosim.gym import ControllerEnv

PAPER = CONFIGS / "paper.toml"
SHORT = {"run.duration_s": 0.15, "run.warmup_s": 0.02, "controller.period_s": 0.05}
SATURATED = {"uplink": {"kind": "saturated"}}
SMALL = {
    "channels": {"a": {"band_ghz": 5}, "b": {"band_ghz": 6}},
    "aps": {"left": {"max_stations": 2}, "right": {"channels": ["a"], "max_stations": 2}},
    "stations": {
        "free": SATURATED,
        "one-radio": {**SATURATED, "radios": 1},
        "pinned": {**SATURATED, "ap": "left", "channels": ["b"]},
    },
}


def action(env: ControllerEnv, assignment: dict[str, Any]) -> Any:
    return np.array([env.choices.index(assignment.get(station)) for station in env.stations])


@pytest.mark.filterwarnings("error")
def test_check_env_passes() -> None:
    check_env(gymnasium.make("mlosim/Controller-v0", scenario=PAPER, overrides=SHORT).unwrapped)


def test_the_seed_is_the_scenarios_and_further_episodes_are_its_replications() -> None:
    env = ControllerEnv(PAPER, {**SHORT, "run.seed": 5})
    for given, seed, replication in [(None, 5, 0), (None, 5, 1), (7, 7, 0), (None, 7, 1)]:
        env.reset(seed=given)
        expected = mlosim.Simulation(PAPER, {**SHORT, "run.seed": seed}, replication=replication).finish()
        assert env.results().to_json() == expected.to_json()
    env.reset(seed=9)
    run = mlosim.run(PAPER, {**SHORT, "run.seed": 9, "run.replications": 1})
    assert env.view.figures["throughput_mbps"] == run.periods.throughput_mbps[0]


def test_masks_follow_links_radios_and_pins() -> None:
    env = ControllerEnv(SMALL, SHORT)
    _, info = env.reset()
    assert env.choices == [None, ("left", ("a",)), ("left", ("b",)), ("left", ("a", "b")), ("right", ("a",))]
    expected = [[1, 1, 1, 1, 1], [1, 1, 1, 0, 1], [1, 0, 1, 0, 0]]
    assert env.action_masks().reshape(3, 5).tolist() == expected
    assert [mask.tolist() for mask in info["action_mask"]] == expected
    assert env.action_space.sample(info["action_mask"])[2] in (0, 2)


def test_a_change_that_overfills_an_ap_is_left_out_or_raises() -> None:
    start = {"free": ("right", ("a",)), "one-radio": ("left", ("a",)), "pinned": ("left", ("b",))}
    crowded = {**start, "free": ("left", ("a",)), "one-radio": ("left", ("b",))}
    env = ControllerEnv(SMALL, SHORT)
    env.reset()
    assert env.step(action(env, start))[4]["refused"] == {}
    observation, _, terminated, truncated, info = env.step(action(env, crowded))
    assert list(info["refused"]) == ["free"] and "max_stations" in info["refused"]["free"]
    assert env.view.present == {**crowded, "free": start["free"]}
    assert observation["assigned"].tolist() == [[[0, 0], [1, 0]], [[0, 1], [0, 0]], [[0, 1], [0, 0]]]
    assert (terminated, truncated) == (False, True)

    strict = ControllerEnv(SMALL, SHORT, strict=True)
    strict.reset()
    with pytest.raises(mlosim.InputError, match="max_stations"):
        strict.step(action(strict, crowded))
    assert strict.step(action(strict, start))[4]["time_s"] == 0.1


@pytest.mark.filterwarnings("ignore:.*nothing to choose:mlosim.ScenarioWarning")
def test_an_agent_that_acts_as_a_baseline_earns_its_rewards() -> None:
    # One AP, and a radio for each channel: the controller has only one answer.
    scenario = {"channels": SMALL["channels"], "aps": {"ap": {}}, "stations": {"s": {**SATURATED, "count": 3}}}
    env = ControllerEnv(scenario, SHORT, reward=lambda figures: figures["throughput_mbps"] * figures["jain_index"])
    env.reset(seed=3)
    everything = action(env, dict.fromkeys(env.stations, ("ap", ("a", "b"))))
    assert [env.step(everything)[1] for _ in range(2)] == env.baseline(3, pairing="greedy")
    assert env.baseline(3, allocation="single-link") != env.baseline(3)


def test_misuse_is_refused() -> None:
    with pytest.raises(mlosim.InputError, match='no figure "speed"'):
        ControllerEnv(SMALL, SHORT, reward="speed")
    with pytest.raises(mlosim.InputError, match="two periods"), pytest.warns(mlosim.ScenarioWarning):
        ControllerEnv(SMALL, {**SHORT, "controller.period_s": 0.15})
    env = ControllerEnv(SMALL, SHORT)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.array([0, 0, 0]))
    env.reset()
    for wrong in [[0, 0], [0, 0, -1], [0, 0, 5], [0.5, 0, 0]]:
        with pytest.raises(mlosim.InputError, match="3 whole numbers from 0 to 4"):
            env.step(np.array(wrong))


def test_the_example_agent_beats_random_assignment() -> None:
    scores = runpy.run_path(str(CONFIGS.parent / "python" / "examples" / "bandit.py"))["compare"]()
    gains = np.subtract(scores["bandit"], scores["random"])
    assert gains.mean() > 3 * gains.std(ddof=1) / np.sqrt(len(gains))
