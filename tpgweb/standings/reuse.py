"""Reused sequences: judging an upload, and where an entry is set aside for them. See docs/scoring.md."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np

import generator
from generator.reading.cells import listed
from leaderboard import fronts
from tpgweb.catalog.models import Membership
from tpgweb.standings.models import PROOF, SHIPPED, Records, Shipment
from tpgweb.submissions import packing
from tpgweb.submissions.models import DeletedEntry, Entry, Result

# On smaller instances, honest algorithms often find the same sequences.
FEWEST_TASKS = 40
FEWEST_POINTS, LARGEST_SHARE = 5, 0.1


def judge(results: Sequence[Result], owner_id: int | None, entry_id: int | None) -> None:
    """Set `already_published` and `reused` on the results of an upload. A visitor has no `owner_id`."""
    others = _finders_other_than(owner_id)
    records = Records.objects.defer("sequences").in_bulk([result.instance_id for result in results])
    for result in results:
        if record := records.get(result.instance_id):
            sequences = packing.unpack(result.sequences, result.instance.tasks)
            shown = record.shown.fingerprints[record.shown.finders != entry_id]
            result.already_published = int(np.isin(packing.fingerprints(sequences), shown).sum())
            result.reused = _is_too_many(_reused_points(result, sequences, record, others), result)


def judge_stored() -> set[int]:
    """Judge the results of an earlier release, under the lock. Returns the entries that have reused runs.

    Each result has counted its sequences that were published when it came. That count bounds what is held
    against it, so that nothing that was published later can mark it.
    """
    waiting, marked = Result.objects.filter(reused=None), set()
    suspects = waiting.filter(
        already_published__gte=FEWEST_POINTS, instance__tasks__gte=FEWEST_TASKS, entry__owner__isnull=False
    )
    for result_id, owner_id in list(suspects.values_list("id", "entry__owner")):
        result = Result.objects.get(id=result_id)
        if _is_too_many(min(result.already_published, points_reused_now(result, owner_id)), result):
            Result.objects.filter(id=result_id).update(reused=True)
            marked.add(result.entry_id)
    waiting.update(reused=False)
    return marked


def points_reused_now(result: Result, owner_id: int | None) -> int:
    """What is published only grows, so this is at least the count at the time of the upload."""
    record = Records.objects.defer("sequences").filter(instance=result.instance_id).first()
    sequences = packing.unpack(result.sequences, result.instance.tasks)
    return _reused_points(result, sequences, record, _finders_other_than(owner_id)) if record else 0


def is_borne_out(result: Result) -> bool:
    """Whether a result that is marked as reused does hold enough published sequences."""
    return _is_too_many(points_reused_now(result, result.entry.owner_id), result)


def explanation(results: Sequence[Result]) -> list[str]:
    """The note for an upload or a check that has reused runs."""
    names = [result.instance.name for result in results if result.reused]
    if not names:
        return []
    return [
        f"The runs on {listed(names)} are reused: over a tenth of the front's sequences were already "
        "published by this site or by another owner. While an entry has such runs in a set, it is not "
        "ranked on that set's boards. Its new points still earn records. To be ranked, upload runs of your "
        "own on those instances. If you ran one of this project's algorithms, use another seed than 1."
    ]


def reused_sets(entry_ids: Collection[int] | None = None) -> dict[int, set[int]]:
    """For each entry with reused runs, the ids of the sets that hold such an instance."""
    rows = Result.objects.filter(reused=True)
    rows = rows if entry_ids is None else rows.filter(entry__in=entry_ids)
    found = defaultdict(set)
    for entry_id, set_id in rows.values_list("entry", "instance__memberships__instance_set").distinct():
        found[entry_id].add(set_id)
    return dict(found)


def sets_of(results: Iterable[Result]) -> set[int]:
    """As `reused_sets`, for the results of one entry, which need not be stored."""
    members = Membership.objects.filter(instance__in=[each.instance_id for each in results if each.reused])
    return set(members.values_list("instance_set", flat=True))


def instances_set_aside(set_ids: Collection[int]) -> set[int]:
    """The instances on which an entry takes no part in weights and track fronts, if it reused in these sets.

    An instance has one table of weights for all its sets. So the entry stays in it while one of those sets
    still ranks the entry.
    """
    if not set_ids:
        return set()
    members = Membership.objects.values_list("instance", flat=True)
    return set(members.filter(instance_set__in=set_ids)) - set(members.exclude(instance_set__in=set_ids))


def _is_too_many(count: int, result: Result) -> bool:
    return count >= FEWEST_POINTS and count > LARGEST_SHARE * len(result.points)


def _finders_other_than(owner_id: int | None) -> list[int]:
    """An entry that was deleted before release 1.2 has no known owner, and counts against nobody."""
    owners = [*Entry.objects.values_list("id", "owner"), *DeletedEntry.objects.values_list("id", "owner")]
    return [PROOF, SHIPPED, *(each for each, owner in owners if owner is None or owner != owner_id)]


def _reused_points(result: Result, sequences: np.ndarray, record: Records, others: list[int]) -> int:
    """The points of the result's front for which any of its sequences was published by one of `others`."""
    if result.instance.tasks < FEWEST_TASKS:
        return 0
    own, shown = packing.fingerprints(sequences), record.shown
    is_published = np.isin(own, shown.fingerprints[np.isin(shown.finders, others)])
    is_published |= np.isin(own, _shipped_but_not_shown(result, record))
    if not is_published.any():
        return 0
    points = fronts.as_points(generator.evaluate(result.instance.load(), sequences[is_published], threads=1))
    return len({*map(tuple, points.tolist())} & {*map(tuple, result.points.tolist())})


def _shipped_but_not_shown(result: Result, record: Records) -> np.ndarray:
    """The records leave out a shipped sequence where an entry had its point first, or has beaten it."""
    shipment = (
        Shipment.objects.defer("front_sequences", "found_at").filter(instance=result.instance_id).first()
    )
    if shipment is None or np.count_nonzero(record.credited.finders == SHIPPED) == len(shipment.points):
        return np.empty(0, dtype=np.int64)
    shipped = packing.fingerprints(packing.unpack(shipment.front_sequences, result.instance.tasks))
    return shipped[~np.isin(shipped, record.shown.fingerprints)]
