"""PSO: a discrete particle swarm. A position is a sequence, and a pull is a crossover toward another.

A discrete swarm of 20 particles. A particle's position is a sequence. It also has weights of its own, and
remembers its best sequence under them. In one step, a particle does the following, and is then evaluated
once:

1. With a probability of 0.01, it draws new weights.
2. With a probability of 0.9, it is pulled toward its own best. The new position is the crossover of that best
  sequence with the old position, so only the tasks between the two cuts keep their old order.
3. With a probability of 0.5, it is pulled in the same way toward a leader, which is the fittest sequence on
  the run's front under the particle's weights.
4. It makes one shift.

This is our own design. It does not reproduce any published particle swarm.
"""

from typing import NamedTuple

import numpy as np

from generator import Instance
from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.archive import Archive, copy, evaluate, left
from leaderboard.solvers.fitness import draw_weights, fitness, fittest, scales_of
from leaderboard.solvers.operators import crossover, random_sequence, shift
from leaderboard.solvers.rng import uniform


class Settings(NamedTuple):
    """The three chances are those of one step of one particle."""

    particles: int = 20
    own_pull: float = 0.9
    leader_pull: float = 0.5
    new_weights: float = 0.01
    shifts: int = 1


SETTINGS = Settings()


def search(instance: Instance, archive: Archive, rng: np.ndarray, settings: Settings = SETTINGS) -> None:
    _fly(instance.arrays, archive, rng, scales_of(instance), settings)


@kernel
def _fly(problem: Arrays, archive: Archive, rng: np.ndarray, scales: np.ndarray, settings: Settings) -> None:
    tasks, count = len(problem.times), settings.particles
    positions, bests = np.empty((count, tasks), np.int32), np.empty((count, tasks), np.int32)
    best_points, scored = np.empty((count, 4), np.int64), np.empty((1, 4), np.int64)
    # Each particle has weights of its own, so the swarm spreads along the front.
    weights = np.empty((count, len(scales)))
    moved, scratch = np.empty(tasks, np.int32), np.empty(tasks, np.int32)
    for row in range(count):
        if left(archive):
            draw_weights(rng, scales, weights[row])
            random_sequence(problem, rng, positions[row])
            evaluate(problem, archive, positions[row], best_points[row])
            copy(positions[row], bests[row])
    row = 0
    while left(archive):
        position, own = positions[row], weights[row]
        if uniform(rng) < settings.new_weights:
            draw_weights(rng, scales, own)
        if uniform(rng) < settings.own_pull:
            crossover(rng, bests[row], position, moved, scratch)
            copy(moved, position)
        if uniform(rng) < settings.leader_pull:
            crossover(rng, archive.sequences[fittest(own, archive)], position, moved, scratch)
            copy(moved, position)
        for _ in range(settings.shifts):
            shift(problem, rng, position, scratch)
        evaluate(problem, archive, position, scored[0])
        if fitness(own, scored, 0) <= fitness(own, best_points, row):
            copy(position, bests[row])
            copy(scored[0], best_points[row])
        row = (row + 1) % count
