"""Moving a block of neighbouring tasks to another place in a sequence."""

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.rng import below, uniform

# Each change of direction or tool at a joint makes it this many times likelier to be cut.
_CHANGE = 4.0
_MATCH = 4.0
_LONGER = 1.6
_NEAR = 6.0
_DRAG = 0.2
_DRAG_PLACES = 8
_DRAWS = 8


@kernel
def move_block(
    problem: Arrays, rng: np.ndarray, parent: np.ndarray, child: np.ndarray, scratch: np.ndarray
) -> bool:
    """Make `child`, a copy of `parent`, differ by one block. Say whether the block drawn could move.

    Blocks tend to end where the parent changes direction or tool, and to land with one end beside a task
    like it. The other end and the gap left behind are not looked at: this draws a move, and scores none.
    """
    directions, tools, tasks = problem.directions, problem.tools, len(parent)
    places, moving = scratch[0], scratch[1]
    chance = (1 / (_CHANGE * _CHANGE), 1 / _CHANGE, 1.0)
    appeal = (_MATCH * _MATCH, _MATCH, 1.0)

    def differences(one: int, other: int) -> int:
        a, b = np.uint32(parent[one]), np.uint32(parent[other])
        return (directions[a] != directions[b]) + (tools[a] != tools[b])

    def cut(place: int) -> float:
        return chance[differences(place - 1, place)] if 0 < place < tasks else 1.0

    begin = below(rng, tasks)
    for _ in range(_DRAWS):
        if uniform(rng) < cut(begin):
            break
        begin = below(rng, tasks)
    end = begin + 1
    longest = 1 + below(rng, _DRAWS)
    while end < min(tasks, begin + longest) and uniform(rng) * _LONGER >= cut(end):
        end += 1

    for place in range(tasks):
        places[np.uint32(parent[place])] = place
        moving[place] = 0
    low, high = 0, tasks
    for place in range(begin, end):
        task = parent[place]
        moving[task] = 1
        for arc in range(problem.predecessor_start[task], problem.predecessor_start[task + 1]):
            before = places[problem.predecessors[arc]]
            low = max(low, before + 1 if before < begin else 0)
        for arc in range(problem.successor_start[task], problem.successor_start[task + 1]):
            after = places[problem.successors[arc]]
            high = min(high, after if after >= end else tasks)
    drags = uniform(rng) < _DRAG
    if drags:
        low, high = max(0, low - _DRAG_PLACES), min(tasks, high + _DRAG_PLACES)
    gaps = begin - low + high - end
    if gaps == 0:
        return False

    joins_before = below(rng, 2)
    total, gap = 0.0, 0
    for _ in range(min(2 * gaps, _DRAWS)):
        drawn = low + below(rng, gaps)
        drawn += (drawn >= begin) * (end - begin + 1)
        neighbour = min(max(drawn - joins_before, 0), tasks - 1)
        weight = cut(drawn) * appeal[differences(neighbour, begin if joins_before else end - 1)]
        weight /= _NEAR + max(begin - drawn, drawn - end)
        total += weight
        gap = drawn if uniform(rng) * total <= weight else gap

    earlier = gap < begin
    first, last = (gap, end) if earlier else (begin, gap)
    if drags:
        # Whatever the block would jump over against a precedence goes with it.
        start = problem.predecessor_start if earlier else problem.successor_start
        related = problem.predecessors if earlier else problem.successors
        for step in range(last - first):
            task = parent[last - 1 - step if earlier else first + step]
            if moving[task]:
                for arc in range(start[task], start[task + 1]):
                    moving[related[arc]] = 1
    filled = first
    for goes_first in (earlier, not earlier):
        for place in range(first, last):
            if moving[parent[place]] == goes_first:
                child[filled] = parent[place]
                filled += 1
    return True
