"""HGA: a steady-state genetic algorithm, seeded by line-balancing heuristics, that improves each child.

A steady-state algorithm with a population of 40, made by filling stations strictly. The priority rules take
turns, raised to the fourth power, with a target load from 76% to 100% of the maximum cycle time.

Each step draws weights, picks two parents by tournaments of four, and crosses them. Local improvement then
tries shifts on the child, each an evaluation. It keeps those that are no worse, and stops after 50 in a row
that are no better. The child replaces the less fit parent unless it is worse.
"""

from typing import NamedTuple

import numpy as np

from generator import Instance
from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.archive import Archive, copy, evaluate, left
from leaderboard.solvers.fitness import draw_weights, fitness, scales_of, tournament
from leaderboard.solvers.operators import crossover, shift
from leaderboard.solvers.rng import below
from leaderboard.solvers.stations import STRICT, Filling, fill, priority_rules


class Settings(NamedTuple):
    population: int = 40
    entrants: int = 4
    patience: int = 50


SETTINGS = Settings()


def search(instance: Instance, archive: Archive, rng: np.ndarray) -> None:
    rules = priority_rules(instance)
    # Fourth powers make the seeds near-greedy. They are products, as `pow` differs between machines.
    squared = rules * rules
    _evolve(instance.arrays, archive, rng, scales_of(instance), squared * squared, SETTINGS)


@kernel
def _evolve(
    problem: Arrays,
    archive: Archive,
    rng: np.ndarray,
    scales: np.ndarray,
    appeals: np.ndarray,
    settings: Settings,
) -> None:
    tasks, count, limit = len(problem.times), settings.population, problem.max_cycle_time
    members, points = np.empty((count, tasks), np.int32), np.empty((count, 4), np.int64)
    child, trial, scratch = np.empty(tasks, np.int32), np.empty(tasks, np.int32), np.empty(tasks, np.int32)
    scored, weights = np.empty((2, 4), np.int64), np.empty(len(scales))
    no_trail = np.ones((1, tasks))
    for row in range(count):
        if left(archive):
            # Stations filled to less than the maximum give seeds with a shorter cycle time.
            target = limit - limit * below(rng, 25) // 100
            filling = Filling(target, slack=STRICT, same_direction=1.0, same_tool=1.0)
            fill(problem, rng, appeals[row % len(appeals)], no_trail, filling, members[row])
            evaluate(problem, archive, members[row], points[row])
    while left(archive):
        draw_weights(rng, scales, weights)
        first = tournament(rng, weights, points, settings.entrants)
        second = tournament(rng, weights, points, settings.entrants)
        crossover(rng, members[first], members[second], child, scratch)
        evaluate(problem, archive, child, scored[0])
        value = fitness(weights, scored, 0)
        failures = 0
        while failures < settings.patience and left(archive):
            copy(child, trial)
            shift(problem, rng, trial, scratch)
            evaluate(problem, archive, trial, scored[1])
            tried = fitness(weights, scored, 1)
            failures = 0 if tried < value else failures + 1
            # Most moves change no objective; taking them lets the search cross those plateaus.
            if tried <= value:
                value = tried
                copy(trial, child)
                copy(scored[1], scored[0])
        worse = first if fitness(weights, points, first) > fitness(weights, points, second) else second
        if value <= fitness(weights, points, worse):
            copy(child, members[worse])
            copy(scored[0], points[worse])
