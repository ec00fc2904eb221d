"""Changing the arcs of an outline at random, one at a time, until the graph meets its targets."""

from typing import NamedTuple

import numpy as np

from generator.compiled import kernel
from generator.shaping.outline import Outline
from generator.shaping.sketch import (
    AFTER,
    ARCS,
    BEFORE,
    BOTTLENECKS,
    CHAIN_TASKS,
    DEPTH,
    LOOSE_ENDS,
    NO_TASK,
    PAIRS,
    WORK,
    Sketch,
    neighbour,
    refresh,
    swap_arc,
)
from generator.shaping.targets import Targets
from generator.stream import Stream

_STEPS_AT_ONCE = 1024
# The mean of Scholl's graphs, in hundredths. A graph leans toward it if its arcs are left open.
_USUAL_PREDECESSORS = 127
_NO_ARC = (NO_TASK, NO_TASK)
_ADD, _REMOVE = 0, 1


class Outcome(NamedTuple):
    """The last graph of a search. `miss` is 0 if it meets the targets; `counts` are as `Targets.ranges`."""

    miss: int
    counts: tuple[int, ...]
    outline: Outline
    work: int


class _Rules(NamedTuple):
    """`limits` holds each target's lowest and highest count. `exits` are the last tasks of any modules."""

    limits: np.ndarray
    exits: np.ndarray
    usual_arcs: int
    tidiness: int


def search(targets: Targets, outline: Outline, stream: Stream, most_work: int, *, mixing: int) -> Outcome:
    """Once the targets are met, `mixing` more steps keep to them. The search gives up when it stops gaining.

    Work is counted and not timed, so that every machine finds the same graph.
    """
    sketch, tasks = Sketch.of(outline), targets.tasks
    rules = _Rules(
        np.array([(each[0], each[-1]) if each else (0, tasks**2) for each in targets.ranges], np.int64),
        np.cumsum(outline.module_sizes if targets.modules else [], dtype=np.int64) - 1,
        (targets.arcs[0] + targets.arcs[-1]) // 2 if targets.arcs else tasks * _USUAL_PREDECESSORS // 100,
        tidiness=1,
    )
    patience = 10_000 + 20 * tasks
    least, stalled = None, 0
    while miss := _walk(sketch, rules, stream.words(3 * _STEPS_AT_ONCE)):
        least, stalled = (miss, 0) if least is None or miss < least else (least, stalled + _STEPS_AT_ONCE)
        if stalled > patience or sketch.counts[WORK] > most_work:
            break
        if stalled > patience // 4:
            rules = rules._replace(tidiness=0)
    if not miss:
        _walk(sketch, rules._replace(tidiness=1), stream.words(3 * mixing))
    counts = sketch.counts.tolist()
    return Outcome(miss, tuple(counts[: DEPTH + 1]), Outline(outline.module_sizes, sketch.arcs), counts[WORK])


@kernel
def _walk(sketch: Sketch, rules: _Rules, words: np.ndarray) -> int:
    """Spend three words on each step, and return how far the graph then is from its targets.

    A step stays if it costs nothing. The longer no step changes the cost, the more one may cost. A graph that
    meets its targets never leaves them.
    """
    counts = sketch.counts
    miss = _near_miss(counts, rules.limits) + _far_miss(counts, rules.limits, sketch.at_height)
    cost, idle = miss + _untidiness(counts, rules), 0
    for step in range(0, len(words), 3):
        idle += 1
        old, new = _propose(sketch, rules, words[step], words[step + 1], words[step + 2])
        if old == new:
            continue
        swap_arc(sketch, old, new)
        # Most steps fail on the measures that are quick to count, and so need no refresh.
        new_miss, untidiness = _near_miss(counts, rules.limits), _untidiness(counts, rules)
        allowed = cost + idle // 32 - untidiness
        allowed = allowed if miss else min(allowed, 0)
        is_promising = new_miss <= allowed
        if is_promising and refresh(sketch, (old[0], new[0])):
            new_miss += _far_miss(counts, rules.limits, sketch.at_height)
            if new_miss <= allowed or (miss and not new_miss):
                idle = idle if new_miss + untidiness == cost else 0
                miss, cost = new_miss, new_miss + untidiness
                continue
        swap_arc(sketch, new, old)
        if is_promising:
            refresh(sketch, (old[0], new[0]))
    return miss


