"""A run: what one execution of an algorithm found on one instance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Run:
    """Feasible `sequences`, (m, n) task ids from 1, with their (m, 5) `objectives` as we computed them."""

    instance: str
    number: int
    sequences: NDArray[np.integer]
    objectives: NDArray[np.float64]
    evaluations: int | None = None
