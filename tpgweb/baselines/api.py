from datetime import datetime
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from ninja import Schema

from leaderboard.experiments import Report
from tpgweb.baselines.models import Experiment
from tpgweb.baselines.planning import Step, unfinished_steps
from tpgweb.web.downloads import download
from tpgweb.web.routing import FILE, Routes

router = Routes(tags=["The site's own runs"])


class StepOut(Schema):
    name: str
    done: int
    total: int


class ExperimentOut(Schema):
    slug: str
    finished_at: datetime
    report: dict[str, Any]


@router.get("background", response=list[StepOut])
def get_background(request: HttpRequest) -> list[Step]:
    """The baseline runs and experiments that are not finished."""
    return unfinished_steps()


@router.get("experiments/{slug}", response=ExperimentOut)
def get_experiment(request: HttpRequest, slug: str) -> Experiment:
    """phase1 or phase2."""
    experiment = Experiment.objects.filter(slug=slug).first()
    if experiment is None:
        raise Http404("The experiments are phase1 and phase2; each appears once the site has run it.")
    return experiment


@router.get("experiments/{slug}/tables/{name}", openapi_extra=FILE)
def download_table(request: HttpRequest, slug: str, name: str) -> HttpResponse:
    return download(
        request, f"{slug}-{name}.csv", Report.from_dict(get_experiment(request, slug).report).csv(name)
    )
