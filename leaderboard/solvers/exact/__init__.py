"""Proven fronts, by dynamic programming over the sets of tasks that can begin a sequence."""

from numpy.typing import ArrayLike

from generator import Instance
from leaderboard.runs import Run
from leaderboard.solvers.exact.caps import DEFAULT_MAX_LABELS, DEFAULT_MAX_SECONDS, CapReached, Caps
from leaderboard.solvers.exact.search import solve_within
from leaderboard.solvers.running import known_sequences

__all__ = ["DEFAULT_MAX_LABELS", "DEFAULT_MAX_SECONDS", "CapReached", "solve_exact"]


def solve_exact(
    instance: Instance,
    *,
    max_labels: int = DEFAULT_MAX_LABELS,
    max_seconds: float = DEFAULT_MAX_SECONDS,
    start: ArrayLike | None = None,
) -> Run:
    """Find the whole front, or stop at a cap. It never returns part of a front.

    Args:
        instance: The instance to solve.
        max_labels: A cap on the memory. Whether it is enough does not depend on the machine.
        max_seconds: A cap on the time, which includes compilation. It may be `math.inf`.
        start: Sequences that are known already. Good ones shorten the search, and never change the points.

    Returns:
        The front, sorted, with one sequence for each point. Past either cap it raises `CapReached`.

    >>> instance = Instance(name="three", max_cycle_time=10, times=[4, 6, 3], precedences=[(1, 2)])
    >>> solve_exact(instance).objectives.tolist()
    [[0.0, 0.0, 7.0, 2.0, 0.5]]
    """
    caps = Caps(instance.name, max_labels, max_seconds)
    return solve_within(instance, caps, known_sequences(instance, start))
