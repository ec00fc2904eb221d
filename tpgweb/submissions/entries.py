"""Changing entries. Whatever changes what the public sees updates the standings in the same transaction."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from datetime import datetime
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Count, QuerySet, Sum
from django.http import Http404
from django.utils import timezone

from leaderboard.results.writing import results_in_parts
from leaderboard.runs import Run
from tpgweb.accounts.auth import Visitor
from tpgweb.database import upsert
from tpgweb.jobs.models import Job, Status
from tpgweb.standings import updating
from tpgweb.standings.drafting import GUEST, Forecast
from tpgweb.standings.models import Mask, Records
from tpgweb.standings.sheets import Contender
from tpgweb.submissions import packing
from tpgweb.submissions.models import LISTED, Entry, Result, Submission, Visibility
from tpgweb.web.errors import Refused

DESCRIPTION = ("description", "paper_url", "code_url")


def listed() -> QuerySet[Entry]:
    return Entry.objects.filter(**LISTED).select_related("owner")


def visible_to(visitor: Visitor) -> QuerySet[Entry]:
    """The public entries and the visitor's own."""
    return listed() | Entry.objects.filter(owner=visitor) if visitor.is_authenticated else listed()


def find(visitor: Visitor, entry_id: int) -> Entry:
    entries = Entry.objects.select_related("owner") if visitor.is_staff else visible_to(visitor)
    entry = entries.filter(id=entry_id).first()
    if entry is None:
        raise Http404(f"There is no entry {entry_id}, or it is not public.")
    return entry


def find_own(visitor: Visitor, entry_id: int) -> Entry:
    entry = find(visitor, entry_id)
    if entry.owner != visitor:
        raise Refused(403, "Only its owner can do that with an entry.")
    return entry


def unfinished(about: Entry | Submission) -> QuerySet[Submission]:
    """The uploads to an entry that wait, run or could be retried.

    The owner's latest word on visibility stands, so each such word blanks that of these uploads.
    """
    return Submission.objects.filter(owner=about.owner_id, key=about.key, track=about.track).exclude(
        job__status=Status.DONE
    )


def cancel(uploads: QuerySet[Submission]) -> None:
    """Delete uploads with their jobs. Call it before the standings' lock: a worker takes its job's first."""
    jobs = Job.objects.filter(submission__in=uploads.values("id"))
    list(jobs.select_for_update(of=["self"]).values_list("id"))
    jobs.only("id").delete()


def forecast_upload(entry: Entry | None, submission: Submission, results: Sequence[Result]) -> Forecast:
    """What `take_upload` will do to the standings, unless something else comes first."""
    entry = entry or Entry(id=GUEST, track=submission.track, visibility=Visibility.PRIVATE)
    publishing = submission.visibility == Visibility.PUBLIC != entry.visibility
    if entry.hidden or not (publishing or entry.listed):
        return Forecast(entry.id, {})
    fresh, _ = _replacing(entry, results)
    since = submission.created_at if publishing else entry.published_at
    contenders = _contenders(entry, [*_fronts_of(entry), *fresh] if publishing else fresh, since)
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
    publishing = submission.visibility == Visibility.PUBLIC != entry.visibility
    if publishing:
        entry.visibility, entry.published_at = Visibility.PUBLIC, submission.created_at
    for name in DESCRIPTION:
        setattr(entry, name, getattr(submission, name) or getattr(entry, name))
    entry.save()
    stored, replaced = store_results(entry, results)
    if entry.listed:
        updating.refresh(_instance_ids(entry) if publishing else stored, {entry.id}, drafts=drafts)
    notes = []
    if replaced:
        notes.append(f"This upload replaced the entry's earlier runs on {replaced} of its instances.")
    if overtaken := len(results) - len(stored):
        notes.append(f"A later upload had already replaced its runs on {overtaken} instances.")
    if not entry.listed:
        notes.append("The entry is not public, so no board changed.")
    return entry, notes


