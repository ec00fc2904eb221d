from datetime import datetime
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from ninja import Field, File, Query, Schema, Status, UploadedFile
from ninja.pagination import paginate

from tpgweb.accounts import limits
from tpgweb.accounts.auth import TOKEN, signed_in
from tpgweb.standings.reading import checked_track
from tpgweb.submissions import finding
from tpgweb.submissions.forms import ResultsForm
from tpgweb.trials import board, service, verdicts
from tpgweb.trials.models import Phase, Trial
from tpgweb.web.addresses import url_of
from tpgweb.web.downloads import download
from tpgweb.web.errors import validated
from tpgweb.web.routing import FILE, LabelOut, ProblemOut, Routes

router = Routes(tags=["Trials"])


class TrialIn(Schema):
    entry: int = Field(ge=1, lt=2**63)


class TrialInstanceOut(Schema):
    difficulty_class: str
    seed: int
    checksum: str
    yardstick: float
    hypervolume: float | None


class TrialOut(Schema):
    id: UUID
    entry: int
    url: str
    status: Phase
    progress: float
    created_at: datetime
    started_at: datetime | None = Field(description="The first download, which starts the clock.")
    deadline: datetime | None
    score: float | None
    published_score: float | None = Field(description="The same figure for the entry's runs on phase2 now.")
    seconds: float | None
    confirmed: bool = Field(description="Of the entry, by all of its finished trials.")
    problems: list[ProblemOut]
    notes: list[str]
    instances: list[TrialInstanceOut] = Field(description="Empty until the trial ends.")

    resolve_url = staticmethod(url_of)
    resolve_instances = staticmethod(service.disclosed)

    @staticmethod
    def resolve_entry(trial: Trial) -> int:
        return trial.entry_id

    @staticmethod
    def resolve_progress(trial: Trial) -> float:
        return trial.job.progress if trial.job else 1

    @staticmethod
    def resolve_published_score(trial: Trial) -> float | None:
        return verdicts.of_entry(trial.entry_id).published_score

    @staticmethod
    def resolve_confirmed(trial: Trial) -> bool:
        return verdicts.of_entry(trial.entry_id).confirmed

    @staticmethod
    def resolve_problems(trial: Trial) -> Any:
        return trial.all_problems


class TrialRowOut(LabelOut):
    rank: int
    score: float = Field(description="The mean over all of its finished trials.")
    interval: list[float] = Field(description="95%, of that mean.")
    trials: int
    expired: int
    seconds: float = Field(description="Of its slowest finished trial.")
    published_score: float | None
    confirmed: bool


class TrialsBoardOut(Schema):
    track: str
    max_seconds: int | None
    entries: list[TrialRowOut]


@router.post("trials", response={202: TrialOut}, auth=TOKEN)
def create_trial(request: HttpRequest, body: TrialIn) -> Any:
    """Begin a trial of your entry. Its instances can be downloaded once its status is open."""
    return Status(202, service.begin(signed_in(request), body.entry))


@router.get("trials", response=list[TrialOut])
@paginate
def list_trials(request: HttpRequest, entry: int = Query(..., ge=1, lt=2**63)) -> Any:
    """Every trial of an entry, newest first."""
    return finding.find(request.user, entry).trials.select_related("job")


@router.get("trials/{uuid:trial_id}", response=TrialOut)
def get_trial(request: HttpRequest, trial_id: UUID) -> Any:
    return service.find(request.user, trial_id)


@router.get("trials/{uuid:trial_id}/download", openapi_extra=FILE)
def download_trial(request: HttpRequest, trial_id: UUID) -> HttpResponse:
    """The instances as a zip. The owner's first download starts the clock."""
    # The middleware hands a HEAD request on as GET.
    data = service.archive(request.user, trial_id, starts_the_clock=request.META["REQUEST_METHOD"] == "GET")
    return download(request, "trial.zip", data)


@router.post("trials/{uuid:trial_id}/results", response={202: TrialOut}, auth=TOKEN)
def send_trial_results(request: HttpRequest, trial_id: UUID, file: File[UploadedFile]) -> Any:
    """One run on each instance. A refused file leaves the trial open, with its `problems`."""
    wanted = validated(ResultsForm({}, request.FILES))
    limits.spend(request, "checks")
    return Status(202, service.send_results(signed_in(request), trial_id, wanted["file"]))


@router.get("trials/{uuid:trial_id}/results", openapi_extra=FILE)
def download_trial_results(request: HttpRequest, trial_id: UUID) -> HttpResponse:
    """The runs of a finished trial."""
    return download(request, "trial-results.json", service.results_file(service.find(request.user, trial_id)))


@router.get("leaderboard/trials", response=TrialsBoardOut)
def get_trials_board(
    request: HttpRequest,
    track: str | None = None,
    max_seconds: int | None = Query(None, ge=1, description="Only entries whose every trial took no longer."),
) -> Any:
    return board.trials_board(checked_track(track), max_seconds)
