"""A graph whose arcs can be changed one at a time, and which keeps its measures up to date."""

from typing import NamedTuple

import numpy as np

from generator.compiled import kernel
from generator.graph import count_bits
from generator.shaping.outline import Outline

# The two sides of a task.
AFTER, BEFORE = 0, 1
# The places in `Sketch.counts`. The first five are in the order of `Targets.ranges`.
PAIRS, CHAIN_TASKS, BOTTLENECKS, ARCS, DEPTH, LOOSE_ENDS, WORK = range(7)
NO_TASK = -1
_LEAST_ROOM_FOR_NEIGHBOURS = 64
_TASK = np.dtype(
    [
        ("degree", np.int32, 2),
        ("followers", np.int32),
        ("height", np.int32),
        ("last_of_module", np.int32),
        ("in_chain", np.bool_),
        ("is_bottleneck", np.bool_),
        ("is_stale", np.bool_),
    ],
    align=True,
)


class Sketch(NamedTuple):
    """Tasks count from 0, and every arc leads to a higher number.

    `neighbours[task, side]` starts with the task's direct neighbours on that side. Row t of `later` holds
    the tasks after t as bits, and its one extra row is scratch. A task's height is the number of tasks on the
    longest path from it, and `at_height` counts the tasks of each height.
    """

    tasks: np.ndarray
    neighbours: np.ndarray
    later: np.ndarray
    at_height: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, outline: Outline) -> "Sketch":
        size = sum(outline.module_sizes)
        tasks = np.zeros(size, _TASK)
        tasks["last_of_module"] = np.repeat(np.cumsum(outline.module_sizes) - 1, outline.module_sizes)
        tasks["is_stale"] = True
        arcs = np.array(outline.arcs, dtype=np.int64).reshape(-1, 2)
        room = max(_LEAST_ROOM_FOR_NEIGHBOURS, np.bincount(arcs.ravel(), minlength=1).max())
        sketch = cls(
            tasks,
            np.zeros((size, 2, room), np.int16),
            np.zeros((size + 1, (size + 63) // 64), np.uint64),
            np.zeros(size + 1, np.int64),
            np.zeros(WORK + 1, np.int64),
        )
        sketch.at_height[0], sketch.counts[LOOSE_ENDS] = size, 2 * size
        for before, after in outline.arcs:
            swap_arc(sketch, (NO_TASK, NO_TASK), (before, after))
        refresh(sketch, (NO_TASK, size - 1))
        return sketch

    @property
    def arcs(self) -> list[tuple[int, int]]:
        degrees = self.tasks["degree"][:, AFTER].tolist()
        return [
            (before, after)
            for before, degree in enumerate(degrees)
            for after in self.neighbours[before, AFTER, :degree].tolist()
        ]


@kernel
def neighbour(neighbours: np.ndarray, task: int, side: int, place: int) -> int:
    """As a 64-bit number like every other task, so that no kernel is compiled twice."""
    return int(np.int64(neighbours[task, side, place]))


@kernel
def swap_arc(sketch: Sketch, old: tuple[int, int], new: tuple[int, int]) -> None:
    """Remove one arc and add another; either may be no arc. PAIRS and DEPTH then need `refresh`."""
    tasks, neighbours, counts = sketch.tasks, sketch.neighbours, sketch.counts
    for side in range(2):
        task = old[side]
        if task != NO_TASK:
            left = tasks[task].degree[side] - 1
            for place in range(left):
                if neighbours[task, side, place] == old[1 - side]:
                    neighbours[task, side, place] = neighbours[task, side, left]
            tasks[task].degree[side] = left
            counts[LOOSE_ENDS] += left == 0
        task = new[side]
        if task != NO_TASK:
            counts[LOOSE_ENDS] -= tasks[task].degree[side] == 0
            neighbours[task, side, tasks[task].degree[side]] = new[1 - side]
            tasks[task].degree[side] += 1
    counts[ARCS] += (new[0] != NO_TASK) - (old[0] != NO_TASK)
    for task in old + new:
        if task != NO_TASK:
            _classify(tasks, neighbours, counts, task)
            for side in range(2):
                for place in range(tasks[task].degree[side]):
                    _classify(tasks, neighbours, counts, neighbour(neighbours, task, side, place))


@kernel
def _classify(tasks: np.ndarray, neighbours: np.ndarray, counts: np.ndarray, task: int) -> None:
    """Whether the task is in a chain or a bottleneck, as `generator.structure` defines them."""
    own = tasks[task]
    is_plain = own.degree[AFTER] <= 1 and own.degree[BEFORE] <= 1
    in_chain, is_bottleneck = False, own.degree[AFTER] > 1 and own.degree[BEFORE] > 1
    counts[WORK] += 1
    for side in range(2 if is_plain or is_bottleneck else 0):
        dependants = 0
        for place in range(own.degree[side]):
            other = tasks[neighbours[task, side, place]]
            dependants += other.degree[1 - side] == 1
            in_chain |= is_plain and other.degree[AFTER] <= 1 and other.degree[BEFORE] <= 1
        is_bottleneck &= dependants > 1
        counts[WORK] += own.degree[side] // 4
    counts[CHAIN_TASKS] += int(in_chain) - int(own.in_chain)
    counts[BOTTLENECKS] += int(is_bottleneck) - int(own.is_bottleneck)
    own.in_chain, own.is_bottleneck = in_chain, is_bottleneck


@kernel
def refresh(sketch: Sketch, changed: tuple[int, int]) -> bool:
    """Bring PAIRS and DEPTH up to date, after up to two tasks have got other successors.

    Stops and returns False at an arc that follows from others. Undo the change then, and refresh again.
    """
    tasks, neighbours, later, at_height, counts = sketch
    for task in changed:
        if task != NO_TASK:
            tasks[task].is_stale = True
    scratch, words = len(tasks), later.shape[1]
    for task in range(max(changed[0], changed[1]), -1, -1):
        own = tasks[task]
        if not own.is_stale:
            continue
        counts[WORK] += (1 + own.degree[AFTER]) * (8 + words - (task >> 6)) // 8
        height = 1
        for word in range(task >> 6, words):
            later[scratch, word] = 0
        for place in range(own.degree[AFTER]):
            after = neighbours[task, AFTER, place]
            height = max(height, 1 + tasks[after].height)
            for word in range(after >> 6, words):
                later[scratch, word] |= later[after, word]
        for place in range(own.degree[AFTER]):
            after = neighbours[task, AFTER, place]
            bit = np.uint64(1) << np.uint64(after & 63)
            if later[scratch, after >> 6] & bit:
                return False
            later[scratch, after >> 6] |= bit
        has_changed, followers = height != own.height, 0
        for word in range(task >> 6, words):
            has_changed |= later[task, word] != later[scratch, word]
            later[task, word] = later[scratch, word]
            followers += count_bits(later[task, word])
        counts[PAIRS] += followers - own.followers
        at_height[own.height] -= 1
        at_height[height] += 1
        counts[DEPTH] = max(counts[DEPTH], height)
        own.followers, own.height, own.is_stale = followers, height, False
        for place in range(own.degree[BEFORE] if has_changed else 0):
            tasks[neighbours[task, BEFORE, place]].is_stale = True
    while not at_height[counts[DEPTH]]:
        counts[DEPTH] -= 1
    return True
