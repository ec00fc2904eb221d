"""The stored standings in the words of releases 1.0 to 1.4."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import wraps
from operator import attrgetter
from typing import Any, TypeVar

from tpgweb.entries import _upload
from tpgweb.standings import _difficulty, _records, _rescoring, _scoring, _updating, models, reuse, upgrading
from tpgweb.submissions.models import Entry, Result, Submission

Outcome = TypeVar("Outcome")


def _with_keywords(function: Callable[..., Any], **new_of_old: str) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        return function(*arguments, **{new_of_old.get(name, name): value for name, value in options.items()})

    old_of_new, now = {new: old for old, new in new_of_old.items()}, inspect.signature(function)
    parameters = [each.replace(name=old_of_new.get(name, name)) for name, each in now.parameters.items()]
    vars(call)["__signature__"] = now.replace(parameters=parameters)
    return call


def _with_members(cls: type, **members: object) -> Any:
    for name, member in members.items():
        setattr(cls, name, member)
    return cls


Sheet, TrackSheet = models.BestKnownFront, models.TrackScores
Shipment, Mask = models.StoredShippedFront, models.HiddenName
GUEST, Forecast = _rescoring.NEW_ENTRY, _rescoring.EntryChange
Draft = _with_members(
    _rescoring.Rescored, sheet=property(attrgetter("known")), admit_guest=_rescoring.Rescored.name_new_entry
)
Drafts = _with_members(
    _updating.Rescoring,
    renew=_with_keywords(_updating.Rescoring.score, forecast="change"),
    borne_out=_updating.Rescoring.still_valid,
)

of_forecast = _with_keywords(_rescoring.of_change, forecast="change")
stored_sheets, shipment_of = _scoring.stored_fronts, _scoring.shipped_front_of
first_finders = _with_keywords(_scoring.first_finders, shipment="shipped")
finders_of = _with_keywords(_records.finders_of, sheet="known")
outdated = _with_keywords(_difficulty.outdated, sheets="known_fronts")
store = _with_keywords(_difficulty.store, sheets="known_fronts")
refresh = _with_keywords(_updating.rank, drafts="rescoring")
take_shipments, is_borne_out = upgrading._take_shipped_fronts, reuse._still_holds
forecast_upload, explanation = _upload.change_of, _upload.note_on_reuse


def change(
    forecast: Callable[[], Any],
    apply: Callable[[Any], Outcome],
    within: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> Outcome:
    with _updating.scored_and_locked(forecast, within) as rescoring:
        return apply(rescoring)


def take_upload(
    entry: Entry | None, submission: Submission, results: Sequence[Result], drafts: Any = None
) -> tuple[Entry, list[str]]:
    stored = _upload.store(entry, submission, results)
    _updating.rank(stored.instances_to_rank, {stored.entry.id}, rescoring=drafts)
    return stored.entry, stored.notes


def count_already_published(results: Sequence[Result], entry: Entry | None) -> None:
    reuse.judge(results, entry.owner_id if entry else None, entry.id if entry else None)
