"""How hard it will be to fill the remaining stations, in a model that knows the times and no precedences.

The model draws tasks at random and keeps the sequences whose stations all stay within the target. Each task
has a weight, and idle time has a price. They are fitted until every task is used equally often and the mean
idle time is what the target allows. Minus the logarithm of a weight is then a cost: a short task is dear
where gaps need filling, and a long one where it is needed to open a station.
"""

from typing import NamedTuple

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays

# Loads are rounded to this many cells.
_CELLS = 128
_ROUNDS = 10
# Going backward, a station must reach a least load. This many levels of it are told apart.
LEVELS = 12
_TINY = 1e-30


class Outlook(NamedTuple):
    """Costs for one target. A load L lies in the cell round(L × `cells_per_time`)."""

    cells_per_time: float
    idle_price: float
    # By task: the cost of using it, and of a station before it that it does not fit.
    task_price: np.ndarray
    opened_by: np.ndarray
    # By cell: the cost of finding a task that opens the next station.
    closed_at: np.ndarray
    # By level and cell: the cost of filling the station further. Row 0 is forward; the others are backward.
    filled_from: np.ndarray


@kernel
def outlook_of(problem: Arrays, cycle_time: int, stations: int) -> Outlook:
    times, tasks = problem.times, len(problem.times)
    unit = max(1.0, cycle_time / _CELLS)
    full = int(cycle_time / unit + 0.5)
    # From this cell on, every task would fit in the station of a line that is not held to the target.
    limit = min(int(problem.max_cycle_time / unit + 0.5), 2 * full)
    size, share, total_time = np.empty(tasks, np.int64), np.zeros(full + 1), 0
    for task in range(tasks):
        size[task] = max(1, int(times[task] / unit + 0.5))
        share[size[task]] += 1 / tasks
        total_time += times[task]
    wanted_idle = cycle_time - total_time / stations + 0.5

    # By size of task. `weight` is that of all tasks of the size together.
    weight, before, after = share.copy(), np.ones(full + 1), np.ones(full + 1)
    # By load: the weights of reaching it, of going on from it, of closing at it and of a task that follows.
    reach, onward, closing, opener = (
        np.zeros(full + 1),
        np.zeros(full + 1),
        np.zeros(full + 1),
        np.zeros(full + 1),
    )
    idle, used = np.zeros(full + 1), np.zeros(full + 1)
    price = 1 / wanted_idle
    for fitting in range(_ROUNDS + 1):
        _weigh_idle_time(price, unit, closing, idle)
        running = 0.0
        for load in range(full + 1):
            if 0 < limit + 1 - load <= full:
                running += weight[limit + 1 - load] * after[limit + 1 - load]
            opener[load] = running
        for load in range(full, -1, -1):
            total = closing[load] * opener[load]
            for step in range(1, full + 1 - load):
                total += weight[np.uint64(step)] * onward[np.uint64(load + step)]
            onward[load] = total
        for load in range(full + 1):
            reach[load], used[load] = weight[load] * before[load], before[load] * onward[load]
        for load in range(1, full + 1):
            here = reach[load]
            for step in range(1, full + 1 - load):
                reach[np.uint64(load + step)] += here * weight[np.uint64(step)]
                used[np.uint64(step)] += here * onward[np.uint64(load + step)]

        closed = mean = square = uses = expected = _TINY
        for load in range(full + 1):
            ending = reach[load] * closing[load] * opener[load]
            closed, mean, square = (
                closed + ending,
                mean + ending * idle[load],
                square + ending * idle[load] ** 2,
            )
            uses += weight[load] * used[load]
            expected += weight[load] * before[load] * after[load]
        running = 0.0
        for step in range(1, full + 1):
            if limit + 1 - step <= full:
                running += reach[limit + 1 - step] * closing[limit + 1 - step]
            before[step], after[step] = running, onward[step]
        if fitting == _ROUNDS:
            break
        _rescale(before, share)
        _rescale(after, share)
        # A whole station should have the weight 1, or states would be judged by where in a station they are.
        balance = (expected / closed) ** (closed / uses)
        for step in range(1, full + 1):
            lacking = share[step] * uses / (weight[step] * used[step] + _TINY)
            weight[step] *= min(3.0, balance) * min(3.0, max(0.3, lacking)) ** 0.6
        mean /= closed
        variance = square / closed - mean * mean + min(unit * unit / 12, 1 / (price * price))
        change = min(0.5 / wanted_idle, max(-0.5 / wanted_idle, 0.7 * (mean - wanted_idle) / variance))
        if np.isfinite(mean) and np.isfinite(variance):
            price = min(max(price + change, 1e-3 / wanted_idle), 4 / wanted_idle)

    task_price, opened_by = np.empty(tasks, np.float32), np.empty(tasks, np.float32)
    for task in range(tasks):
        task_price[task] = _cost(weight[size[task]] / share[size[task]])
        opened_by[task] = _cost(before[size[task]])
    closed_at, filled_from = np.empty(full + 1, np.float32), np.empty((1 + LEVELS, full + 1), np.float32)
    lowest = min(full, limit + 1 - size.max())
    for load in range(full + 1):
        closed_at[load] = _cost(opener[load])
        filled_from[0, load] = _cost(onward[load] - closing[load] * opener[load])
        total, final = 0.0, full
        for level in range(LEVELS, 0, -1):
            while final > load and (level == 1 or final >= lowest + (level - 1) * (full - lowest) / LEVELS):
                total += reach[final - load] * closing[final]
                final -= 1
            filled_from[level, load] = _cost(total)
    return Outlook(1 / unit, price, task_price, opened_by, closed_at, filled_from)


@kernel
def _weigh_idle_time(price: float, unit: float, closing: np.ndarray, idle: np.ndarray) -> None:
    """For each cell, the mean of exp(−price × idle time) over its loads, and the idle time to expect."""
    for load in range(len(closing)):
        gap = (len(closing) - 1 - load) * unit + 0.5
        low, high = max(0.0, gap - unit / 2), gap + unit / 2
        fall = np.exp(-price * (high - low))
        closing[load] = np.exp(-price * (low - 0.5)) * (1 - fall) / (price * unit)
        idle[load] = low + 1 / price - (high - low) * fall / (1 - fall)


@kernel
def _rescale(values: np.ndarray, share: np.ndarray) -> None:
    mean = _TINY
    for index in range(len(values)):
        mean += values[index] * share[index]
    for index in range(len(values)):
        values[index] /= mean


@kernel
def _cost(weight: float) -> float:
    """Always finite, even where the model has no solution."""
    return -np.log(min(weight, 1e9)) if weight > 1e-9 else -np.log(1e-9)
