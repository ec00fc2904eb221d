"""The priority rule: which ready task comes next.

It sees the open station, the task placed last and the ready tasks, and never a complete sequence. It is
written for the compiler to vectorise: 32-bit columns padded to whole vectors, and loops without branches.
Rounding can sway a choice, but never a score.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, int32, uint64

from generator.compiled import kernel
from leaderboard.solvers.rng import below

# The weights of the rule, in changes of direction or tool. Times are shares of the maximum cycle time.
_PASSES_TARGET = 24.0
_EXCESS = 150.0
_DEAD_END = 2.2
_IDLE_BEHIND = 8.0
_IDLE_AHEAD = 3.2
_LONG_TASK = 1.0
_OPENER = 0.5
_OUTSIDE_WINDOW = 1.3
_DISTANCE = 0.005
# The rule chooses among the ready tasks in this many places, which keeps a rebuild linear in the tasks.
HORIZON = 128
VECTOR = 32
DRAWS = 2048
NEVER = 2**31 - 1
# The rows of `columns`. PLACE is indexed by task, and the others by place in the old sequence.
TASK, PLACE, WAITING, TIME, DIRECTION, TOOL, FOLLOWERS = range(7)


class Rule(NamedTuple):
    """`target` is the load that no station should pass; the others weigh the parts of a task's cost."""

    target: int
    direction: float
    tool: float
    idle: float
    followers: float
    noise: float


class Scale(NamedTuple):
    """The rule drops `shift` bits of every time. `share` is 1 ÷ the maximum cycle time after that."""

    shift: int
    share: float
    max_cycle_time: int


class Position(NamedTuple):
    """How far a rebuild has come. `last`, `first` and `end` are places in the old sequence."""

    open_load: int
    # The task that was placed last, and the earliest task that is not placed yet.
    last: int
    first: int
    # The end of the window, or −1 outside it.
    end: int


@kernel
def cheapest(
    rng: np.ndarray, columns: np.ndarray, draws: np.ndarray, scale: Scale, rule: Rule, position: Position
) -> int:
    """The old place of the ready task of least cost."""
    (shift, share, max_cycle_time), (open_load, last, first, end) = scale, position
    count = min(HORIZON, (columns.shape[1] - 1 - first) // VECTOR * VECTOR)
    shortest, longest = int32(NEVER), int32(0)
    for step in range(count):
        old = uint64(first) + uint64(step)
        ready, whole = columns[WAITING, old] == 0, columns[TIME, old]
        shortest = min(shortest, whole if ready else int32(NEVER))
        longest = max(longest, whole if ready else int32(0))
    # A task cannot follow itself, so the shortest and the longest look at the runners-up.
    next_shortest, next_longest = int32(NEVER), int32(0)
    for step in range(count):
        old = uint64(first) + uint64(step)
        ready, whole = columns[WAITING, old] == 0, columns[TIME, old]
        next_shortest = min(next_shortest, whole if ready & (whole > shortest) else int32(NEVER))
        next_longest = max(next_longest, whole if ready & (whole < longest) else int32(0))

    limit, load, zero = float32(max_cycle_time >> shift), float32(open_load >> shift), float32(0)
    target = float32(rule.target >> shift)
    direction, tool = columns[DIRECTION, max(last, 0)], columns[TOOL, max(last, 0)]
    turn, swap = float32(rule.direction * (last >= 0)), float32(rule.tool * (last >= 0))
    passes, excess, dead_end = float32(_PASSES_TARGET), float32(_EXCESS * share), float32(_DEAD_END)
    idle_behind = float32(rule.idle * share * _IDLE_BEHIND) * (target - load)
    idle_ahead, long_task = float32(rule.idle * share * _IDLE_AHEAD), float32(rule.idle * share * _LONG_TASK)
    outside, distance = float32(_OUTSIDE_WINDOW * (end >= 0)), float32(_DISTANCE)
    followers, noise = float32(rule.followers * 2.0**-16), float32(rule.noise)
    opener = float32(_OPENER * share)
    inside = int32(end - first)
    drawn = uint64(below(rng, DRAWS))

    least = int32(NEVER)
    for step in range(count):
        old = uint64(first) + uint64(step)
        whole = columns[TIME, old]
        time = float32(whole)
        opens = load + time > limit
        after = time if opens else load + time
        full = after + float32(next_shortest if whole == shortest else shortest) > target
        closable = after + float32(next_longest if whole == longest else longest) > limit
        cost = draws[drawn + uint64(step)] * noise + float32(int32(step)) * distance
        cost -= time * long_task + float32(columns[FOLLOWERS, old]) * followers
        cost += turn if columns[DIRECTION, old] != direction else zero
        cost += swap if columns[TOOL, old] != tool else zero
        cost += outside if int32(step) >= inside else zero
        cost += idle_behind + opener * time if opens else zero
        cost += passes + excess * (after - target) if after > target else zero
        cost += idle_ahead * (target - after) if full & (after <= target) else zero
        # No ready task would then stay within the target, and none is long enough to open a station.
        cost += dead_end if full & (not closable) else zero
        # The step rides in the low bits, so that one minimum finds both.
        key = int32(int32(cost * float32(4096)) * HORIZON + step)
        least = min(least, key if columns[WAITING, old] == 0 else int32(NEVER))
    return first + int(least & (HORIZON - 1))


@kernel
def choose(
    rng: np.ndarray,
    columns: np.ndarray,
    draws: np.ndarray,
    shift: int,
    share: float,
    rule: Rule,
    max_cycle_time: int,
    open_load: int,
    last: int,
    first: int,
    end: int,
) -> int:
    """`cheapest`, for programs that give the fields of a `Scale` and a `Position` one by one."""
    scale, position = Scale(shift, share, max_cycle_time), Position(open_load, last, first, end)
    return cheapest(rng, columns, draws, scale, rule, position)
