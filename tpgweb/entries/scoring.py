"""The job that scores an upload, or refuses it."""

from leaderboard.results import Problem, Refusal
from leaderboard.solvers.running import in_parallel
from tpgweb.catalog.service import Catalogue
from tpgweb.entries import changing
from tpgweb.jobs.runner import Attempt
from tpgweb.standings import reuse, updating
from tpgweb.standings.drafting import Forecast
from tpgweb.submissions import packing
from tpgweb.submissions.accepting import ALREADY_PUBLIC, entry_of, verify, would_expose
from tpgweb.submissions.models import Submission, UploadedFile
from tpgweb.web.errors import problems_of

# An upload on more instances than this is worth a second thread.
_MANY_INSTANCES = 50


def score(attempt: Attempt) -> None:
    submission = Submission.objects.get(job=attempt.job)
    catalogue = Catalogue()

    def progress(share: float) -> None:
        attempt.progress = 0.5 * share

    try:
        upload = verify(_file_of(submission), submission.filename, submission.track, catalogue, progress)
    except Refusal as refusal:
        submission.problems = problems_of(refusal)
        with attempt.finishing():
            _close(submission)
        return

    def scored(done: int, total: int) -> None:
        attempt.progress = 0.5 + 0.3 * done / total

    grouped = list(packing.by_instance(upload.runs).items())
    results = in_parallel(
        lambda each: packing.to_result(catalogue.stored[each[0]], each[1], submission.created_at),
        grouped,
        threads=2 if len(grouped) > _MANY_INSTANCES else 1,
        progress=scored,
    )
    known = entry_of(submission)
    reuse.judge(results, submission.owner_id, known.id if known else None)

    def forecast() -> Forecast:
        return changing.forecast_upload(entry_of(submission), submission, results)

    def store(drafts: updating.Drafts) -> None:
        submission.refresh_from_db(fields=["visibility"])
        entry = entry_of(submission)
        if would_expose(submission, entry):
            submission.problems = [{"file": submission.filename, "line": None, "cause": ALREADY_PUBLIC}]
        else:
            submission.entry, remarks = changing.take_upload(entry, submission, results, drafts)
            submission.notes = upload.notes + remarks
            submission.instances, submission.runs = len(results), len(upload.runs)
            submission.sequences = sum(result.sequence_count for result in results)
            submission.already_published = sum(result.already_published for result in results)
        _close(submission)

    updating.change(forecast, store, within=attempt.finishing)


def _file_of(submission: Submission) -> bytes:
    data = UploadedFile.objects.filter(submission=submission).values_list("data", flat=True).first()
    if data is None:
        raise Refusal(
            [Problem(submission.filename, None, "the site no longer has this file; upload it again")]
        )
    return bytes(data)


def _close(submission: Submission) -> None:
    submission.save()
    UploadedFile.objects.filter(submission=submission).only("pk").delete()