def store_results(entry: Entry, results: Sequence[Result]) -> tuple[list[int], int]:
    """Replace an entry's runs, unless those stored were uploaded later.

    Returns the instances that changed, and how many of them had runs before.
    """
    fresh, replaced = _replacing(entry, results)
    for result in fresh:
        result.entry = entry
    upsert(fresh, ["instance", "entry"])
    return [result.instance_id for result in fresh], replaced


def _replacing(entry: Entry, results: Sequence[Result]) -> tuple[list[Result], int]:
    """Copies of the results that are not overtaken, and how many of them replace earlier ones.

    A point that the entry had found before keeps its date, so uploading again loses no record.
    """
    earlier = {old.instance_id: old for old in _fronts_of(entry)}
    fresh, replaced = [], 0
    for result in map(copy, results):
        if old := earlier.get(result.instance_id):
            if old.uploaded_at > result.uploaded_at:
                continue
            dates = dict(zip(map(tuple, old.points.tolist()), old.found_at.tolist(), strict=True))
            found = zip(map(tuple, result.points.tolist()), result.found_at.tolist(), strict=True)
            result.found_at = np.array([dates.get(point, date) for point, date in found])
            replaced += 1
        fresh.append(result)
    return fresh, replaced


def _fronts_of(entry: Entry) -> QuerySet[Result]:
    return entry.results.defer("runs", "front_sequences", "sequences")


def _contenders(entry: Entry, results: Iterable[Result], since: datetime | None) -> dict[int, Contender]:
    earliest = packing.stamp(since) if since else 0
    return {
        each.instance_id: Contender(
            entry.id, entry.track, each.attainment, np.maximum(each.found_at, earliest)
        )
        for each in results
    }


def count_already_published(results: Sequence[Result], entry: Entry | None) -> None:
    """Set on each result how many of its sequences the records have shown, other than as this entry's."""
    records = Records.objects.only("published").in_bulk([result.instance_id for result in results])
    for result in results:
        if record := records.get(result.instance_id):
            others = record.published[record.published[:, 1] != (entry.id if entry else GUEST), 0]
            own = packing.fingerprints(packing.unpack(result.sequences, result.instance.tasks))
            result.already_published = int(np.isin(own, others).sum())


def describe(entry: Entry, **description: str) -> None:
    Entry.objects.filter(id=entry.id).update(**description)
    entry.refresh_from_db()


def publish(entry: Entry) -> None:
    _change(entry, visibility=Visibility.PUBLIC, published_at=timezone.now())


def withdraw(entry: Entry) -> None:
    _change(entry, visibility=Visibility.WITHDRAWN)


def set_hidden(entry: Entry, hidden: bool) -> None:
    _change(entry, hidden=hidden)


def delete(entry: Entry) -> None:
    withdraw(entry)  # First and apart, since its rescoring is drafted outside the lock.
    with transaction.atomic():
        cancel(unfinished(entry))
        with updating.locked():
            withdraw(entry)  # An upload may have published it again in between.
            if entry.hidden:
                Mask.objects.get_or_create(entry_id=entry.id)
            Result.objects.filter(entry=entry).only("pk").delete()
            entry.delete()


def totals(entry: Entry) -> dict[str, int]:
    return entry.results.aggregate(
        instances=Count("id"),
        sequences=Sum("sequence_count", default=0),
        already_published=Sum("already_published", default=0),
    )


def stored_runs(entry: Entry) -> list[Run]:
    return list(_runs_in_turn(entry))


def runs_file(entry: Entry, format: str = "json") -> Iterator[bytes]:
    """A results file of all the entry's runs, in parts. Read it in one consistent state."""
    budgets = (run["evaluations"] for runs in entry.results.values_list("runs", flat=True) for run in runs)
    yield from results_in_parts(_runs_in_turn(entry), format, declared=any(budgets))


def _runs_in_turn(entry: Entry) -> Iterator[Run]:
    results = entry.results.select_related("instance").defer("instance__document")
    for result_id in entry.results.order_by("instance_id").values_list("id", flat=True):
        result = results.get(id=result_id)
        yield from packing.to_runs(result, result.instance.load())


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
            return Forecast(entry.id, _contenders(entry, _fronts_of(entry), after.published_at))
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
