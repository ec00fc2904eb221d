"""The one way that stored standings change."""

import logging
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TypeVar

import numpy as np
from django.db import transaction

from leaderboard.tracks import TRACKS
from tpgweb.database import consistent_read, upsert
from tpgweb.standings import _bounds, difficulty, drafting, sheets, tallying
from tpgweb.standings.drafting import GUEST, Draft, Forecast, batches
from tpgweb.standings.models import Revision, TrackSheet
from tpgweb.standings.sheets import Contender

__all__ = ["Drafts", "batches", "change", "locked", "refresh"]

logger = logging.getLogger(__name__)
Outcome = TypeVar("Outcome")

# How often a change is drafted before it is worked out under the lock, so that it cannot be put off for ever.
_TRIES = 4
# This many scores of an entry on an instance take too little time to give up the lock for.
_FEW_SCORES = 1500


class _Outdated(Exception):
    """Another change came first, and it is worth drafting again."""


class Drafts:
    """The drafts of one change, with the forecast that they rest on."""

    def __init__(self) -> None:
        self._forecast = Forecast(GUEST, {})
        self._drafts: dict[int, Draft] = {}

    @consistent_read()
    def renew(self, forecast: Callable[[], Forecast]) -> None:
        """Draft whatever has no draft that is still good."""
        before, self._forecast = self._forecast, forecast()
        wanted = self._forecast.contenders
        self._drafts = {
            each: draft
            for each, draft in self._current().items()
            if each in wanted
            and before.entry_id == self._forecast.entry_id
            and _alike(before.contenders[each], wanted[each])
        }
        self._drafts |= drafting.of_forecast(self._forecast, wanted.keys() - self._drafts, with_records=True)

    def lost_scores(self) -> int:
        """Forget the drafts that another change has overtaken, and count the scores in them."""
        before, self._drafts = self._drafts, self._current()
        return sum(draft.size for each, draft in before.items() if each not in self._drafts)

    def borne_out(self, instance_ids: Collection[int], changed: Collection[int]) -> dict[int, Draft]:
        """The drafts that hold for the entry as it is stored now."""
        if len(changed) != 1 or self._forecast.entry_id not in (GUEST, *changed):
            return {}
        (entry_id,), stored = changed, sheets.public_contenders(instance_ids, changed)
        return {
            each: draft
            for each, draft in self._current().items()
            if each in instance_ids
            and _alike(self._forecast.contenders[each], next(iter(stored[each]), None))
            and draft.admit_guest(entry_id)
        }

    def _current(self) -> dict[int, Draft]:
        tokens = drafting.tokens(self._drafts)
        return {each: draft for each, draft in self._drafts.items() if draft.basis == tokens[each]}


def _alike(one: Contender | None, other: Contender | None) -> bool:
    if one is None or other is None:
        return one is other
    return (
        (one.track, one.set_aside) == (other.track, other.set_aside)
        and one.attainment.hypervolume == other.attainment.hypervolume
        and np.array_equal(one.attainment.points, other.attainment.points)
        and np.array_equal(one.dates, other.dates)
    )


@contextmanager
def locked() -> Iterator[None]:
    """A transaction in which no other changes entries or standings."""
    with transaction.atomic():
        upsert([Revision()], ["id"])
        since = time.monotonic()
        transaction.on_commit(lambda: logger.debug("Held the lock for %.3f s", time.monotonic() - since))
        yield


def change(
    forecast: Callable[[], Forecast],
    apply: Callable[[Drafts], Outcome],
    within: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> Outcome:
    """Draft the `forecast`, then take the lock inside `within()` and `apply` the change.

    `apply` hands the drafts on to `refresh`. A forecast that proves wrong costs time, and never a score.
    """
    drafts = Drafts()
    for _ in range(_TRIES - 1):
        drafts.renew(forecast)
        with suppress(_Outdated), within(), locked():
            if drafts.lost_scores() > _FEW_SCORES:
                raise _Outdated
            return apply(drafts)
    with within(), locked():
        return apply(drafts)


def refresh(
    instance_ids: Collection[int],
    changed: Collection[int],
    *,
    afresh: bool = False,
    drafts: Drafts | None = None,
) -> None:
    """Bring these instances and their boards up to date with the entries in `changed`, inside `locked()`.

    `afresh` trusts nothing that is stored in sheets or records.
    """
    wanted = set(instance_ids)
    ready = drafts.borne_out(wanted, changed) if drafts else {}
    ready |= drafting.of_stored(wanted - ready.keys(), changed, afresh=afresh)
    moved = [each.sheet for each in ready.values() if each.moved]
    new_tracks = [track for each in ready.values() for track in each.new_tracks]
    if afresh:
        TrackSheet.objects.filter(instance__in=wanted).delete()
    upsert(moved, ["instance"])
    upsert(new_tracks, ["instance", "track"])
    upsert([each.records for each in ready.values() if each.records], ["instance"])
    tracks = TRACKS if moved else {each.track for each in new_tracks}
    fresh = {each: draft.sheet for each, draft in ready.items()}
    _bounds.store({sheet.pk: sheet for sheet in moved}, fresh, changed)
    difficulty.store(fresh)
    upsert(tallying.boards_with(wanted, fresh, tracks), ["instance_set", "track", "scope"])
