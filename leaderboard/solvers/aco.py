"""ACO: ants fill stations task by task, from priority rules and a trail between tasks and stations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from generator import OBJECTIVES, Instance
from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.fronts import Bounds
from leaderboard.solvers.archive import Archive, evaluate, left
from leaderboard.solvers.fitness import draw_weights, fittest, scales_of
from leaderboard.solvers.rng import below, uniform
from leaderboard.solvers.stations import fill_stations, priority_rules


class Settings(NamedTuple):
    ants: int = 20
    rounds: int = 25
    evaporation: float = 0.2
    floor: float = 0.01
    keep: float = 30.0


SETTINGS = Settings()


def search(
    instance: Instance, archive: Archive, rng: np.ndarray, objectives: Sequence[str] = OBJECTIVES
) -> None:
    trail = np.ones((int(Bounds.of(instance).high[3]), instance.tasks))
    scales = scales_of(instance, objectives)
    _forage(instance.arrays, archive, rng, scales, priority_rules(instance), trail, SETTINGS)


@kernel
def _forage(
    problem: Arrays,
    archive: Archive,
    rng: np.ndarray,
    scales: np.ndarray,
    rules: np.ndarray,
    trail: np.ndarray,
    settings: Settings,
) -> None:
    limit = problem.max_cycle_time
    sequence, point = np.empty(len(problem.times), np.int32), np.empty(4, np.int64)
    weights = np.empty(len(scales))
    target = limit
    rounds = 0
    while left(archive):
        if rounds % settings.rounds == 0:
            draw_weights(rng, scales, weights)
        rounds += 1
        for _ in range(settings.ants):
            if left(archive):
                same_direction = 1.0 + settings.keep * uniform(rng) * (scales[0] > 0)
                same_tool = 1.0 + settings.keep * uniform(rng) * (scales[1] > 0)
                aim = limit if below(rng, 2) else target - 1
                rule = rules[below(rng, len(rules))]
                fill_stations(problem, rng, rule, trail, aim, same_direction, same_tool, sequence)
                evaluate(problem, archive, sequence, point)
        best = fittest(weights, archive)
        target = archive.points[best, 2]
        _lay_trail(problem, archive.sequences[best], trail, settings)


@kernel
def _lay_trail(problem: Arrays, sequence: np.ndarray, trail: np.ndarray, settings: Settings) -> None:
    """Evaporate every trail down to the floor, and reinforce each task of `sequence` at its station."""
    for station in range(len(trail)):
        for task in range(len(sequence)):
            trail[station, task] = max(trail[station, task] * (1.0 - settings.evaporation), settings.floor)
    load = station = 0
    for task in sequence:
        load += problem.times[task]
        if load > problem.max_cycle_time:
            load, station = problem.times[task], station + 1
        trail[station, task] += settings.evaporation
