"""Changing entries. Whatever changes what the public sees updates the standings in the same transaction."""

from collections.abc import Collection, Sequence
from copy import copy
from datetime import datetime
from typing import Any

import numpy as np
from django.db import transaction
from django.http import Http404
from django.utils import timezone

from tpgweb.standings import reuse, updating
from tpgweb.standings.drafting import GUEST, Forecast
from tpgweb.standings.models import Mask
from tpgweb.standings.sheets import Contender
from tpgweb.submissions import packing
from tpgweb.submissions.models import DESCRIPTION, DeletedEntry, Entry, Result, Submission, Visibility
from tpgweb.submissions.storing import cancel, fronts_of, replacing, store_results, unfinished
from tpgweb.trials import service as trials
from tpgweb.web.errors import Refused


def _publishes(submission: Submission, entry: Entry) -> bool:
    return submission.visibility == Visibility.PUBLIC and entry.visibility != Visibility.PUBLIC


def forecast_upload(entry: Entry | None, submission: Submission, results: Sequence[Result]) -> Forecast:
    """What `take_upload` will do to the standings, unless something else comes first."""
    entry = entry or Entry(id=GUEST, track=submission.track, visibility=Visibility.PRIVATE)
    publishing = _publishes(submission, entry)
    if entry.hidden or not (publishing or entry.listed):
        return Forecast(entry.id, {})
    fresh, _ = replacing(entry, results)
    since = submission.created_at if publishing else entry.published_at
    stored = {each.instance_id: each for each in fronts_of(entry)}
    after = stored | {each.instance_id: each for each in fresh}
    contenders = _contenders(entry, after.values(), since)
    if not publishing and reuse.sets_of(stored.values()) == reuse.sets_of(after.values()):
        contenders = {each.instance_id: contenders[each.instance_id] for each in fresh}
    return Forecast(entry.id, contenders, {each.instance_id: each.front_sequences for each in fresh})


def take_upload(
    entry: Entry | None,
    submission: Submission,
    results: Sequence[Result],
    drafts: updating.Drafts | None = None,
) -> tuple[Entry, list[str]]:
    """Add an upload to its entry, or to a new one, under the standings' lock. Returns the entry and notes."""
    if entry is None:
        identity = {
            name: getattr(submission, name) for name in ("owner", "algorithm", "version", "key", "track")
        }
        entry = Entry(**identity, visibility=Visibility.PRIVATE, created_at=submission.created_at)
    publishing = _publishes(submission, entry)
    if publishing:
        entry.visibility, entry.published_at = Visibility.PUBLIC, submission.created_at
    for name in DESCRIPTION:
        setattr(entry, name, getattr(submission, name) or getattr(entry, name))
    entry.save()
    reused_before = reuse.reused_sets([entry.id])
    stored, replaced = store_results(entry, results)
    if entry.listed:
        everywhere = publishing or reuse.reused_sets([entry.id]) != reused_before
        updating.refresh(_instance_ids(entry) if everywhere else stored, {entry.id}, drafts=drafts)
    notes = reuse.explanation([result for result in results if result.instance_id in stored])
    if replaced:
        notes.append(f"This upload replaced the entry's earlier runs on {replaced} of its instances.")
    if overtaken := len(results) - len(stored):
        notes.append(f"A later upload had already replaced its runs on {overtaken} instances.")
    if not entry.listed:
        notes.append("The entry is not public, so no board changed.")
    return entry, notes


def _contenders(entry: Entry, results: Collection[Result], since: datetime | None) -> dict[int, Contender]:
    """`results` are all that the entry has."""
    earliest = packing.stamp(since) if since else 0
    aside = reuse.instances_set_aside(reuse.sets_of(results))
    return {
        each.instance_id: Contender(
            entry.id,
            entry.track,
            each.attainment,
            np.maximum(each.found_at, earliest),
            each.instance_id in aside,
        )
        for each in results
    }


def count_already_published(results: Sequence[Result], entry: Entry | None) -> None:
    """Set on each result how many of its sequences the records have shown, other than as this entry's."""
    reuse.judge(results, entry.owner_id if entry else None, entry.id if entry else None)


def publish(entry: Entry) -> None:
    _change(entry, visibility=Visibility.PUBLIC, published_at=timezone.now())


def withdraw(entry: Entry) -> None:
    _change(entry, visibility=Visibility.WITHDRAWN)


def set_hidden(entry: Entry, hidden: bool) -> None:
    _change(entry, hidden=hidden)


def delete(entry: Entry) -> None:
    withdraw(entry)  # First and apart, since its rescoring is drafted outside the lock.
    with transaction.atomic():
        trials._keep_counting(entry)
        cancel(unfinished(entry))
        trials.cancel(entry.trials.all())
        with updating.locked():
            withdraw(entry)  # An upload may have published it again in between.
            if entry.hidden:
                Mask.objects.get_or_create(entry_id=entry.id)
            DeletedEntry.objects.get_or_create(id=entry.id, defaults={"owner": entry.owner})
            Result.objects.filter(entry=entry).only("pk").delete()
            entry.delete()


def _change(entry: Entry, **values: Any) -> None:
    publishing = "published_at" in values

    def reload() -> None:
        try:
            entry.refresh_from_db()
        except Entry.DoesNotExist:
            raise Http404(f"The entry {entry.id} has just been deleted.") from None

    def forecast() -> Forecast:
        reload()
        after = copy(entry)
        vars(after).update(values)
        if after.listed == entry.listed:
            return Forecast(entry.id, {})
        if after.listed:
            return Forecast(entry.id, _contenders(entry, list(fronts_of(entry)), after.published_at))
        return Forecast(entry.id, dict.fromkeys(_instance_ids(entry)))

    def apply(drafts: updating.Drafts) -> None:
        reload()
        if publishing and entry.hidden:
            raise Refused(409, "The site's staff have hidden this entry, so it cannot be published.")
        if publishing and entry.visibility == Visibility.PUBLIC:
            return
        was_listed = entry.listed
        Entry.objects.filter(id=entry.id).update(**values)
        if "visibility" in values:
            unfinished(entry).update(visibility="")
        reload()
        if entry.listed != was_listed:
            updating.refresh(_instance_ids(entry), {entry.id}, drafts=drafts)

    updating.change(forecast, apply)


def _instance_ids(entry: Entry) -> list[int]:
    return list(entry.results.values_list("instance_id", flat=True))
