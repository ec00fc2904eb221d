"""Scoring one instance: from the fronts of its entries to its sheet."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from leaderboard.fronts import Points, front_rows
from leaderboard.ranking import Table
from leaderboard.scoring import SCORE_FIELDS, Attainment, Reference
from leaderboard.tracks import TRACKS
from tpgweb.catalog.models import StoredInstance
from tpgweb.standings.models import PROOF, Proof, Sheet
from tpgweb.submissions.models import LISTED, Entry, Result
from tpgweb.submissions.packing import stamp


@dataclass(frozen=True, eq=False)
class Contender:
    """An entry on one instance. `dates` says since when each of its points has been public."""

    entry_id: int
    track: str
    attainment: Attainment
    dates: np.ndarray


def public_contenders(instance_ids: Iterable[int]) -> dict[int, list[Contender]]:
    public = Entry.objects.filter(**LISTED).values_list("id", "track", "published_at")
    entries = {entry_id: (track, stamp(since)) for entry_id, track, since in public if since}
    rows = Result.objects.filter(instance__in=list(instance_ids)).order_by("instance_id", "entry_id")
    contenders = defaultdict(list)
    for instance_id, entry_id, found_at, points, spacing, spread, volume in rows.values_list(
        "instance_id", "entry_id", "found_at", "points", "spacing", "max_spread", "hypervolume"
    ):
        if entry_id in entries:
            track, since = entries[entry_id]
            contenders[instance_id].append(
                Contender(
                    entry_id, track, Attainment(points, spacing, spread, volume), np.maximum(found_at, since)
                )
            )
    return contenders


def first_finders(contenders: Sequence[Contender], proof: Proof | None) -> tuple[Points, np.ndarray]:
    """The reference front, and for each point who made it public first, when, and its row in their front."""
    finders = [(each.entry_id, each.attainment.points, each.dates) for each in contenders]
    if proof:
        finders.append((PROOF, proof.points, np.full(len(proof.points), stamp(proof.proven_at))))
    if not finders:
        return np.empty((0, 4), dtype=np.int64), np.empty((0, 3), dtype=np.int64)
    ids, point_sets, date_sets = zip(*finders, strict=True)
    sizes, points, dates = (
        [len(each) for each in point_sets],
        np.concatenate(point_sets),
        np.concatenate(date_sets),
    )
    by_date = np.argsort(dates, kind="stable")
    chosen = by_date[front_rows(points[by_date])]
    starts = np.repeat(np.cumsum(sizes) - sizes, sizes)
    return points[chosen], np.column_stack(
        [np.repeat(ids, sizes)[chosen], dates[chosen], chosen - starts[chosen]]
    )


def score(
    stored: StoredInstance,
    contenders: Sequence[Contender],
    proof: Proof | None,
    old: Sheet | None = None,
    changed: Collection[int] = (),
) -> tuple[Sheet, np.ndarray]:
    """A new sheet, and its points' first finders.

    While the reference front stands, the entries not in `changed` keep their scores of `old`.
    """
    points, finders = first_finders(contenders, proof)
    reference = Reference(stored.bounds, [points])
    kept = {}
    if old is not None and np.array_equal(old.points, reference.points):
        reference.hypervolume = old.hypervolume
        rows = zip(old.entries[:, 0].tolist(), old.values[:, : len(SCORE_FIELDS)], strict=True)
        kept = {entry_id: row for entry_id, row in rows if entry_id not in changed}

    entries, values = [], []
    for place, track in enumerate(TRACKS):
        own = [each for each in contenders if each.track == track]
        scores = np.empty((len(own), len(SCORE_FIELDS)))
        for row, each in zip(scores, own, strict=True):
            row[:] = (
                kept[each.entry_id]
                if each.entry_id in kept
                else list(reference.score(each.attainment).values())
            )
        entries += [(each.entry_id, place) for each in own]
        values.append(Table.weigh(own, scores).values)
    sheet = Sheet(
        instance_id=stored.id,
        # Should an entry ever beat a proof, the proof is wrong, and `rescore` reports it.
        proven=proof is not None and np.array_equal(proof.points, points),
        hypervolume=reference.hypervolume,
        points=reference.points,
        entries=np.array(entries, dtype=np.int64).reshape(-1, 2),
        values=np.concatenate(values),
    )
    return sheet, finders
