"""An entry's indicators on one instance, in two steps: what is its own, and what needs a reference front."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from leaderboard import fronts, indicators
from leaderboard.fronts import Bounds, Points

# The keys of a score, in the order in which tables store and show them.
SCORE_FIELDS = ("front_size", *indicators.INDICATORS)
Score = dict[str, float | None]


@dataclass(frozen=True, eq=False)
class Attainment:
    """The front of all of an entry's runs, and the indicators that no other entry can change."""

    points: Points
    spacing: float | None
    max_spread: float
    hypervolume: float

    @classmethod
    def of(cls, bounds: Bounds, runs: Iterable[ArrayLike]) -> "Attainment":
        """`runs` holds the objectives of each run."""
        run_fronts = [fronts.front(objectives) for objectives in runs]
        points = fronts.merge(run_fronts)
        # Sorted, so that the order of the runs cannot change the last digit.
        volumes = sorted(indicators.hypervolume(bounds.normalise(each)) for each in run_fronts)
        normalised = bounds.normalise(points)
        return cls(
            points=points,
            spacing=indicators.spacing(normalised),
            max_spread=indicators.max_spread(normalised),
            hypervolume=sum(volumes) / len(volumes),
        )


class Reference:
    """A reference front, ready to score any number of entries."""

    def __init__(self, bounds: Bounds, point_sets: Iterable[Points]) -> None:
        self.bounds = bounds
        self.points = fronts.merge(point_sets)
        self._normalised = bounds.normalise(self.points)

    @cached_property
    def hypervolume(self) -> float:
        return indicators.hypervolume(self._normalised) if len(self.points) else 0.0

    def score(self, attained: Attainment) -> Score:
        size = len(attained.points)
        normalised = self.bounds.normalise(attained.points)
        distances = indicators.distances_to(normalised, self._normalised)
        # Exact: equal integers normalise to equal floats, and unequal ones within the bounds never do.
        shared = size - int(np.count_nonzero(distances))
        return {
            "front_size": size,
            "pareto_count": shared,
            "error_ratio": 1 - shared / size,
            "generational_distance": float(distances.mean()),
            "spacing": attained.spacing,
            "max_spread": attained.max_spread,
            "hypervolume": attained.hypervolume,
            "hypervolume_ratio": attained.hypervolume / self.hypervolume,
            "igd_plus": indicators.igd_plus(normalised, self._normalised),
        }
