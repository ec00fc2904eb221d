"""An instance as a pymoo problem. It needs the `pymoo` extra."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import generator
from leaderboard.solvers.keys import decode

try:
    from pymoo.core.problem import Problem
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("the pymoo adapter needs pymoo: pip install pymoo", name="pymoo") from error

__all__ = ["RandomKeysProblem"]


class RandomKeysProblem(Problem):
    """A key in [0, 1] for each task, and the five objectives. Every vector stands for a feasible sequence.

    Pass the `evaluate` of `run_algorithm` to have the run counted. `decode` gives the sequences of keys.
    """

    def __init__(
        self, instance: generator.Instance, evaluate: Callable[[np.ndarray], np.ndarray] | None = None
    ) -> None:
        super().__init__(n_var=instance.tasks, n_obj=len(generator.OBJECTIVES), xl=0.0, xu=1.0)
        self.instance = instance
        self._score = evaluate or partial(generator.evaluate, instance)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = self._score(decode(self.instance, x))
