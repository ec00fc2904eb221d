"""What an owner does with a trial: begin it, download its instances, and send its results."""

import hashlib
import secrets
import zlib
from typing import Any, NamedTuple
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from generator import CLASSES
from generator.stream import WORD
from tpgweb.accounts.auth import Visitor
from tpgweb.accounts.models import User
from tpgweb.jobs import service as jobs
from tpgweb.jobs.models import Job, Status
from tpgweb.submissions import finding
from tpgweb.submissions.models import Entry
from tpgweb.submissions.quotas import DAY, Quota
from tpgweb.trials.models import Phase, Trial, TrialFiles
from tpgweb.web.errors import Refused, TryLater
from tpgweb.web.text import printable

PREPARING, SCORING = "trial", "trial results"
_NOT_OPEN = {
    Phase.PREPARING.value: "The instances of this trial are not ready. Ask again when its status is open.",
    Phase.SCORING.value: "A file of this trial is being scored. Wait for its outcome.",
    Phase.DONE.value: "This trial has its results, and results are taken only once.",
    Phase.EXPIRED.value: "This trial has expired. Begin a new one on the entry's page.",
}


def new_trial(entry: Entry) -> Trial:
    """Not stored yet. Each seed is drawn apart, so that none tells anything of another."""
    return Trial(entry=entry, seeds=[secrets.randbelow(WORD) for _ in CLASSES])


@transaction.atomic
def begin(owner: User, entry_id: int) -> Trial:
    User.objects.select_for_update(no_key=True).get(id=owner.id)
    entry = finding.find_own(owner, entry_id)
    if unfinished := next((each for each in entry.trials.select_related("job") if not each.has_ended), None):
        raise Refused(409, f"This entry's trial {unfinished.id} has not ended. An entry has one at a time.")
    if (today := quota(owner)).used >= today.limit:
        oldest = _counted_today(owner).last()
        wait = oldest.created_at + DAY - timezone.now() if oldest else DAY
        raise TryLater.after(
            f"You have reached the quota of {today.limit} trials per day.", wait.total_seconds()
        )
    trial = new_trial(entry)
    trial.job = jobs.enqueue(PREPARING, trial.id)
    trial.save()
    return trial


def quota(owner: User) -> Quota:
    return Quota(_counted_today(owner).count(), settings.QUOTA_TRIALS_A_DAY)


def _counted_today(owner: User) -> QuerySet[Trial]:
    """A trial that the site failed to prepare costs nothing."""
    recent = Trial.objects.filter(entry__owner=owner, created_at__gt=timezone.now() - DAY)
    return recent.exclude(opened_at=None, job__status=Status.FAILED)


def find(visitor: Visitor, trial_id: UUID) -> Trial:
    """Whoever may see an entry may see its trials."""
    trial = Trial.objects.select_related("job", "entry__owner").filter(id=trial_id).first()
    if trial and (trial.entry.listed or trial.entry.owner == visitor or visitor.is_staff):
        return trial
    raise Http404("There is no such trial, or its entry is not public.")


def archive(visitor: Visitor, trial_id: UUID, *, starts_the_clock: bool = True) -> bytes:
    trial = find(visitor, trial_id)
    if not trial.has_ended and trial.entry.owner != visitor:
        raise Refused(403, "Until this trial ends, only its owner can download its instances.")
    if trial.opened_at is None:
        raise Refused(409, _NOT_OPEN[trial.status])
    data = _file(trial, "archive")
    if starts_the_clock and trial.status == Phase.OPEN and trial.started_at is None:
        Trial.objects.filter(id=trial.id, started_at=None).update(started_at=timezone.now())
    return data


def results_file(trial: Trial) -> bytes:
    if trial.score is None:
        raise Http404("This trial has no results.")
    return zlib.decompress(_file(trial, "results"))


def _file(trial: Trial, name: str) -> bytes:
    return bytes(TrialFiles.objects.values_list(name, flat=True).get(trial=trial))


def send_results(owner: User, trial_id: UUID, file: Any) -> Trial:
    """Store a file and queue it. Sending the file that was taken again changes nothing."""
    data = file.read()
    digest = hashlib.sha256(data).hexdigest()
    with transaction.atomic():
        User.objects.select_for_update(no_key=True).get(id=owner.id)
        trial = find(owner, trial_id)
        if trial.entry.owner != owner:
            raise Refused(403, "Only the owner of its entry can send the results of a trial.")
        if trial.status in (Phase.SCORING, Phase.DONE) and trial.file_sha256 == digest:
            return trial
        if trial.status != Phase.OPEN:
            raise Refused(409, _NOT_OPEN[trial.status])
        if trial.started_at is None:
            raise Refused(409, "Download the instances of this trial first, and run your algorithm on them.")
        earlier_job, trial.job = trial.job_id, jobs.enqueue(SCORING, trial.id)
        trial.uploaded_at, trial.problems = timezone.now(), []
        trial.filename, trial.file_sha256 = printable(file.name, limit=199), digest
        trial.save()
        TrialFiles.objects.filter(trial=trial).update(upload=data)
        Job.objects.filter(pk__in=[earlier_job]).delete()
    return trial


def cancel(trials: QuerySet[Trial]) -> None:
    """Delete the jobs of trials. Call it before the standings' lock: a worker takes its job's lock first."""
    jobs.delete(Job.objects.filter(trial__in=trials.values("id")))


class Disclosed(NamedTuple):
    """One instance of a trial that has ended."""

    difficulty_class: str
    seed: int
    checksum: str
    yardstick: float
    hypervolume: float | None


def disclosed(trial: Trial) -> list[Disclosed]:
    if not (trial.has_ended and trial.opened_at):
        return []
    volumes = trial.hypervolumes or [None] * len(CLASSES)
    columns = zip(CLASSES, trial.seeds, trial.checksums, trial.yardsticks, volumes, strict=True)
    return [Disclosed(*row) for row in columns]
