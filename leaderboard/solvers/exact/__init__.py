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
    """The whole front of `instance`, sorted, with one sequence a point.

    Raises `CapReached` past either cap, and never returns part of a front. Whether `max_labels` is enough
    depends on the instance alone; `max_seconds` also covers compilation, and may be `math.inf`.
    Good sequences in `start` shorten the search, and never change the points.
    """
    caps = Caps(instance.name, max_labels, max_seconds)
    return solve_within(instance, caps, known_sequences(instance, start))
