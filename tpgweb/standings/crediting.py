"""Crediting each point of a reference front to whoever made it public first."""

from collections.abc import Sequence

import numpy as np

from leaderboard.fronts import front_rows
from tpgweb.catalog.models import StoredInstance
from tpgweb.standings.models import PROOF, Proof, Records
from tpgweb.standings.sheets import Contender
from tpgweb.submissions import packing
from tpgweb.submissions.models import Result


def first_finders(contenders: Sequence[Contender], proof: Proof | None) -> np.ndarray:
    """For each reference point: the finder's id, the date, and the point's row in the finder's front."""
    finders = [(each.entry_id, each.attainment.points, each.dates) for each in contenders]
    if proof:
        finders.append((PROOF, proof.points, np.full(len(proof.points), packing.stamp(proof.proven_at))))
    if not finders:
        return np.empty((0, 3), dtype=np.int64)
    ids, point_sets, date_sets = zip(*finders, strict=True)
    sizes = [len(points) for points in point_sets]
    dates = np.concatenate(date_sets)
    by_date = np.argsort(dates, kind="stable")
    chosen = by_date[front_rows(np.concatenate(point_sets)[by_date])]
    starts = np.repeat(np.cumsum(sizes) - sizes, sizes)
    return np.column_stack([np.repeat(ids, sizes)[chosen], dates[chosen], chosen - starts[chosen]])


def make_records(
    stored: StoredInstance, finders: np.ndarray, proof: Proof | None, old: Records | None
) -> Records:
    results = Result.objects.filter(instance=stored, entry__in=set(finders[:, 0].tolist()))
    packed = dict(results.values_list("entry_id", "front_sequences"))
    if proof:
        packed[PROOF] = proof.front_sequences
    sequences = np.empty((len(finders), stored.tasks), dtype=np.uint16)
    for finder, data in packed.items():
        own = finders[:, 0] == finder
        sequences[own] = packing.unpack(data, stored.tasks)[finders[own, 2]]
    shown = np.column_stack([packing.fingerprints(sequences), finders[:, 0]])
    if old is not None:
        shown = np.concatenate([old.published, shown[~np.isin(shown[:, 0], old.published[:, 0])]])
    return Records(
        instance_id=stored.id, credits=finders[:, :2], published=shown, sequences=packing.pack(sequences)
    )
