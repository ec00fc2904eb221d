"""Random search: the floor that any algorithm should clear."""

import numpy as np

from generator import Instance
from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.archive import Archive, evaluate, left
from leaderboard.solvers.operators import random_sequence


def search(instance: Instance, archive: Archive, rng: np.ndarray) -> None:
    _sample(instance.arrays, archive, rng)


@kernel
def _sample(problem: Arrays, archive: Archive, rng: np.ndarray) -> None:
    sequence, point = np.empty(len(problem.times), np.int32), np.empty(4, np.int64)
    while left(archive):
        random_sequence(problem, rng, sequence)
        evaluate(problem, archive, sequence, point)
