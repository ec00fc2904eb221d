"""The sequences that walks start from: those on the front, and those that missed it narrowly."""

from typing import NamedTuple

import numpy as np

from generator.compiled import kernel
from leaderboard.solvers.archive import copy
from leaderboard.solvers.rng import below

_CAPACITY = 2048
_SLOTS = 1 << 14
_MISS = 3.0
_MISS_PER_CYCLE_TIME = 40.0
_MISS_PER_STATION = 1.0
_MISS_COST = 1.0
_WALK_COST = 0.2
_AIM = 0.2
_DRAWS = 8.0


class Pool(NamedTuple):
    """Rows 0..size[0] − 1, one a point. `row_of` finds a point's row by its hash, and may be out of date."""

    size: np.ndarray
    points: np.ndarray
    sequences: np.ndarray
    misses: np.ndarray
    walks: np.ndarray
    row_of: np.ndarray


def new_pool(tasks: int) -> Pool:
    return Pool(
        np.zeros(1, np.int64),
        np.empty((_CAPACITY, 4), np.int64),
        np.empty((_CAPACITY, tasks), np.int32),
        np.empty(_CAPACITY),
        np.empty(_CAPACITY, np.int64),
        np.zeros(_SLOTS, np.int16),
    )


@kernel
def weighted(point: np.ndarray, weights: np.ndarray, total_time: int) -> float:
    """The weighted sum of all five objectives."""
    total = weights[4] * (point[2] - total_time / point[3])
    for objective in range(4):
        total += weights[objective] * point[objective]
    return total


@kernel
def offer(
    pool: Pool, rng: np.ndarray, front: np.ndarray, limit: int, sequence: np.ndarray, point: np.ndarray
) -> None:
    """Keep an evaluated sequence if it is near the front. Of equal points the newest stays."""
    row = pool.row_of[_slot(point)]
    same = row < pool.size[0]
    for objective in range(4):
        same = same and pool.points[row, objective] == point[objective]
    if not same:
        miss = _miss(rng, front, limit, point)
        if miss > _MISS:
            return
        row = pool.size[0] if pool.size[0] < _CAPACITY else below(rng, _CAPACITY)
        pool.size[0] = max(pool.size[0], row + 1)
        pool.row_of[_slot(point)], pool.misses[row], pool.walks[row] = row, miss, 0
        copy(point, pool.points[row])
    copy(sequence, pool.sequences[row])


@kernel
def draw(
    pool: Pool, rng: np.ndarray, front: np.ndarray, limit: int, total_time: int, weights: np.ndarray
) -> int:
    """A row that is near the front, little used and good by `weights`: the best of a few at random."""
    while True:
        least, best = np.inf, 0
        for _ in range(1 + int(_DRAWS)):
            row = below(rng, pool.size[0])
            cost = _MISS_COST * pool.misses[row] + _WALK_COST * pool.walks[row]
            cost += _AIM * weighted(pool.points[row], weights, total_time)
            best = row if cost < least else best
            least = min(least, cost)
        # The front moves on, so a stored miss may be too small.
        miss = _miss(rng, front, limit, pool.points[best])
        if miss <= pool.misses[best] or pool.size[0] == 1:
            pool.walks[best] += 1
            return best
        pool.misses[best] = miss
        if miss > _MISS:
            last = pool.size[0] = pool.size[0] - 1
            copy(pool.points[last], pool.points[best])
            copy(pool.sequences[last], pool.sequences[best])
            pool.misses[best], pool.walks[best] = pool.misses[last], pool.walks[last]
            pool.row_of[_slot(pool.points[best])] = best


@kernel
def _slot(point: np.ndarray) -> int:
    mixed = point[0] + (point[1] << 14) + (point[3] << 28) + point[2] * 0x1F3D5B79A4C3
    return (mixed * 0x2545F4914F6CDD1D >> 40) & (_SLOTS - 1)


@kernel
def _miss(rng: np.ndarray, front: np.ndarray, limit: int, point: np.ndarray) -> float:
    """How far `point` lies behind the front, in changes; any value past _MISS once it is that far."""
    miss, per_cycle_time = 0.0, _MISS_PER_CYCLE_TIME / limit
    for row in range(len(front)):
        a, b = point[0] - front[row, 0], point[1] - front[row, 1]
        c, d = point[2] - front[row, 2], point[3] - front[row, 3]
        if a | b | c | d >= 0:
            miss = max(miss, a + b + c * per_cycle_time + d * _MISS_PER_STATION)
            if miss > _MISS:
                break
    return miss
