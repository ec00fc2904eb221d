"""Rebuilding a sequence from left to right by the priority rule.

No task is ever taken back, and what is built has not been scored until the search evaluates it.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, int32, uint64

from generator import Instance
from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.pls.rule import (
    DIRECTION,
    DRAWS,
    FOLLOWERS,
    HORIZON,
    NEVER,
    PLACE,
    TASK,
    TIME,
    TOOL,
    VECTOR,
    WAITING,
    Position,
    Rule,
    Scale,
    cheapest,
)
from leaderboard.solvers.rng import below, uniform
from leaderboard.solvers.stations import priority_rules

# Longer times are rounded for the rule, so that a sum of two is exact in a float32.
_TIME_BITS = 22


class Bench(NamedTuple):
    """What a run's rebuilds work with: positional weights, random numbers, arc tails and scratch columns."""

    followers: np.ndarray
    draws: np.ndarray
    tails: np.ndarray
    columns: np.ndarray
    shift: int


def new_bench(instance: Instance, rng: np.ndarray) -> Bench:
    tasks = instance.tasks
    draws = np.empty(DRAWS + HORIZON, float32)
    _fill(rng, draws)
    return Bench(
        (priority_rules(instance)[1] * (1 << 16)).astype(int32),
        draws,
        np.repeat(np.arange(tasks, dtype=int32), np.diff(instance.arrays.successor_start)),
        np.ones((7, tasks + VECTOR), int32),
        max(0, instance.max_cycle_time.bit_length() - _TIME_BITS),
    )


@kernel
def _fill(rng: np.ndarray, draws: np.ndarray) -> None:
    for index in range(len(draws)):
        draws[index] = uniform(rng)


@kernel
def window(rng: np.ndarray, tasks: int, extra: int) -> tuple[int, int]:
    """Bounds on 3 to 2 + `extra` places. They may overhang, or the ends would seldom be rebuilt."""
    places = 3 + below(rng, extra)
    end = 2 + below(rng, tasks + places - 3)
    return end - places, end


@kernel
def rebuild(
    problem: Arrays, rng: np.ndarray, bench: Bench, rule: Rule, sequence: np.ndarray, begin: int, end: int
) -> None:
    """Choose anew at the places begin..end − 1, and wherever a station would pass the target.

    Elsewhere the earliest task of the old sequence that is not yet placed comes next: it is always ready.
    """
    times, limit, target, tasks = problem.times, problem.max_cycle_time, rule.target, len(sequence)
    start, successors, columns = problem.successor_start, problem.successors, bench.columns
    load = first = 0
    while first < tasks and not begin <= first < end:
        time = times[uint64(sequence[uint64(first)])]
        if (target < load + time) & (load + time <= limit):
            break
        load = time + load * (load + time <= limit)
        first += 1
    if first == tasks:
        return

    for old in range(tasks):
        task = uint64(sequence[old])
        columns[TASK, old], columns[PLACE, task], columns[WAITING, old] = task, old, 0
        columns[TIME, old], columns[FOLLOWERS, old] = times[task] >> bench.shift, bench.followers[task]
        columns[DIRECTION, old], columns[TOOL, old] = problem.directions[task], problem.tools[task]
    for arc in range(len(successors)):
        waits = columns[PLACE, uint64(bench.tails[arc])] >= first
        columns[WAITING, uint64(columns[PLACE, uint64(successors[arc])])] += waits

    scale = Scale(bench.shift, 1 / (limit >> bench.shift), limit)
    last, released = first - 1, first
    for place in range(first, tasks):
        while columns[TASK, uint64(first)] < 0:
            first += 1
        pick, in_window = first, (begin <= place) & (place < end)
        time = times[uint64(columns[TASK, uint64(pick)])]
        if in_window | ((target < load + time) & (load + time <= limit)):
            # Most places need no choice, so successors are released only when one does.
            while released < place:
                task = uint64(sequence[uint64(released)])
                for arc in range(start[task], start[task + uint64(1)]):
                    columns[WAITING, uint64(columns[PLACE, uint64(successors[uint64(arc)])])] -= 1
                released += 1
            position = Position(load, last, first, end if in_window else -1)
            pick = cheapest(rng, columns, bench.draws, scale, rule, position)
            time = times[uint64(columns[TASK, uint64(pick)])]
        sequence[uint64(place)] = columns[TASK, uint64(pick)]
        # A task that is placed waits for ever, as the padding does.
        columns[TASK, uint64(pick)], columns[WAITING, uint64(pick)] = -1, NEVER
        load, last = time + load * (load + time <= limit), pick
