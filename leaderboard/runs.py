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
    """Feasible `sequences`, (m, n) task ids from 1, with their (m, 5) `objectives` as we computed them.

    A run with a history has `found_after`: for each sequence, the evaluation at which it was found.
    """

    instance: str
    number: int
    sequences: NDArray[np.integer]
    objectives: NDArray[np.float64]
    evaluations: int | None = None
    found_after: NDArray[np.int64] | None = None

    @property
    def history(self) -> list[int | None]:
        """`found_after` as a list, with None for each sequence if the run has none."""
        return [None] * len(self.sequences) if self.found_after is None else self.found_after.tolist()

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each sequence, as `leaderboard.to_frame` gives for several runs."""
        return to_frame([self])


def to_frame(runs: Iterable[Run]) -> "pandas.DataFrame":
    """Put runs into one pandas table.

    Args:
        runs: The runs, on any number of instances.

    Returns:
        A row for each sequence, with its instance, its run, its five objectives and its task ids.
        If any run has a history, there is also a column `found_after`.

    >>> run = Run("three", 1, np.array([[3, 1, 2]]), np.array([[0, 0, 7, 2, 0.5]]))
    >>> to_frame([run])[["run", "stations", "sequence"]].values.tolist()
    [[1, 2, [3, 1, 2]]]
    """
    import pandas

    runs = list(runs)
    rows = [
        (run.instance, run.number, *objectives, sequence)
        for run in runs
        for objectives, sequence in zip(run.objectives.tolist(), run.sequences.tolist(), strict=True)
    ]
    frame = pandas.DataFrame(rows, columns=["instance", "run", *OBJECTIVES, "sequence"])
    if any(run.found_after is not None for run in runs):
        frame["found_after"] = pandas.array([each for run in runs for each in run.history], dtype="Int64")
    return frame.astype({name: "int64" for name in OBJECTIVES if name != "workload_variation"})
