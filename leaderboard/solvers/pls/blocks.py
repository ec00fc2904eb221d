"""Moving a block of neighbouring tasks to another place in a sequence."""

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.rng import below, uniform

# Each change of direction or tool at a joint makes it this many times likelier to be cut.
_CHANGE = 10.0
# A place is this many times likelier for each of direction and tool that the block's end shares there.
_MATCH = 7.0
_TRIES = 8


@kernel
def move_block(
    problem: Arrays, rng: np.ndarray, parent: np.ndarray, child: np.ndarray, places: np.ndarray
) -> bool:
    """Make `child`, a copy of `parent`, differ by one block. Say whether the block drawn could move.

    Blocks tend to end where the parent changes direction or tool, and to land with one end beside a task
    like it. The other end and the gap left behind are not looked at: this draws a move, and scores none.
    `places` is scratch space, one cell per task.
    """
    directions, tools, tasks = problem.directions, problem.tools, len(parent)
    chance = (1 / (_CHANGE * _CHANGE), 1 / _CHANGE, 1.0)
    appeal = (_MATCH * _MATCH, _MATCH, 1.0)

    def differences(one: int, other: int) -> int:
        a, b = np.uint32(parent[one]), np.uint32(parent[other])
        return (directions[a] != directions[b]) + (tools[a] != tools[b])

    def cut(place: int) -> float:
        return chance[differences(place - 1, place)] if 0 < place < tasks else 1.0

    begin = below(rng, tasks)
    for _ in range(_TRIES):
        if uniform(rng) < cut(begin):
            break
        begin = below(rng, tasks)
    end = begin + 1
    longest = 1 + below(rng, _TRIES)
    while end < min(tasks, begin + longest) and uniform(rng) >= cut(end):
        end += 1

    for place in range(tasks):
        places[np.uint32(parent[place])] = place
    low, high = 0, tasks
    for place in range(begin, end):
        task = parent[place]
        for arc in range(problem.predecessor_start[task], problem.predecessor_start[task + 1]):
            before = places[problem.predecessors[arc]]
            low = max(low, before + 1 if before < begin else 0)
        for arc in range(problem.successor_start[task], problem.successor_start[task + 1]):
            after = places[problem.successors[arc]]
            high = min(high, after if after >= end else tasks)
    gaps = begin - low + high - end
    if gaps == 0:
        return False

    joins_before = below(rng, 2)
    total, gap = 0.0, 0
    for _ in range(min(2 * gaps, _TRIES)):
        drawn = low + below(rng, gaps)
        drawn += (drawn >= begin) * (end - begin + 1)
        neighbour = min(max(drawn - joins_before, 0), tasks - 1)
        weight = cut(drawn) * appeal[differences(neighbour, begin if joins_before else end - 1)]
        weight /= 2 + max(begin - drawn, drawn - end)
        total += weight
        gap = drawn if uniform(rng) * total <= weight else gap

    # The block and the tasks that it jumps over trade places.
    first, middle, last = (gap, begin, end) if gap < begin else (begin, end, gap)
    for place in range(first, last):
        child[place + (last - middle if place < middle else first - middle)] = parent[place]
    return True
