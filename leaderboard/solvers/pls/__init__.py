"""Pareto local search that knows the problem: the strongest of the baselines."""

import numpy as np

from generator import Instance
from leaderboard.fronts import Bounds
from leaderboard.solvers.archive import Archive
from leaderboard.solvers.pls.pool import new_pool
from leaderboard.solvers.pls.walks import explore
from leaderboard.solvers.stations import priority_rules


def search(instance: Instance, archive: Archive, rng: np.ndarray) -> None:
    bounds = Bounds.of(instance)
    scales = 1 / np.maximum(np.subtract(bounds.high, bounds.low), 1)
    followers = priority_rules(instance)[1]
    explore(instance.arrays, archive, rng, new_pool(instance.tasks), followers, scales, int(bounds.low[2]))
