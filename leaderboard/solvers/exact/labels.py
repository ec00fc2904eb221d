"""Labels: the beginnings of sequences that may still reach the front, extended one task at a time.

Two beginnings with the same tasks and the same load in their open station have the same future, but for
one change of direction and of tool. Only those are compared: a smaller load is not better than a larger
one, since the task that it lets into the station can lengthen the cycle time.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.exact.bounds import FEWEST_TURNS, Ceiling
from leaderboard.solvers.exact.caps import Caps
from leaderboard.solvers.exact.packing import Packing, no_bound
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
# Where one step into a set stands: the labels begin:end of its source give the next `load`. The labels of
# the source start at `lightest`, and the step's task fits in the open station of those before `fitting_end`.
_CURSOR = np.dtype(
    [(name, np.int64) for name in ("step", "task", "time", "load", "begin", "end", "lightest", "fitting_end")]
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


class _Outlook(NamedTuple):
    """All that bounds the endings of the labels of one layer."""

    changes: np.ndarray
    packing: Packing
    ceiling: Ceiling


def next_layer(
    arrays: Arrays,
    layer: Layer,
    steps: Steps,
    to_come: np.ndarray,
    ceiling: Ceiling,
    caps: Caps,
    packing: Packing | None = None,
) -> Layer:
    outlook = _Outlook(to_come, packing or no_bound(arrays, steps), ceiling)
    sets = len(steps.time_left)
    arrivals = _Arrivals(
        np.concatenate([[0], np.cumsum(np.bincount(steps.target))]),
        np.argsort(steps.target, kind="stable"),
        np.repeat(np.arange(len(steps.start) - 1, dtype=np.int32), np.diff(steps.start)),
    )
    start = np.zeros(sets + 1, dtype=np.int64)
    labels = np.empty(min(len(layer.labels) + 64, caps.room), dtype=LABEL)
    done = 0
    while done < sets:
        caps.check_time()
        done, full = _extend(arrays, layer, steps, arrivals, outlook, Layer(start, labels), done)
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
    outlook: _Outlook,
    into: Layer,
    first_set: int,
) -> tuple[int, bool]:
    """Label a batch of sets. Return the first set that is not done, and whether room ran out.

    Each step into a set yields its labels by rising load: first those whose task opens a station, then
    those that it fits. Merging the steps therefore meets all labels of one load together.

    The helpers are inner functions, because a call with arrays for arguments costs more than they do.
    """
    old, new, limit = layer.labels, into.labels, arrays.max_cycle_time
    to_come, (packed, fewest_to_open), (table, origin) = outlook
    first_x, first_y, first_z = origin
    cursors = np.empty(len(arrays.times), dtype=_CURSOR)
    last_z, last_extra = table.shape[2] - 1, packed.shape[1] - 1

    def promising(
        label: Any, step: uint64, work: int, fewest: int, row: uint64, cell: uint64, base: int
    ) -> bool:
        """Whether the bounds allow an ending that no known point weakly dominates.

        `work` is the time to share among the open station and those to open, which are at least `fewest`.
        """
        for column in range(1, to_come.shape[1]):
            if column > 1 and to_come[step, column] == to_come[step, column - 1]:
                continue
            x = label.direction_changes + to_come[step, FEWEST_TURNS] + column - 1 - first_x
            y = label.tool_changes + to_come[step, column] - first_y
            x, y = min(max(x, 0), table.shape[0] - 1), min(max(y, 0), table.shape[1] - 1)
            more = fewest
            while True:
                z = min(max(label.stations + more - first_z, 0), last_z)
                allowed = table[uint64(x), uint64(y), uint64(z)]
                if allowed < label.cycle_time:
                    break
                if z == last_z or (
                    allowed * (more + 1) >= work
                    and allowed >= packed[row, uint64(min(more - base, last_extra)), cell]
                ):
                    return True
                more += 1
        return False

    def keep(first: int, top: int) -> int:
        """Add new[top] to the non-dominated new[first:top], and return their new end."""
        label = new[uint64(top)]
        for index in range(top - 1, first - 1, -1):
            if _dominates(new[uint64(index)], label):
                return top
        kept = first
        for index in range(first, top):
            if not _dominates(label, new[uint64(index)]):
                new[uint64(kept)] = new[uint64(index)]
                kept += 1
        new[uint64(kept)] = label
        return kept + 1

    extended = 0
    for target in range(first_set, len(steps.time_left)):
        if extended > _BATCH:
            return target, False
        ways = arrivals.start[target + 1] - arrivals.start[target]
        for way in range(ways):
            cursor = cursors[way]
            cursor.step = arrivals.step[arrivals.start[target] + way]
            source, cursor.task = arrivals.source[cursor.step], steps.task[cursor.step]
            cursor.load = cursor.time = arrays.times[cursor.task]
            cursor.lightest, cursor.end = layer.start[source], layer.start[source + 1]
            cursor.fitting_end = cursor.end
            while (
                cursor.fitting_end > cursor.lightest
                and old[cursor.fitting_end - 1].load + cursor.time > limit
            ):
                cursor.fitting_end -= 1
            cursor.begin = cursor.fitting_end
            extended += 1 + cursor.end - cursor.lightest
        top, row, base = into.start[target], uint64(min(target, len(packed) - 1)), fewest_to_open[target]
        load = _SPENT
        for way in range(ways):
            load = min(load, cursors[way].load)
        while load != _SPENT:
            rivals, next_load, cell = top, _SPENT, uint64(min(load, packed.shape[2] - 1))
            work = load + steps.time_left[target]
            fewest = base + (work > (base + 1) * limit)
            # A cycle time that is bound to come counts at once, so that more labels compare as equal.
            least_cycle_time = max(load, packed[row, last_extra, cell])
            for way in range(ways):
                cursor = cursors[uint64(way)]
                if cursor.load == load:
                    opens, task = load == cursor.time, uint64(cursor.task)
                    for parent in range(cursor.begin, cursor.end):
                        if top == len(new):
                            return target, True
                        label, before = new[uint64(top)], old[uint64(parent)]
                        label.load, label.parent, label.task = load, parent, task
                        label.direction, label.tool = arrays.directions[task], arrays.tools[task]
                        label.direction_changes = before.direction_changes + (
                            before.direction != label.direction
                        )
                        label.tool_changes = before.tool_changes + (before.tool != label.tool)
                        label.cycle_time = max(before.cycle_time, least_cycle_time)
                        label.stations = before.stations + opens
                        if promising(label, uint64(cursor.step), work, fewest, row, cell, base):
                            top = keep(rivals, top)
                    begin = end = cursor.lightest if opens else cursor.end
                    while end < cursor.fitting_end and old[uint64(end)].load == old[uint64(begin)].load:
                        end += 1
                    cursor.load = old[uint64(begin)].load + cursor.time if end > begin else _SPENT
                    cursor.begin, cursor.end = begin, end
                next_load = min(next_load, cursor.load)
            load = next_load
        into.start[target + 1] = top
    return len(steps.time_left), False


@kernel
def _dominates(a: Any, b: Any) -> bool:
    """Whether `a` ends no worse than `b` whatever follows, even if it needs a change that `b` does not."""
    return (
        (a.direction_changes + (a.direction != b.direction) <= b.direction_changes)
        & (a.tool_changes + (a.tool != b.tool) <= b.tool_changes)
        & (a.cycle_time <= b.cycle_time)
        & (a.stations <= b.stations)
    )
