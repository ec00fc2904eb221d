"""Labels: the beginnings of sequences that may still reach the front, extended one task at a time.

Two beginnings with the same tasks and the same load in their open station have the same future, but for
one change of direction and of tool. Only those are compared: a smaller load is not better than a larger
one, since the task that it lets into the station can lengthen the cycle time.
"""

from typing import Any, NamedTuple

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.exact.bounds import Ceiling
from leaderboard.solvers.exact.caps import Caps
from leaderboard.solvers.exact.task_sets import Steps

LABEL = np.dtype(
    [
        ("load", np.int64),
        ("cycle_time", np.int64),
        ("parent", np.int32),
        ("direction_changes", np.int16),
        ("tool_changes", np.int16),
        ("stations", np.int16),
        ("task", np.int16),
        ("direction", np.int16),
        ("tool", np.int16),
    ],
    align=True,
)
# Labels to extend between two looks at the clock.
_BATCH = 2_000_000
_SPENT = np.iinfo(np.int64).max


class Layer(NamedTuple):
    """The labels of all sets of one size. Those of set s are start[s]:start[s + 1], by rising load."""

    start: np.ndarray
    labels: np.ndarray


class _Arrivals(NamedTuple):
    """Steps by their target: those into set s are step[start[s]:start[s + 1]]. `source` is by step."""

    start: np.ndarray
    step: np.ndarray
    source: np.ndarray


def first_layer(arrays: Arrays) -> Layer:
    """The empty beginning: a full station that is not counted, and a change of each kind that is not."""
    label = (arrays.max_cycle_time, arrays.times.max(), -1, -1, -1, 0, -1, -1, -1)
    return Layer(np.array([0, 1], dtype=np.int64), np.array([label], dtype=LABEL))


