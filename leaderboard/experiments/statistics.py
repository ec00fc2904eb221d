"""Do the levels of an input differ, and which way? One-way ANOVA, Tukey's HSD and a rank correlation."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

ALPHA = 0.05
Trend = Literal["rises", "falls", "none"]


@dataclass(frozen=True)
class Comparison:
    """`f` is None where nothing varies within a level, and `rho` where nothing varies at all.

    `differences` holds the absolute difference of means of each pair of levels, which count from 1.
    """

    f: float | None
    critical_f: float
    p: float
    hsd: float
    differences: dict[tuple[int, int], float]
    rho: float | None
    rho_p: float | None

    @property
    def differing(self) -> list[tuple[int, int]]:
        return [pair for pair, difference in self.differences.items() if difference > self.hsd]

    @property
    def trend(self) -> Trend:
        """Levels that differ need not be in order, so a trend needs both tests."""
        if self.rho is None or self.rho_p is None or max(self.p, self.rho_p) >= ALPHA:
            return "none"
        return "rises" if self.rho > 0 else "falls"


def compare_levels(samples: ArrayLike) -> Comparison:
    """`samples` has one row per level. The rows are equally long, with at least two observations."""
    from scipy import stats  # Slow to import, and reading a stored report never needs it.

    # Rounded, so that two sums of the same fractions count as equal.
    values = np.round(np.asarray(samples, dtype=np.float64), 12)
    levels, count = values.shape
    freedom = levels * (count - 1)
    f = rho = rho_p = None
    p, hsd = 1.0, 0.0
    if np.ptp(values):
        rho, rho_p = map(float, stats.spearmanr(np.repeat(np.arange(levels), count), values.ravel()))
        p = 0.0
    if np.ptp(values, axis=1).any():
        # Not scipy's f_oneway, where equal means can round to a negative F, whose p is NaN.
        error = float(values.var(axis=1, ddof=1).mean() / count)
        f = float(values.mean(axis=1).var(ddof=1)) / error
        p = float(stats.f.sf(f, levels - 1, freedom))
        hsd = _critical_range(levels, freedom) * error**0.5
    means = values.mean(axis=1).tolist()
    differences = {(a + 1, b + 1): abs(means[a] - means[b]) for a, b in combinations(range(levels), 2)}
    return Comparison(f, float(stats.f.isf(ALPHA, levels - 1, freedom)), p, hsd, differences, rho, rho_p)


@cache
def _critical_range(levels: int, freedom: int) -> float:
    """The paper's form of Tukey's test needs this one quantile; scipy's integrates anew for every pair."""
    from scipy import stats

    return float(stats.studentized_range.ppf(1 - ALPHA, levels, freedom))
