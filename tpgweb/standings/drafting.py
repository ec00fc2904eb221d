"""New sheets and records, worked out but not yet stored.

Rescoring takes seconds on a crowded site, so a change to an entry is drafted before the standings' lock is
taken. Under the lock, a draft is used only if its instance and the entry are as the draft took them to be.
"""

from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple
from uuid import UUID

import numpy as np

from tpgweb.catalog.models import StoredInstance
from tpgweb.standings import crediting, sheets
from tpgweb.standings.models import Proof, Records, Sheet, TrackSheet
from tpgweb.standings.sheets import Contender, Finders

# The id of an entry that is not stored. Like the id that it may get, it comes after all others.
GUEST = 2**62
# The fronts of the entries on this many instances are read at once.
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
            credited, shown = records.credited, records.shown
            records.credits = np.column_stack(credited._replace(finders=named(credited.finders)))
            records.published = np.column_stack(shown._replace(finders=named(shown.finders)))
        return all((np.diff(each.entries) > 0).all() for each in self.new_tracks)


class _State(NamedTuple):
    """One instance: its entries as they are about to be, and its rows as they are stored."""

    stored: StoredInstance
    contenders: list[Contender]
    unstored: dict[int, bytes]
    proof: Proof | None
    sheet: Sheet | None
    records: Records | None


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
    def begin(batch: dict[int, StoredInstance]) -> Iterator[tuple[int, Draft]]:
        """Read a batch and start to score it. The drafts are finished as they are asked for."""
        public, proofs = sheets.public_contenders(batch), Proof.objects.in_bulk(batch)
        old_sheets = sheets.stored_sheets(batch)
        old_records = Records.objects.defer("sequences").in_bulk(batch) if with_records else {}
        states = [
            _State(
                stored,
                *_with_forecast(public[each], forecast, each),
                proofs.get(each),
                old_sheets.get(each),
                old_records.get(each),
            )
            for each, stored in batch.items()
        ]

        def rescore(state: _State) -> Sheet:
            trusted = None if afresh else state.sheet
            return sheets.rescore(state.stored, state.contenders, state.proof, trusted, changed)

        # Rescoring reads no database. Threads pay only where there are many entries.
        crowded = sum(map(len, public.values())) > _MANY_SCORES
        rescored = pool.map(rescore, states) if crowded else map(rescore, states)
        return (
            (state.stored.id, _draft(state, sheet, changed, afresh=afresh, with_records=with_records))
            for state, sheet in zip(states, rescored, strict=True)
        )

    drafts: dict[int, Draft] = {}
    waiting: Iterator[tuple[int, Draft]] = iter(())
    with ThreadPoolExecutor(2) as pool:
        for batch in batches(instance_ids):
            # This batch is read while the one before it is scored.
            begun = begin(batch)
            drafts.update(waiting)
            waiting = begun
        drafts.update(waiting)
    return drafts


def _draft(
    state: _State, sheet: Sheet, changed: Collection[int], *, afresh: bool, with_records: bool
) -> Draft:
    old, record = state.sheet, state.records
    stands = not afresh and old is not None and old.checksum == sheet.checksum
    records = None
    if with_records and not (stands and record and crediting.still_stand(record, state.contenders, changed)):
        finders = crediting.finders_of(state.stored, sheet, state.contenders, state.proof)
        found = Finders.of(finders)
        same = stands and record and np.array_equal(record.credits, found.credits)
        if not same or np.isin(found.ids, list(changed)).any():
            records = crediting.make_records(state.stored, finders, state.proof, record, state.unstored)
    moved = not (stands and old and (old.proven, old.hypervolume) == (sheet.proven, sheet.hypervolume))
    basis = {old.token, *(track.token for track in old.tracks.values())} if old else set()
    # With no changed entry, it is the site's own fronts that changed.
    return Draft(basis, sheet, moved or records is not None or not changed, records)


def _with_forecast(
    public: list[Contender], forecast: Forecast | None, instance_id: int
) -> tuple[list[Contender], dict[int, bytes]]:
    if forecast is None:
        return public, {}
    own, packed = forecast.contenders[instance_id], forecast.sequences.get(instance_id)
    together = [each for each in public if each.entry_id != forecast.entry_id] + ([own] if own else [])
    return sorted(together, key=lambda each: each.entry_id), {forecast.entry_id: packed} if packed else {}
