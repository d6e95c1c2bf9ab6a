"""A short learning agent, beside random assignment and two built-in controllers.

Each station is an epsilon-greedy bandit over its legal choices, and learns from its own throughput.
All are then scored on seeds that the training never met.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mlosim.gym import ControllerEnv

SCENARIO = Path(__file__).parents[2] / "configs" / "paper.toml"
# Handovers are free here, or random assignment would lose just by moving stations in every period.
OVERRIDES = {"run.duration_s": 2.1, "run.warmup_s": 0.1, "controller.period_s": 0.1, "controller.handover_ms": 0}
# Under fading there is little to learn: even the paper's controller is only 1% above random assignment.
NO_FADING = {"phy.channel_model": "awgn"}
TRAINING_SEEDS, TEST_SEEDS = range(20), range(100, 110)
STEP_SIZE = 0.2


def legal(env: ControllerEnv) -> NDArray[np.bool_]:
    """Each station's legal choices, less the one that leaves it unserved."""
    mask = env.action_masks().reshape(len(env.stations), -1)
    mask[:, 0] = False
    return mask


def best(env: ControllerEnv, values: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.asarray(np.where(legal(env), values, -np.inf).argmax(axis=1))


def at_random(env: ControllerEnv, rng: np.random.Generator) -> NDArray[np.intp]:
    return best(env, rng.random((len(env.stations), len(env.choices))))


def train(env: ControllerEnv, rng: np.random.Generator) -> NDArray[np.float64]:
    values = np.zeros((len(env.stations), len(env.choices)))
    stations = np.arange(len(env.stations))
    for episode, seed in enumerate(TRAINING_SEEDS):
        epsilon = 1 - episode / len(TRAINING_SEEDS)
        env.reset(seed=seed)
        over = False
        while not over:
            action = np.where(rng.random(len(stations)) < epsilon, at_random(env, rng), best(env, values))
            observation, _, _, over, info = env.step(action)
            granted = np.array([name not in info["refused"] for name in env.stations])
            earned = observation["throughput_mbps"] * granted
            values[stations, action] += STEP_SIZE * (earned - values[stations, action])
    return values


def score(env: ControllerEnv, seed: int, act: Callable[[], NDArray[np.intp]]) -> float:
    env.reset(seed=seed)
    rewards: list[float] = []
    while not env.view.is_last:
        rewards.append(env.step(act())[1])
    return float(np.mean(rewards))


def compare(agent_seed: int = 0) -> dict[str, list[float]]:
    """Each contender's mean reward on each test seed."""
    env, rng = ControllerEnv(SCENARIO, {**OVERRIDES, **NO_FADING}), np.random.default_rng(agent_seed)
    values = train(env, rng)
    return {
        "random": [score(env, seed, lambda: at_random(env, rng)) for seed in TEST_SEEDS],
        "bandit": [score(env, seed, lambda: best(env, values)) for seed in TEST_SEEDS],
        "optimal, pf": [float(np.mean(env.baseline(seed))) for seed in TEST_SEEDS],
        "utility": [float(np.mean(env.baseline(seed, pairing="utility", allocation="utility"))) for seed in TEST_SEEDS],
    }


if __name__ == "__main__":
    for name, scores in compare().items():
        print(f"{name:12} {np.mean(scores):6.1f} Mb/s, from {min(scores):.1f} to {max(scores):.1f}")
