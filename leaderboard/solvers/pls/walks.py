"""The search: greedy sequences first, then short walks from the pool, each with weights of its own."""

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.archive import Archive, copy, evaluate, left, size
from leaderboard.solvers.operators import crossover, random_sequence
from leaderboard.solvers.pls.blocks import move_block
from leaderboard.solvers.pls.pool import Pool, draw, offer, weighted
from leaderboard.solvers.pls.rebuild import Rule, rebuild
from leaderboard.solvers.rng import below, uniform, word

_GREEDY = 0.05
_GREEDY_NOISE = 1.0
_LOW0 = 0.2
_SPAN0 = 1.1
_STEPS = 3.0
_LEAST_WEIGHT = 0.1
_WC = 1.3
_WS = 0.9
_WV = 1.5
_WORSE = 0.4
_LAST_STATION = 0.25
_BLOCK = 3.0
_WINDOW = 3.0
_CROSS = 0.6
_TAIL = 0.2
_WINDOW_PLACES = 18.0
_TIGHTEN = 0.2
_RELAX = 0.18
_FREE = 0.1
_TIGHTEN_BY = 0.03
_RELAX_BY = 0.07
_NOISE = 2.0
_FOLLOWERS = 2.5
_IDLE = 0.25
_ATTEMPTS = 6
_REMEMBERED = 1 << 16


@kernel
def explore(
    problem: Arrays,
    archive: Archive,
    rng: np.ndarray,
    pool: Pool,
    followers: np.ndarray,
    scales: np.ndarray,
    lowest: int,
) -> None:
    tasks, limit, total_time = len(problem.times), problem.max_cycle_time, 0
    current, child = np.empty(tasks, np.int32), np.empty(tasks, np.int32)
    point, weights = np.empty(4, np.int64), np.empty(5)
    scratch = np.empty((2, tasks + 1), np.int32)
    seen, keys = np.zeros(_REMEMBERED, np.int64), np.empty(tasks, np.int64)
    for task in range(tasks):
        total_time += problem.times[task]
        keys[task] = word(rng)

    random_sequence(problem, rng, child)
    for _ in range(1 + int((left(archive) - 1) * _GREEDY)):
        target = min(limit, lowest + int((limit - lowest) * (_LOW0 + _SPAN0 * uniform(rng))))
        lean = uniform(rng)
        rule = Rule(
            target,
            0.5 + lean,
            1.5 - lean,
            2 * uniform(rng),
            _FOLLOWERS * uniform(rng),
            _GREEDY_NOISE * uniform(rng),
        )
        rebuild(problem, rng, followers, rule, child, np.int64(0), tasks, scratch)
        evaluate(problem, archive, child, point)
        offer(pool, rng, archive.points[: size(archive)], limit, child, point)

    while left(archive):
        for objective in range(5):
            u = uniform(rng)
            weights[objective] = (_LEAST_WEIGHT + u * u) * scales[objective]
        weights[2] *= _WC
        weights[3] *= _WS
        weights[4] *= _WV
        unit = (weights[0] + weights[1]) / 2
        for objective in range(5):
            weights[objective] /= unit
        row = draw(pool, rng, archive.points[: size(archive)], limit, total_time, weights)
        copy(pool.sequences[row], current)
        cycle_time, stations = pool.points[row, 2], pool.points[row, 3]
        cost = (
            weighted(pool.points[row], weights, total_time)
            + _LAST_STATION * weights[3] * _last_load(problem, current) / cycle_time
        )
        idle = min(4.0, _IDLE * (weights[3] + weights[4] * total_time / (stations * stations)))
        for _ in range(1 + int(_STEPS)):
            for _ in range(_ATTEMPTS):
                copy(current, child)
                begin = end = 0
                move = uniform(rng) * (_BLOCK + _WINDOW + _CROSS + _TAIL)
                if move < _BLOCK:
                    for _ in range(4):
                        if move_block(problem, rng, current, child, scratch):
                            break
                elif move < _BLOCK + _WINDOW:
                    places = 3 + below(rng, 1 + int(_WINDOW_PLACES))
                    end = 2 + below(rng, tasks + places - 3)
                    begin = end - places
                elif move < _BLOCK + _WINDOW + _CROSS:
                    mate = archive.sequences[below(rng, size(archive))]
                    crossover(rng, current, mate, child, scratch[0])
                else:
                    begin, end = below(rng, tasks), tasks
                u, v = uniform(rng), uniform(rng)
                target = cycle_time
                if u < _TIGHTEN:
                    target = max(lowest, target - 1 - int(v * v * _TIGHTEN_BY * limit))
                elif u < _TIGHTEN + _RELAX:
                    target = min(limit, target + 1 + int(v * v * _RELAX_BY * limit))
                elif u > 1 - _FREE:
                    target = limit
                rule = Rule(
                    target, weights[0], weights[1], idle, _FOLLOWERS * uniform(rng), _NOISE * uniform(rng)
                )
                rebuild(problem, rng, followers, rule, child, begin, end, scratch)
                mark = 0
                for place in range(tasks):
                    mark += keys[place] * (child[place] + 1)
                slot = mark >> 40 & (_REMEMBERED - 1)
                if seen[slot] != mark:
                    seen[slot] = mark
                    break
            evaluate(problem, archive, child, point)
            if not left(archive):
                return
            offer(pool, rng, archive.points[: size(archive)], limit, child, point)
            found = (
                weighted(point, weights, total_time)
                + _LAST_STATION * weights[3] * _last_load(problem, child) / point[2]
            )
            if found <= cost + _WORSE * uniform(rng):
                cost, cycle_time = found, point[2]
                copy(child, current)


@kernel
def _last_load(problem: Arrays, sequence: np.ndarray) -> int:
    load = 0
    for task in sequence:
        time = problem.times[np.uint32(task)]
        load = time + (load & (load + time - problem.max_cycle_time - 1) >> 63)
    return load
