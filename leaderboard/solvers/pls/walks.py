"""Short walks from points of the front, each by a weighted sum of its own."""

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays
from generator.objectives import CYCLE_TIME, DIRECTION_CHANGES, STATIONS, TOOL_CHANGES, WORKLOAD_VARIATION
from leaderboard.solvers.archive import LAST_COVER, Archive, copy, evaluate, left, size
from leaderboard.solvers.operators import crossover
from leaderboard.solvers.pls.blocks import move_block
from leaderboard.solvers.pls.rebuild import Bench, rebuild, window
from leaderboard.solvers.pls.rule import Rule
from leaderboard.solvers.rng import below, uniform, word

_STEPS = 8
# A weight is (_LEAST_WEIGHT + u²) times its objective's emphasis, for u uniform on [0, 1).
_LEAST_WEIGHT = 0.02
_EMPHASIS = (1.0, 1.0, 2.2, 0.6, 0.8)
# A step may raise the weighted sum by up to this many changes.
_WORSE = 0.5
# Choosing a start: the points compared, and the earlier walks that one change of weighted sum is worth.
_RIVALS = 48
_AIM = 0.2
# The chances of the moves. What is left goes to rebuilding everything after a random place.
_BLOCK, _CROSSOVER, _WINDOW = 0.54, 0.18, 0.19
_WINDOW_PLACES = 20
# A point has few block moves, so windows take over their chance, half of it by this many walks.
_BLOCKS_TIRE = 6
# The chances that the target is under, over or free of the current cycle time, and the most that it moves.
_TIGHTEN, _RELAX, _FREE = 0.2, 0.14, 0.03
_TIGHTEN_BY, _RELAX_BY = 0.008, 0.16
# Greed pays while a point is fresh. Noise grows as its neighbourhood is used up.
_NOISE, _NOISE_PER_VISIT, _NOISE_PER_ATTEMPT, _MOST_NOISE = 0.25, 0.2, 0.5, 4.0
_FOLLOWERS = 3.5
_IDLE, _MOST_IDLE = 0.24, 8.0
# Tries at a sequence that is new. After these a repeat is evaluated and counted, so that every run ends.
_ATTEMPTS = 16
_SLOTS = 1 << 15


@kernel
def walk(
    problem: Arrays, archive: Archive, rng: np.ndarray, bench: Bench, scales: np.ndarray, lowest: int
) -> None:
    """Spend the rest of the budget. `scales` normalises the objectives; no cycle time is under `lowest`."""
    tasks, limit, total_time = len(problem.times), problem.max_cycle_time, 0
    current, child = np.empty(tasks, np.int32), np.empty(tasks, np.int32)
    point, weights, scratch = np.empty(4, np.int64), np.empty(5), np.empty(tasks, np.int32)
    # By hash: the sequences evaluated, and the walks begun at each point. A collision only misleads.
    seen, walks, keys = np.zeros(_SLOTS, np.int64), np.zeros(_SLOTS, np.int64), np.empty(tasks, np.int64)
    for task in range(tasks):
        total_time += problem.times[task]
        keys[task] = word(rng)

    while left(archive):
        _draw_weights(rng, scales, weights)
        row, visits = _draw_start(archive.points, size(archive), walks, rng, total_time, weights)
        copy(archive.sequences[row], current)
        cycle_time, stations = archive.points[row, CYCLE_TIME], archive.points[row, STATIONS]
        cost = _weighted(archive.points[row], weights, total_time)
        # Idle time matters as much as one more station would.
        idle = min(
            _MOST_IDLE,
            _IDLE * (weights[STATIONS] + weights[WORKLOAD_VARIATION] * total_time / (stations * stations)),
        )
        for _ in range(_STEPS):
            for attempt in range(_ATTEMPTS):
                copy(current, child)
                begin = end = 0
                move = uniform(rng)
                if move < _BLOCK * _BLOCKS_TIRE / (_BLOCKS_TIRE + visits):
                    for _ in range(4):
                        if move_block(problem, rng, current, child, scratch):
                            break
                elif move < _BLOCK + _WINDOW:
                    begin, end = window(rng, tasks, _WINDOW_PLACES)
                elif move < _BLOCK + _WINDOW + _CROSSOVER:
                    crossover(rng, current, archive.sequences[below(rng, size(archive))], child, scratch)
                else:
                    begin, end = below(rng, tasks), tasks
                target = _draw_target(rng, cycle_time, lowest, limit)
                noise = _NOISE + _NOISE_PER_VISIT * visits + _NOISE_PER_ATTEMPT * attempt
                noise = min(_MOST_NOISE, noise) * uniform(rng)
                rule = Rule(
                    target,
                    weights[DIRECTION_CHANGES],
                    weights[TOOL_CHANGES],
                    idle * uniform(rng),
                    _FOLLOWERS * uniform(rng),
                    noise,
                )
                rebuild(problem, rng, bench, rule, child, begin, end)
                mark = 0
                for place in range(tasks):
                    mark += keys[place] * (child[place] + 1)
                if seen[_slot(mark)] != mark:
                    seen[_slot(mark)] = mark
                    break
            evaluate(problem, archive, child, point)
            if not left(archive):
                return
            # Of equal points the newest stays, so that the front drifts over its plateaus.
            cover, equal = archive.state[LAST_COVER], True
            for objective in range(4):
                equal &= archive.points[cover, objective] == point[objective]
            if equal:
                copy(child, archive.sequences[cover])
            found = _weighted(point, weights, total_time)
            if found <= cost + _WORSE * uniform(rng):
                cost, cycle_time = found, point[CYCLE_TIME]
                copy(child, current)


