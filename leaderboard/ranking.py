"""The Phase 2 ranking: weights on each instance, and their mean over a scope of instances."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leaderboard.indicators import INDICATORS
from leaderboard.scoring import SCORE_FIELDS, Score

Key = TypeVar("Key", bound=Hashable)

WEIGHTED = ("pareto_count", "error_ratio", "generational_distance", "spacing", "max_spread")
DECIMALS = 9


def weights(values: ArrayLike, *, higher_is_better: bool) -> NDArray[np.float64]:
    """k for the best of k values down to 1 for the worst, which is NaN. Equal values share their mean.

    >>> weights([0.2, 0.1, 0.2, float("nan")], higher_is_better=False)
    array([2.5, 4. , 2.5, 1. ])
    """
    merit = _merit(values, higher_is_better)
    ordered = np.sort(merit)
    return (np.searchsorted(ordered, merit, "left") + np.searchsorted(ordered, merit, "right") + 1) / 2


def ranks(values: ArrayLike) -> NDArray[np.intp]:
    """1 + the number of larger values.

    >>> ranks([7.5, 13, 7.5]).tolist()
    [2, 1, 2]
    """
    merit = _merit(values, True)
    return len(merit) - np.searchsorted(np.sort(merit), merit, "right") + 1


def _merit(values: ArrayLike, higher_is_better: bool) -> NDArray[np.float64]:
    merit = np.round(np.asarray(values, dtype=np.float64), DECIMALS) * (1 if higher_is_better else -1)
    return np.where(np.isnan(merit), -np.inf, merit)


@dataclass(frozen=True, eq=False)
class Table(Generic[Key]):
    """One instance: a row an entry, holding SCORE_FIELDS (NaN for null) and then the WEIGHTED weights."""

    entries: Sequence[Key]
    values: NDArray[np.float64]

    @classmethod
    def of(cls, scores: Mapping[Key, Score]) -> "Table[Key]":
        rows = [[score[name] for name in SCORE_FIELDS] for score in scores.values()]
        return cls.weigh(list(scores), np.array(rows, dtype=np.float64).reshape(-1, len(SCORE_FIELDS)))

    @classmethod
    def weigh(cls, entries: Sequence[Key], scores: NDArray[np.float64]) -> "Table[Key]":
        """From a row of SCORE_FIELDS for each entry."""
        columns = [
            weights(scores[:, SCORE_FIELDS.index(name)], higher_is_better=INDICATORS[name].higher_is_better)
            for name in WEIGHTED
        ]
        return cls(entries, np.column_stack([scores, *columns]))

    def column(self, name: str) -> dict[Key, float]:
        return dict(zip(self.entries, self.values[:, SCORE_FIELDS.index(name)].tolist(), strict=True))


@dataclass(frozen=True)
class Standings(Generic[Key]):
    """`ranked` holds each complete entry's row, best first; `unranked` the instances that others lack."""

    ranked: dict[Key, dict[str, Any]]
    unranked: dict[Key, list[str]]


def standings(tables: Mapping[str, Table[Key]]) -> Standings[Key]:
    """Rank the entries that have runs on every instance of a scope, by their means over it.

    `tables` has a table, empty or not, for each instance name. Mean spacing is over the instances where
    it is defined; its weight counts on all of them.
    """
    index: dict[Key, int] = {}
    places = [[index.setdefault(key, len(index)) for key in table.entries] for table in tables.values()]
    sums = np.zeros((len(index), len(SCORE_FIELDS) + len(WEIGHTED)))
    counts = np.zeros_like(sums)
    present = np.zeros((len(index), len(tables)), dtype=bool)
    for column, (rows, table) in enumerate(zip(places, tables.values(), strict=True)):
        if rows:
            at, defined = np.array(rows), ~np.isnan(table.values)
            sums[at] += np.where(defined, table.values, 0)
            counts[at] += defined
            present[at, column] = True

    keys, names, complete = list(index), list(tables), present.all(axis=1)
    means = (sums / np.where(counts, counts, np.nan))[complete]
    weighted_sums = sums[complete, len(SCORE_FIELDS) :].sum(axis=1) / max(len(tables), 1)
    by_sum, by_volume = ranks(weighted_sums), ranks(means[:, SCORE_FIELDS.index("hypervolume_ratio")])
    complete_keys = [key for key, whole in zip(keys, complete, strict=True) if whole]
    ranked = {
        complete_keys[row]: _row(means[row].tolist(), len(tables))
        | {
            "weighted_sum": float(weighted_sums[row]),
            "rank": int(by_sum[row]),
            "hypervolume_rank": int(by_volume[row]),
        }
        for row in np.lexsort([by_volume, by_sum])
    }
    unranked = {
        keys[row]: [names[column] for column in np.flatnonzero(~present[row])]
        for row in np.flatnonzero(~complete)
    }
    return Standings(ranked, unranked)


def _row(means: list[float], instances: int) -> dict[str, Any]:
    row: dict[str, Any] = {
        name: None if value != value else value for name, value in zip(SCORE_FIELDS, means, strict=False)
    }
    if instances == 1:
        row |= {name: int(row[name]) for name in ("front_size", "pareto_count")}
    return row | {"weights": dict(zip(WEIGHTED, means[len(SCORE_FIELDS) :], strict=True))}
