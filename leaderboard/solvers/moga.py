"""MOGA: a generational genetic algorithm on sequences, whose weighted-sum fitness varies child by child.

A generational algorithm with a population of 80 random sequences. Each place in the next generation draws
weights of its own. Twenty places go to elites: the fittest sequence of the run so far under those weights,
which is not evaluated again. The others go to children: parents win binary tournaments under the weights,
crossover has a probability of 0.8, and every child gets one shift.
"""

from typing import NamedTuple

import numpy as np

from generator import Instance
from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.archive import Archive, copy, evaluate, left
from leaderboard.solvers.fitness import draw_weights, fittest, scales_of, tournament
from leaderboard.solvers.operators import crossover, random_sequence, shift
from leaderboard.solvers.rng import uniform


class Settings(NamedTuple):
    population: int = 80
    elites: int = 20
    entrants: int = 2
    crossover_rate: float = 0.8


SETTINGS = Settings()


def search(instance: Instance, archive: Archive, rng: np.ndarray) -> None:
    _evolve(instance.arrays, archive, rng, scales_of(instance), SETTINGS)


@kernel
def _evolve(
    problem: Arrays, archive: Archive, rng: np.ndarray, scales: np.ndarray, settings: Settings
) -> None:
    tasks, count = len(problem.times), settings.population
    parents, children = np.empty((count, tasks), np.int32), np.empty((count, tasks), np.int32)
    points, child_points = np.empty((count, 4), np.int64), np.empty((count, 4), np.int64)
    weights, scratch = np.empty(len(scales)), np.empty(tasks, np.int32)
    for row in range(count):
        if left(archive):
            random_sequence(problem, rng, parents[row])
            evaluate(problem, archive, parents[row], points[row])
    while left(archive):
        for row in range(count):
            draw_weights(rng, scales, weights)
            child = children[row]
            if row < settings.elites:
                best = fittest(weights, archive)
                copy(archive.sequences[best], child)
                copy(archive.points[best], child_points[row])
            elif left(archive):
                first = parents[tournament(rng, weights, points, settings.entrants)]
                if uniform(rng) < settings.crossover_rate:
                    second = parents[tournament(rng, weights, points, settings.entrants)]
                    crossover(rng, first, second, child, scratch)
                else:
                    copy(first, child)
                shift(problem, rng, child, scratch)
                evaluate(problem, archive, child, child_points[row])
        parents, children, points, child_points = children, parents, child_points, points
