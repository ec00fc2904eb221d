"""A run: what one execution of an algorithm found on one instance."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from generator import OBJECTIVES

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Run:
    """Feasible `sequences`, (m, n) task ids from 1, with their (m, 5) `objectives` as we computed them."""

    instance: str
    number: int
    sequences: NDArray[np.integer]
    objectives: NDArray[np.float64]
    evaluations: int | None = None

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each sequence, as `leaderboard.to_frame` gives for several runs."""
        return to_frame([self])


def to_frame(runs: Iterable[Run]) -> "pandas.DataFrame":
    """Put runs into one pandas table.

    Args:
        runs: The runs, on any number of instances.

    Returns:
        A row for each sequence, with its instance, its run, its five objectives and its task ids.

    >>> run = Run("three", 1, np.array([[3, 1, 2]]), np.array([[0, 0, 7, 2, 0.5]]))
    >>> to_frame([run])[["run", "stations", "sequence"]].values.tolist()
    [[1, 2, [3, 1, 2]]]
    """
    import pandas

    rows = [
        (run.instance, run.number, *objectives, sequence)
        for run in runs
        for objectives, sequence in zip(run.objectives.tolist(), run.sequences.tolist(), strict=True)
    ]
    frame = pandas.DataFrame(rows, columns=["instance", "run", *OBJECTIVES, "sequence"])
    return frame.astype({name: "int64" for name in OBJECTIVES if name != "workload_variation"})
