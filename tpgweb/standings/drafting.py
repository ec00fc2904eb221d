"""New sheets and records, worked out but not yet stored.

Rescoring takes seconds on a crowded site, so a change to an entry is drafted before the standings' lock is
taken. Under the lock, a draft is used only if its instance and the entry are as the draft took them to be.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from uuid import UUID

import numpy as np

from leaderboard.solvers.running import in_parallel
from tpgweb.catalog.models import StoredInstance
from tpgweb.standings import crediting, sheets
from tpgweb.standings.models import Proof, Records, Sheet, TrackSheet
from tpgweb.standings.sheets import Contender

# The id of an entry that is not stored. Like the id that it may get, it comes after all others.
GUEST = 2**62
# Instances whose entries' fronts are in memory at once.
_BATCH = 25
_MANY_SCORES = 1500


@dataclass(frozen=True, eq=False)
class Forecast:
    """What one entry is about to be on some instances: a contender, or None where it leaves.

    `sequences` holds the packed sequences of its fronts where those are not stored yet.
    """

    entry_id: int
    contenders: Mapping[int, Contender | None]
    sequences: Mapping[int, bytes] = field(default_factory=dict)


@dataclass(eq=False)
class Draft:
    """One instance. `basis` holds the tokens of the stored rows that it started from."""

    basis: set[UUID]
    sheet: Sheet
    # Whether the sheet's own row must be stored. `records` is None where they stand.
    moved: bool
    records: Records | None

    @property
    def new_tracks(self) -> list[TrackSheet]:
        return [each for each in self.sheet.tracks.values() if each.token not in self.basis]

    @property
    def size(self) -> int:
        return sum(len(each.entries) for each in self.sheet.tracks.values())

    def admit_guest(self, entry_id: int) -> bool:
        """Give the guest its id. Says whether that id, too, comes after all others."""

        def named(ids: np.ndarray) -> np.ndarray:
            return np.where(ids == GUEST, entry_id, ids)

        for each in self.new_tracks:
            each.entries = named(each.entries)
        if records := self.records:
            records.credits = np.column_stack([named(records.credits[:, 0]), records.credits[:, 1]])
            records.published = np.column_stack([records.published[:, 0], named(records.published[:, 1])])
        return all((np.diff(each.entries) > 0).all() for each in self.new_tracks)


def batches(instance_ids: Collection[int]) -> Iterator[dict[int, StoredInstance]]:
    ids = sorted(instance_ids)
    instances = StoredInstance.objects.select_related("shipment").defer("shipment__front_sequences")
    for start in range(0, len(ids), _BATCH):
        yield instances.in_bulk(ids[start : start + _BATCH])


def tokens(instance_ids: Collection[int]) -> dict[int, set[UUID]]:
    found: dict[int, set[UUID]] = {each: set() for each in instance_ids}
    for model in (Sheet, TrackSheet):
        for instance_id, token in model.objects.filter(instance__in=list(found)).values_list(
            "instance", "token"
        ):
            found[instance_id].add(token)
    return found


def of_stored(instance_ids: Collection[int], changed: Collection[int], *, afresh: bool) -> dict[int, Draft]:
    """For the entries as they are stored now. `afresh` trusts nothing that is stored in sheets or records."""
    return _drafts(instance_ids, changed, None, afresh=afresh, with_records=True)


def of_forecast(forecast: Forecast, instance_ids: Collection[int], *, with_records: bool) -> dict[int, Draft]:
    return _drafts(instance_ids, {forecast.entry_id}, forecast, afresh=False, with_records=with_records)


def _drafts(
    instance_ids: Collection[int],
    changed: Collection[int],
    forecast: Forecast | None,
    *,
    afresh: bool,
    with_records: bool,
) -> dict[int, Draft]:
    drafts = {}
    for batch in batches(instance_ids):
        public, proofs = sheets.public_contenders(batch), Proof.objects.in_bulk(batch)
        old_sheets = sheets.stored_sheets(batch)
        old_records = Records.objects.defer("sequences").in_bulk(batch) if with_records else {}
        together = {each: _with_forecast(public[each], forecast, each) for each in batch}
        jobs = [
            (stored, together[each][0], proofs.get(each), None if afresh else old_sheets.get(each), changed)
            for each, stored in batch.items()
        ]
        # Rescoring reads no database. A second thread pays only where there are many entries.
        if sum(map(len, public.values())) > _MANY_SCORES:
            rescored = in_parallel(lambda job: sheets.rescore(*job), jobs, threads=2)
        else:
            rescored = [sheets.rescore(*job) for job in jobs]
        for (each, stored), sheet in zip(batch.items(), rescored, strict=True):
            contenders, unstored = together[each]
            old, proof, record = old_sheets.get(each), proofs.get(each), old_records.get(each)
            stands = not afresh and old is not None and old.checksum == sheet.checksum
            records = None
            if with_records and not (
                stands and record and crediting.still_stand(record, contenders, changed)
            ):
                finders = crediting.finders_of(stored, sheet, contenders, proof)
                same = stands and record and np.array_equal(record.credits, finders[:, :2])
                if not same or np.isin(finders[:, 0], list(changed)).any():
                    records = crediting.make_records(stored, finders, proof, record, unstored)
            moved = not (
                stands and old and (old.proven, old.hypervolume) == (sheet.proven, sheet.hypervolume)
            )
            basis = {old.token, *(track.token for track in old.tracks.values())} if old else set()
            # With no changed entry, it is the site's own fronts that changed.
            drafts[each] = Draft(basis, sheet, moved or records is not None or not changed, records)
    return drafts


def _with_forecast(
    public: list[Contender], forecast: Forecast | None, instance_id: int
) -> tuple[list[Contender], dict[int, bytes]]:
    if forecast is None:
        return public, {}
    own, packed = forecast.contenders[instance_id], forecast.sequences.get(instance_id)
    together = [each for each in public if each.entry_id != forecast.entry_id] + ([own] if own else [])
    return sorted(together, key=lambda each: each.entry_id), {forecast.entry_id: packed} if packed else {}