def next_layer(
    arrays: Arrays, layer: Layer, steps: Steps, to_come: np.ndarray, ceiling: Ceiling, caps: Caps
) -> Layer:
    sets = len(steps.time_left)
    arrivals = _Arrivals(
        np.concatenate([[0], np.cumsum(np.bincount(steps.target))]),
        np.argsort(steps.target, kind="stable"),
        np.repeat(np.arange(len(steps.start) - 1, dtype=np.int32), np.diff(steps.start)),
    )
    start = np.zeros(sets + 1, dtype=np.int64)
    labels = np.empty(min(len(layer.labels) + 64, caps.room), dtype=LABEL)
    cursors = np.empty((len(arrays.times), 4), dtype=np.int64)
    done = 0
    while done < sets:
        caps.check_time()
        done, full = _extend(
            arrays, layer, steps, arrivals, to_come, ceiling, cursors, Layer(start, labels), done
        )
        if full:
            caps.require(len(labels) + 1)
            # In place, so that the old and the new array are not held together. No view of it exists.
            labels.resize(min(len(labels) * 5 // 4 + 1024, caps.room), refcheck=False)
    labels.resize(start[-1], refcheck=False)
    caps.spend(len(labels))
    return Layer(start, labels)


@kernel
def _extend(
    arrays: Arrays,
    layer: Layer,
    steps: Steps,
    arrivals: _Arrivals,
    to_come: np.ndarray,
    ceiling: Ceiling,
    cursors: np.ndarray,
    into: Layer,
    first_set: int,
) -> tuple[int, bool]:
    """Label a batch of sets. Return the first set that is not done, and whether room ran out.

    Each step into a set yields its labels by rising load: first those whose task opens a station, then
    those that it fits. Merging the steps therefore meets all labels of one load together. The cursor of a
    step is (next load, its first label, its last label + 1, the end of the labels that the task fits).
    """
    old, new, times = layer.labels, into.labels, arrays.times
    table, origin = ceiling
    extended = 0
    for target in range(first_set, len(steps.time_left)):
        if extended > _BATCH:
            return target, False
        first, ways = arrivals.start[target], arrivals.start[target + 1] - arrivals.start[target]
        for way in range(ways):
            step = arrivals.step[first + way]
            source, time = arrivals.source[step], times[steps.task[step]]
            split = end = layer.start[source + 1]
            while split > layer.start[source] and old[split - 1].load + time > arrays.max_cycle_time:
                split -= 1
            cursors[way, 0], cursors[way, 1], cursors[way, 2], cursors[way, 3] = time, split, end, split
            extended += 1 + end - layer.start[source]
        top = into.start[target]
        load = 0
        while load != _SPENT:
            rivals, next_load = top, _SPENT
            work = load + steps.time_left[target]
            fewest = (work - 1) // arrays.max_cycle_time + 1
            for way in range(ways):
                if cursors[way, 0] == load:
                    step = arrivals.step[first + way]
                    task = steps.task[step]
                    opens = load == times[task]
                    for parent in range(cursors[way, 1], cursors[way, 2]):
                        if top == len(new):
                            return target, True
                        label, before = new[top], old[parent]
                        label.load, label.parent, label.task = load, parent, task
                        label.direction, label.tool = arrays.directions[task], arrays.tools[task]
                        label.direction_changes = before.direction_changes + (
                            before.direction != label.direction
                        )
                        label.tool_changes = before.tool_changes + (before.tool != label.tool)
                        label.cycle_time = max(before.cycle_time, load)
                        label.stations = before.stations + opens
                        if _promising(label, work, fewest, to_come, step, table, origin):
                            top = _keep(new, rivals, top)
                    begin = end = layer.start[arrivals.source[step]] if opens else cursors[way, 2]
                    while end < cursors[way, 3] and old[end].load == old[begin].load:
                        end += 1
                    cursors[way, 0] = old[begin].load + times[task] if end > begin else _SPENT
                    cursors[way, 1], cursors[way, 2] = begin, end
                next_load = min(next_load, cursors[way, 0])
            load = next_load
        into.start[target + 1] = top
    return len(steps.time_left), False


@kernel
def _promising(
    label: Any,
    work: int,
    fewest: int,
    to_come: np.ndarray,
    step: int,
    table: np.ndarray,
    origin: tuple[int, int, int],
) -> bool:
    """Whether the bounds allow an ending that no known point weakly dominates.

    `work` is the time to share among the open station and those after it, which are at least `fewest`.
    """
    last = table.shape[2] - 1
    for column in range(1, to_come.shape[1]):
        if column > 1 and to_come[step, column] == to_come[step, column - 1]:
            continue
        x = label.direction_changes + to_come[step, 0] + column - 1 - origin[0]
        y = label.tool_changes + to_come[step, column] - origin[1]
        x, y = min(max(x, 0), table.shape[0] - 1), min(max(y, 0), table.shape[1] - 1)
        stations = fewest
        while True:
            z = min(max(label.stations - 1 + stations - origin[2], 0), last)
            if table[x, y, z] < label.cycle_time:
                break
            if z == last or table[x, y, z] * stations >= work:
                return True
            stations += 1
    return False


@kernel
def _keep(labels: np.ndarray, first: int, top: int) -> int:
    """Add labels[top] to the non-dominated labels[first:top], and return their new end."""
    label = labels[top]
    for index in range(top - 1, first - 1, -1):
        if _dominates(labels[index], label):
            return top
    kept = first
    for index in range(first, top):
        if not _dominates(label, labels[index]):
            labels[kept] = labels[index]
            kept += 1
    labels[kept] = label
    return kept + 1


@kernel
def _dominates(a: Any, b: Any) -> bool:
    """Whether `a` ends no worse than `b` whatever follows, even if it needs a change that `b` does not."""
    return (
        (a.direction_changes + (a.direction != b.direction) <= b.direction_changes)
        & (a.tool_changes + (a.tool != b.tool) <= b.tool_changes)
        & (a.cycle_time <= b.cycle_time)
        & (a.stations <= b.stations)
    )
