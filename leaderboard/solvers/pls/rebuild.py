"""Rebuilding a sequence from left to right by a priority rule.

The rule sees the tasks placed so far and those that are ready. It never sees a complete sequence and never
takes a task back, so what it builds has not been scored until the search evaluates it.
"""

from typing import NamedTuple

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.rng import word

# The weights of the rule, in changes of direction or tool. Times are shares of the maximum cycle time.
_PASSES_TARGET = 8.0
_EXCESS = 50.0
_DEAD_END = 3.5
_IDLE_BEHIND = 4.0
_IDLE_AHEAD = 1.0
_LONG_TASK = 0.3
_OUTSIDE_WINDOW = 1.0
_DISTANCE = 0.025
# The rule chooses among the ready tasks in this many places, which keeps a rebuild linear in the tasks.
HORIZON = 96


class Rule(NamedTuple):
    """`target` is the load that no station should pass; the others weigh the parts of a task's cost."""

    target: int
    direction: float
    tool: float
    idle: float
    followers: float
    noise: float


@kernel
def rebuild(
    problem: Arrays,
    rng: np.ndarray,
    followers: np.ndarray,
    rule: Rule,
    sequence: np.ndarray,
    begin: int,
    end: int,
    scratch: np.ndarray,
) -> None:
    """Choose anew at the places begin..end − 1, and wherever a station would pass the target.

    A chosen task moves forward and the others keep their order, so the sequence stays feasible.
    """
    times, directions, tools, limit = problem.times, problem.directions, problem.tools, problem.max_cycle_time
    start, successors = problem.successor_start, problem.successors
    tasks, target, share = len(sequence), rule.target, 1.0 / limit
    waiting, ready = scratch[0], scratch[1]
    for task in range(tasks):
        waiting[task] = problem.predecessor_start[task + 1] - problem.predecessor_start[task]
    idle_behind, idle_ahead = rule.idle * share * _IDLE_BEHIND, rule.idle * share * _IDLE_AHEAD
    long_task, noise = rule.idle * share * _LONG_TASK, rule.noise / (1 << 24)
    load = released = 0
    direction = tool = -1
    for index in range(tasks):
        task = np.uint32(sequence[index])
        in_window = (begin <= index) & (index < end)
        if in_window | ((target < load + times[task]) & (load + times[task] <= limit)):
            # Most places need no choice, so successors are released only when one does.
            while released < index:
                done = np.uint32(sequence[np.uint32(released)])
                for arc in range(start[done], start[done + 1]):
                    waiting[np.uint32(successors[np.uint32(arc)])] -= 1
                released += 1
            count = 0
            for place in range(index, min(tasks, index + HORIZON)):
                ready[np.uint32(count)] = place
                count += waiting[np.uint32(sequence[np.uint32(place)])] == 0
            shortest = next_shortest = limit + 1
            longest = next_longest = 0
            for each in range(count):
                time = times[np.uint32(sequence[np.uint32(ready[each])])]
                shortest, next_shortest = min(shortest, time), min(next_shortest, max(shortest, time))
                longest, next_longest = max(longest, time), max(next_longest, min(longest, time))

            outside, distance = in_window * _OUTSIDE_WINDOW, (1 - in_window) * _DISTANCE
            bits = word(rng) | np.uint64(1)
            least, pick = np.inf, index
            for each in range(count):
                place = ready[each]
                task = np.uint32(sequence[np.uint32(place)])
                time = times[task]
                opens = load + time > limit
                after = time + load * (1 - opens)
                full = after + (next_shortest if time == shortest else shortest) > target
                bits *= np.uint64(0xD1342543DE82EF95)
                cost = (
                    (directions[task] != direction) * rule.direction
                    + (tools[task] != tool) * rule.tool
                    + (after > target) * (_PASSES_TARGET + _EXCESS * share * (after - target))
                    + opens * (target - load) * idle_behind
                    + full * (target - after) * idle_ahead
                    - time * long_task
                    - followers[task] * rule.followers
                    + (place >= end) * outside
                    + (place - index) * distance
                    + np.int64(bits >> np.uint64(40)) * noise
                )
                # A dead end: no next task stays within the target, and none is long enough to open a station.
                stuck = full & (after + (next_longest if time == longest else longest) <= limit)
                if stuck & (cost < least):
                    for arc in range(start[task], start[task + 1]):
                        later = np.uint32(successors[np.uint32(arc)])
                        if waiting[later] == 1 and not target < after + times[later] <= limit:
                            break
                    else:
                        cost += _DEAD_END
                pick = place if cost < least else pick
                least = min(least, cost)
            task = np.uint32(sequence[pick])
            for place in range(pick, index, -1):
                sequence[np.uint32(place)] = sequence[np.uint32(place - 1)]
            sequence[index] = task
        load = times[task] + load * (load + times[task] <= limit)
        direction, tool = directions[task], tools[task]
