"""A climb towards the fewest stations, which weighted sums cannot see coming: the count falls in steps."""

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays
from generator.objectives import STATIONS
from leaderboard.solvers.archive import Archive, copy, evaluate, left, size
from leaderboard.solvers.pls.rebuild import Bench, rebuild, window
from leaderboard.solvers.pls.rule import Rule
from leaderboard.solvers.rng import uniform

# The most that the rule's weights are drawn up to.
_IDLE, _FOLLOWERS, _NOISE = 16.0, 10.0, 6.0
_WINDOW_STATIONS = 5
# In the units of `_gathered`: the most that a step may lose, and the worth of idle time one station later.
_WORSE = 0.01
_LATER = 0.2


@kernel
def pack(
    problem: Arrays, archive: Archive, rng: np.ndarray, bench: Bench, fewest: int, evaluations: int
) -> None:
    """Rebuild windows of the sequence with the fewest stations; stop early at the bound `fewest`."""
    tasks = len(problem.times)
    current, child, point = np.empty(tasks, np.int32), np.empty(tasks, np.int32), np.empty(4, np.int64)
    row = 0
    for other in range(size(archive)):
        row = other if archive.points[other, STATIONS] < archive.points[row, STATIONS] else row
    copy(archive.sequences[row], current)
    stations, gathered = archive.points[row, STATIONS], _gathered(problem, current)
    for _ in range(evaluations):
        if stations == fewest or not left(archive):
            return
        copy(current, child)
        begin, end = window(rng, tasks, _WINDOW_STATIONS * tasks // stations)
        followers, noise = _FOLLOWERS * uniform(rng), _NOISE * uniform(rng)
        rule = Rule(problem.max_cycle_time, 0.0, 0.0, _IDLE * uniform(rng), followers, noise)
        rebuild(problem, rng, bench, rule, child, begin, end)
        evaluate(problem, archive, child, point)
        if point[STATIONS] <= stations:
            found = _gathered(problem, child)
            if point[STATIONS] < stations or found >= gathered - _WORSE * uniform(rng):
                stations, gathered = point[STATIONS], found
                copy(child, current)


@kernel
def _gathered(problem: Arrays, sequence: np.ndarray) -> float:
    """Rises as idle time gathers in few stations and in late ones, from where a station can be emptied."""
    limit, load, stations, total = problem.max_cycle_time, 0, 0, 0.0
    for place in range(len(sequence) + 1):
        time = problem.times[sequence[place]] if place < len(sequence) else limit
        if load + time > limit:
            idle = (limit - load) / limit
            total += idle * (idle + _LATER * stations)
            load, stations = 0, stations + 1
        load += time
    return total