@kernel
def _draw_weights(rng: np.ndarray, scales: np.ndarray, weights: np.ndarray) -> None:
    """Random weights, scaled so that a change of direction or tool costs 1 on average."""
    for objective in range(5):
        draw = uniform(rng)
        weights[objective] = (_LEAST_WEIGHT + draw * draw) * _EMPHASIS[objective] * scales[objective]
    unit = (weights[DIRECTION_CHANGES] + weights[TOOL_CHANGES]) / 2
    for objective in range(5):
        weights[objective] /= unit


@kernel
def _draw_start(
    points: np.ndarray, count: int, walks: np.ndarray, rng: np.ndarray, total_time: int, weights: np.ndarray
) -> tuple[int, int]:
    """A random row that few walks have begun at and that is good by `weights`; and its walks."""
    least, best, best_slot = np.inf, 0, 0
    for _ in range(_RIVALS):
        row = below(rng, count)
        slot = _slot(
            points[row, DIRECTION_CHANGES]
            + (points[row, TOOL_CHANGES] << 9)
            + (points[row, STATIONS] << 18)
            + (points[row, CYCLE_TIME] << 26)
        )
        cost = walks[slot] + _AIM * _weighted(points[row], weights, total_time)
        if cost < least:
            least, best, best_slot = cost, row, slot
    walks[best_slot] += 1
    return best, walks[best_slot]


@kernel
def _draw_target(rng: np.ndarray, cycle_time: int, lowest: int, limit: int) -> int:
    kind, step = uniform(rng), uniform(rng)
    if kind < _TIGHTEN:
        return max(lowest, cycle_time - 1 - int(step * step * _TIGHTEN_BY * limit))
    if kind < _TIGHTEN + _RELAX:
        return min(limit, cycle_time + 1 + int(step * step * _RELAX_BY * limit))
    return limit if kind > 1 - _FREE else cycle_time


@kernel
def _weighted(point: np.ndarray, weights: np.ndarray, total_time: int) -> float:
    total = weights[WORKLOAD_VARIATION] * (point[CYCLE_TIME] - total_time / point[STATIONS])
    for objective in range(4):
        total += weights[objective] * point[objective]
    return total


@kernel
def _slot(mark: int) -> int:
    return mark * 0x2545F4914F6CDD1D >> 48 & (_SLOTS - 1)
