"""Making a front file, or improving one. A point leaves a file only when a new point dominates it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path

import numpy as np

from generator import Instance
from leaderboard import fronts
from leaderboard.best_known.files import ShippedFront, save_front, shipped_front
from leaderboard.runs import Run
from leaderboard.solvers.deep import DEFAULT_EFFORT, solve_deep
from leaderboard.solvers.deep.front import thinned_rows
from leaderboard.solvers.exact import CapReached, solve_exact

# Enough for every instance of graph level 3.
PROOF_LABELS = 600_000_000


@dataclass(frozen=True)
class Improvement:
    """`unproven` says why a proof that was asked for failed."""

    before: ShippedFront | None
    after: ShippedFront
    unproven: str = ""


def improve(
    instance: Instance,
    folder: Path,
    *,
    effort: float = DEFAULT_EFFORT,
    seed: int = 1,
    prove: bool = False,
    again: bool = False,
    max_labels: int = PROOF_LABELS,
    most_points: int | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Improvement:
    """Search on from the front in `folder` and the shipped one, and save the result in `folder`.

    A search that the file has had with this `seed` and `effort` is skipped, so that stopped work can resume.
    `prove` then runs the exact search, unless the front is proven and `again` is false.
    `most_points` thins what the search adds, but never what the file holds.
    """
    before = front = _known(instance, folder)
    if front is None or not (front.proven or (seed, effort) in front.searches):
        start = front.run.sequences if front else None
        run = solve_deep(instance, effort=effort, seed=seed, start=start, threads=threads, progress=progress)
        found = ShippedFront(run, searches=((seed, effort),))
        front = thinned(instance, found, most_points, keeping=front) if most_points else found
    front = _save(instance, folder, front)
    if prove and (again or not front.proven):
        try:
            run = solve_exact(instance, max_labels=max_labels, max_seconds=inf, start=front.run.sequences)
        except CapReached as error:
            return Improvement(before, front, str(error))
        front = _save(instance, folder, ShippedFront(run, proven=True))
    return Improvement(before, front)


def thinned(
    instance: Instance, front: ShippedFront, most: int, keeping: ShippedFront | None = None
) -> ShippedFront:
    """About `most` of the points, among them one that is as good as each point of `keeping`."""
    points = front.points
    if len(points) <= most:
        return front
    rows = set(thinned_rows(points, fronts.Bounds.of(instance), most).tolist())
    for point in keeping.points if keeping else ():
        covering = np.flatnonzero((points <= point).all(axis=1)).tolist()
        if rows.isdisjoint(covering):
            rows.update(covering[:1])
    kept = sorted(rows)
    run = replace(front.run, sequences=front.run.sequences[kept], objectives=front.run.objectives[kept])
    return replace(front, run=run, thinned=len(kept) < len(points))


def _known(instance: Instance, folder: Path, *more: ShippedFront) -> ShippedFront | None:
    parts = [part for part in (shipped_front(instance, folder), shipped_front(instance), *more) if part]
    return _joined(instance, parts) if parts else None


def _save(instance: Instance, folder: Path, found: ShippedFront) -> ShippedFront:
    # The file is read once more, since another process may have improved it during the search.
    front = _known(instance, folder, found) or found
    save_front(instance, front, folder)
    return front


def _joined(instance: Instance, parts: Iterable[ShippedFront]) -> ShippedFront:
    """Of equal points the first stays, so that a sequence that was published is not replaced for nothing."""
    parts = list(parts)
    objectives = np.concatenate([part.run.objectives for part in parts])
    rows = fronts.front_rows(objectives)
    sequences = np.concatenate([part.run.sequences for part in parts])[rows]
    points = fronts.as_points(objectives[rows])
    if any(part.proven and not np.array_equal(part.points, points) for part in parts):
        raise RuntimeError(f"the front of {instance.name} is marked as proven, but a sequence beats it")
    proven = any(part.proven for part in parts)
    return ShippedFront(
        Run(instance.name, 1, sequences, objectives[rows]),
        proven=proven,
        thinned=not proven and any(part.thinned for part in parts),
        searches=tuple(sorted({search for part in parts for search in part.searches})),
    )
