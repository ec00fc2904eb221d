"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002) on sequences, with the operators of MOGA.

The population is 50, chosen at first from 100 random sequences. Each generation makes 50 children by binary
tournaments, crossover with a probability of 0.8 and one shift, and keeps the best 50 by front and crowding
distance. It departs from the textbook in one way: of equal points only the newest is ranked, and the others
come last, so that copies cannot fill the population.
"""

from typing import NamedTuple

import numpy as np

from generator import Instance
from generator.compiled import kernel
from generator.instance import Arrays
from generator.objectives import CYCLE_TIME, DIRECTION_CHANGES, STATIONS, TOOL_CHANGES
from leaderboard.solvers.archive import Archive, copy, evaluate, left
from leaderboard.solvers.operators import crossover, random_sequence, shift
from leaderboard.solvers.rng import below, uniform


class Settings(NamedTuple):
    population: int = 50
    crossover_rate: float = 0.8


SETTINGS = Settings()


def search(instance: Instance, archive: Archive, rng: np.ndarray) -> None:
    _evolve(instance.arrays, archive, rng, instance.total_time, SETTINGS)


@kernel
def _evolve(problem: Arrays, archive: Archive, rng: np.ndarray, total_time: int, settings: Settings) -> None:
    tasks, count = len(problem.times), settings.population
    members, points = np.empty((2 * count, tasks), np.int32), np.empty((2 * count, 4), np.int64)
    scratch = np.empty(tasks, np.int32)
    # The rows of the population, best first, and then those that the next children overwrite.
    order = np.empty(2 * count, np.int64)
    for row in range(2 * count):
        order[row] = row
        if left(archive):
            random_sequence(problem, rng, members[row])
            evaluate(problem, archive, members[row], points[row])
    while left(archive):
        crowded_sort(points, order, count, total_time)
        for place in range(count, 2 * count):
            if left(archive):
                child = members[order[place]]
                # As the population is sorted, the smaller of two places wins a binary tournament.
                first = members[order[min(below(rng, count), below(rng, count))]]
                if uniform(rng) < settings.crossover_rate:
                    second = members[order[min(below(rng, count), below(rng, count))]]
                    crossover(rng, first, second, child, scratch)
                else:
                    copy(first, child)
                shift(problem, rng, child, scratch)
                evaluate(problem, archive, child, points[order[place]])


@kernel
def crowded_sort(points: np.ndarray, order: np.ndarray, survivors: int, total_time: int) -> None:
    """Sort the rows in `order` by front, and the fronts that hold survivors by falling crowding distance.

    Of equal points the last in `order` stands and the others rank behind every front. So copies cannot
    take the population over, and a child replaces a parent that it equals.
    """
    count = len(order)
    keys, fronts = np.empty(count), np.empty(count)
    # A point can be dominated only by one with a smaller sum, and so only by one before it.
    for row in range(count):
        keys[row] = (
            points[row, DIRECTION_CHANGES]
            + points[row, TOOL_CHANGES]
            + points[row, CYCLE_TIME]
            + points[row, STATIONS]
        )
    _sort(order, keys)
    for place in range(count):
        row = order[place]
        a, b, c, d = (
            points[row, DIRECTION_CHANGES],
            points[row, TOOL_CHANGES],
            points[row, CYCLE_TIME],
            points[row, STATIONS],
        )
        front = 0.0
        for earlier in range(place):
            other = np.uint64(order[earlier])
            covers = (points[other, DIRECTION_CHANGES] <= a) & (points[other, TOOL_CHANGES] <= b)
            covers &= (points[other, CYCLE_TIME] <= c) & (points[other, STATIONS] <= d)
            if covers & (keys[other] == keys[row]):
                fronts[other] = count
            front = max(front, (covers & (fronts[other] < count)) * (fronts[other] + 1))
        fronts[row] = front
    _sort(order, fronts)
    start = 0
    while start < survivors:
        end = start + 1
        while end < count and fronts[order[end]] == fronts[order[start]]:
            end += 1
        _sort_by_crowding(points, order[start:end], total_time)
        start = end


@kernel
def _sort_by_crowding(points: np.ndarray, rows: np.ndarray, total_time: int) -> None:
    values, closeness = np.empty(len(points)), np.empty(len(points))
    for row in rows:
        closeness[row] = 0.0
    for objective in range(5):
        for row in rows:
            if objective < 4:
                values[row] = points[row, objective]
            else:
                values[row] = points[row, CYCLE_TIME] - total_time / points[row, STATIONS]
        _sort(rows, values)
        span = values[rows[-1]] - values[rows[0]]
        if span > 0:
            closeness[rows[0]] = closeness[rows[-1]] = -np.inf
            for place in range(1, len(rows) - 1):
                closeness[rows[place]] -= (values[rows[place + 1]] - values[rows[place - 1]]) / span
    _sort(rows, closeness)


@kernel
def _sort(rows: np.ndarray, keys: np.ndarray) -> None:
    """A stable insertion sort. numba's sorts take seconds to compile, and there are few rows."""
    for end in range(1, len(rows)):
        row, place = rows[end], end
        while place and keys[rows[place - 1]] > keys[row]:
            rows[place] = rows[place - 1]
            place -= 1
        rows[place] = row