@kernel
def _propose(
    sketch: Sketch, rules: _Rules, task_word: int, other_word: int, word: int
) -> tuple[tuple[int, int], tuple[int, int]]:
    """An arc of one task to remove, one to add, or both. A new arc is likelier to be short than long."""
    tasks, size, exits = sketch.tasks, len(sketch.tasks), rules.exits
    task, side, kind = task_word % size, word & 1, word >> 1 & 3
    digits = 1
    while 1 << digits < size:
        digits += 1
    span = 2 << min((word >> 3 & 255) % digits, task_word // size % digits)
    if len(exits) and not word >> 11 & 15:
        task, side, span = exits[task_word % len(exits)], AFTER, size
    elif sketch.counts[BOTTLENECKS] > rules.limits[BOTTLENECKS, 1] and not word >> 30:
        # Few steps would undo a bottleneck by chance, so a quarter of them start beside one.
        while not tasks[task].is_bottleneck:
            task = (task + 1) % size
        task = neighbour(sketch.neighbours, task, 1 - side, (word >> 15) % tasks[task].degree[1 - side])
    room, degree = size - 1 - task if side == AFTER else task, tasks[task].degree[side]
    old = new = _NO_ARC
    if kind != _ADD and degree:
        other = neighbour(sketch.neighbours, task, side, (word >> 15) % degree)
        old = min(task, other), max(task, other)
    if kind != _REMOVE and room:
        distance = 1 + other_word % min(span, room)
        new = before, after = (task, task + distance) if side == AFTER else (task - distance, task)
        is_full = max(tasks[before].degree[AFTER], tasks[after].degree[BEFORE]) == sketch.neighbours.shape[2]
        is_known = old == _NO_ARC and sketch.later[before, after >> 6] >> np.uint64(after & 63) & np.uint64(1)
        leaves_module = before < tasks[before].last_of_module < after
        if is_full or is_known or leaves_module:
            return _NO_ARC, _NO_ARC
    # With modules, every task must keep a successor, so that it leads to the last task of its module.
    if len(exits) and old != _NO_ARC and old[0] != new[0] and tasks[old[0]].degree[AFTER] == 1:
        return _NO_ARC, _NO_ARC
    return old, new


@kernel
def _near_miss(counts: np.ndarray, limits: np.ndarray) -> int:
    """The cost of the measures that a step changes only near its arcs."""
    miss = 0
    for measure, weight in ((CHAIN_TASKS, 8), (BOTTLENECKS, 24), (ARCS, 8)):
        miss += weight * max(0, limits[measure, 0] - counts[measure], counts[measure] - limits[measure, 1])
    return miss


@kernel
def _far_miss(counts: np.ndarray, limits: np.ndarray, at_height: np.ndarray) -> int:
    """The cost of the order strength and the depth. Each task above the depth that is wanted counts."""
    pairs = max(0, limits[PAIRS, 0] - counts[PAIRS], counts[PAIRS] - limits[PAIRS, 1])
    miss = -(-32 * pairs // len(at_height)) + 16 * max(0, limits[DEPTH, 0] - counts[DEPTH])
    for height in range(limits[DEPTH, 1] + 1, counts[DEPTH] + 1):
        miss += 8 * at_height[height]
    return miss


@kernel
def _untidiness(counts: np.ndarray, rules: _Rules) -> int:
    """Most real products have few tasks that lack a predecessor or a successor."""
    return rules.tidiness * (2 * counts[LOOSE_ENDS] + abs(counts[ARCS] - rules.usual_arcs))
