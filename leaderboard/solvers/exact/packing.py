"""The shortest cycle time with which a sequence can still end, whatever its changes of direction and tool.

It is worked out backward for every set of tasks, every load of the open station and every number of stations
still to open. That takes much memory, so a search uses it only where its cap on labels leaves room.
"""

from typing import NamedTuple

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.exact.caps import Caps
from leaderboard.solvers.exact.task_sets import Steps

IMPOSSIBLE = np.iinfo(np.uint16).max
# A cell takes two bytes.
_CELLS_PER_LABEL = 8
# With fewer steps than this, the tables cost more than they save.
_USEFUL_FROM = 20_000


class Packing(NamedTuple):
    """For the sets of one size: `cycle_time[set, extra, load]` opens at most `fewest[set] + extra` stations.

    The last `extra` allows any number of stations. An index past the end reads the last cell.
    """

    cycle_time: np.ndarray
    fewest: np.ndarray


def no_bound(arrays: Arrays, steps: Steps) -> Packing:
    fewest = np.maximum(steps.time_left - 1, 0) // arrays.max_cycle_time
    return Packing(np.zeros((1, 1, 1), np.uint16), fewest)


def packing_to_come(arrays: Arrays, layers: list[Steps], caps: Caps) -> list[Packing]:
    """A bound for the sets that each layer of steps leads to. Without room, every bound is 0."""
    limit = arrays.max_cycle_time
    unbounded = [no_bound(arrays, steps) for steps in layers]
    fewest = [each.fewest for each in unbounded]
    # A front seldom reaches beyond one and a half times the fewest stations.
    shapes = [(len(each), 3 + int(each.mean()) // 2, limit + 1) for each in fewest]
    cells = sum(sets * extras * loads for sets, extras, loads in shapes)
    useful = sum(len(steps.task) for steps in layers) >= _USEFUL_FROM
    if not useful or limit >= IMPOSSIBLE or cells > _CELLS_PER_LABEL * caps.room:
        return unbounded

    bounds = [Packing(np.arange(limit + 1, dtype=np.uint16).reshape(1, 1, -1), fewest[-1])]
    for size in range(len(layers) - 2, -1, -1):
        caps.check_time()
        bounds.append(Packing(np.full(shapes[size], IMPOSSIBLE, np.uint16), fewest[size]))
        _step_back(layers[size + 1], arrays.times, bounds[-2], bounds[-1])
    return bounds[::-1]


@kernel
def _step_back(steps: Steps, times: np.ndarray, later: Packing, out: Packing) -> None:
    after, before = later.cycle_time, out.cycle_time
    sets, extras, loads = before.shape
    last = after.shape[1] - 1
    for source in range(sets):
        for extra in range(extras):
            row = before[source, extra]
            for step in range(steps.start[source], steps.start[source + 1]):
                target, time = steps.target[step], times[steps.task[step]]
                spare = out.fewest[source] + extra - later.fewest[target] if extra < extras - 1 else last + 1
                if spare >= 0:
                    joined = after[target, min(spare, last), time:]
                    for load in range(loads - time):
                        row[load] = min(row[load], joined[load])
                if spare >= 1:
                    opened = after[target, min(spare - 1, last), time]
                    for load in range(np.uint64(loads - time), np.uint64(loads)):
                        row[load] = min(row[load], max(np.uint16(load), opened))
