"""Filling stations task by task from priority rules: the ants of ACO, and the first population of HGA.

- Priority rules: A task's time; its positional weight (its time and that of all its followers); the number of
  its followers, plus one; and no priority.
- Filling stations: Each next task is drawn from those whose predecessors are done, in proportion to its
  priority. A task that would open a new station has its chance multiplied by a slack s, and one that would
  take the station past a target load by s². A strict slack is 10⁻⁶.
"""

from typing import NamedTuple

import numpy as np

from generator import Instance
from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.operators import first_tasks
from leaderboard.solvers.rng import uniform

# A slack so small that a task which suits the station all but always wins over one that does not.
STRICT = 1e-6


class Filling(NamedTuple):
    """What multiplies a task's chance of coming next.

    `same_direction` and `same_tool` apply where it shares them with the task before. `slack` applies if the
    task would open a new station, and the square of `slack` if it would take the current one past `target`.
    """

    target: int
    slack: float
    same_direction: float
    same_tool: float


def priority_rules(instance: Instance) -> np.ndarray:
    """Each task's priority in (0, 1], with one row per rule: time, positional weight, followers, none."""
    graph, times, tasks = instance.graph, instance.arrays.times, instance.tasks
    rules = np.ones((4, tasks))
    rules[0] = times
    with_followers = [0] * (tasks + 1)
    for task in reversed(graph.order):
        bits = 1 << (task - 1)
        for after in graph.successors[task]:
            bits |= with_followers[after]
        with_followers[task] = bits
        packed = np.frombuffer(bits.to_bytes(tasks // 8 + 1, "little"), np.uint8)
        rules[1, task - 1] = np.unpackbits(packed, count=tasks, bitorder="little") @ times
        rules[2, task - 1] = bits.bit_count()
    return rules / rules.max(axis=1, keepdims=True)


@kernel
def fill(
    problem: Arrays,
    rng: np.ndarray,
    appeal: np.ndarray,
    trail: np.ndarray,
    filling: Filling,
    sequence: np.ndarray,
) -> None:
    """Build `sequence`, drawing each task from those whose predecessors are done.

    A task's chance is its `appeal`, times its `trail` at the station that it would join, times the factors
    of `filling`. The last row of `trail` stands for all later stations.
    """
    target, slack, same_direction, same_tool = filling
    times, directions, tools, limit = problem.times, problem.directions, problem.tools, problem.max_cycle_time
    start, successors = problem.successor_start, problem.successors
    tasks = len(sequence)
    waiting, running = np.empty(tasks, np.int32), np.empty(tasks)
    # Looked up, not branched on: neither whether a task fits nor whether it matches can be predicted.
    factors = np.empty(12)
    for case in range(12):
        fit = 1.0 if case < 4 else slack * slack if case < 8 else slack
        factors[case] = fit * (same_direction if case & 1 else 1.0) * (same_tool if case & 2 else 1.0)
    direction = tool = -1
    load = station = 0
    # The ready tasks lie in `sequence` itself, from `index` up to `end`.
    end = first_tasks(problem, waiting, sequence)
    for index in range(tasks):
        following = min(station + 1, len(trail) - 1)
        total = 0.0
        for place in range(index, end):
            task = np.uint32(sequence[np.uint32(place)])
            opens = load + times[task] > limit
            case = 4 * (opens + (load + times[task] > target))
            case += (directions[task] == direction) + 2 * (tools[task] == tool)
            row = np.uint32(station + opens * (following - station))
            total += appeal[task] * trail[row, task] * factors[np.uint32(case)]
            running[np.uint32(place)] = total
        draw = uniform(rng) * total
        pick = index
        for place in range(index, end - 1):
            pick += running[np.uint32(place)] <= draw
        chosen = sequence[pick]
        sequence[pick] = sequence[index]
        sequence[index] = chosen
        direction, tool = directions[chosen], tools[chosen]
        load += times[chosen]
        if load > limit:
            load, station = times[chosen], following
        for arc in range(start[chosen], start[chosen + 1]):
            after = np.uint32(successors[np.uint32(arc)])
            waiting[after] -= 1
            if waiting[after] == 0:
                sequence[end] = after
                end += 1


@kernel
def fill_stations(
    problem: Arrays,
    rng: np.ndarray,
    appeal: np.ndarray,
    trail: np.ndarray,
    target: int,
    slack: float,
    same_direction: float,
    same_tool: float,
    sequence: np.ndarray,
) -> None:
    """`fill`, for programs that give the fields of a `Filling` one by one."""
    fill(problem, rng, appeal, trail, Filling(target, slack, same_direction, same_tool), sequence)
