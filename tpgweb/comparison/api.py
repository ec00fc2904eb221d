from functools import partial
from typing import Any, Literal

from django.http import HttpRequest
from ninja import Field, Query, Schema

from leaderboard.fronts import checked_problem
from leaderboard.history import checked_checkpoint
from tpgweb.accounts import limits
from tpgweb.boards.leaderboards import Choice
from tpgweb.boards.schemas import CurveOut, LeadOut, RowOut, Scoped
from tpgweb.catalog.service import find_instance
from tpgweb.comparison import _ioh, paper
from tpgweb.comparison import service as comparison
from tpgweb.web import lanes
from tpgweb.web.downloads import download, large_download
from tpgweb.web.routing import LabelOut, Routes

router = Routes(tags=["Standings"])


class ComparedOut(RowOut):
    wins: int
    ties: int
    losses: int


class ComparedClassOut(Schema):
    scope: str = Field(alias="class")
    entries: list[ComparedOut]


class RatiosOut(LabelOut):
    ratios: list[float] = Field(description="One for each of `instances`.")


class ComparisonOut(Scoped):
    instances: list[str]
    instances_left_out: int
    orders_disagree: bool
    entries: list[ComparedOut]
    classes: list[ComparedClassOut]
    hypervolume_ratios: list[RatiosOut]
    lead: LeadOut
    problem: str = "combined"
    checkpoint: int | None = None
    left_out: list[LabelOut] = Field([], description="The chosen entries with no history at the checkpoint.")
    convergence: list[CurveOut] = Field(
        [], description="Shares of the best-known hypervolume, and so lower than the ratios above."
    )


class EntryFrontOut(LabelOut):
    points: list[list[float]]


class OverlayOut(Schema):
    instance: str
    objectives: list[str]
    reference: list[list[float]]
    fronts: list[EntryFrontOut]


_ENTRIES = Query(..., description="Two to eight ids of entries, with commas between them.")
_OTHER_FORMATS: dict[str, Any] = {"responses": {200: {"content": {"text/plain": {}, "application/zip": {}}}}}


@router.get("comparison", response=ComparisonOut, openapi_extra=_OTHER_FORMATS)
def get_comparison(
    request: HttpRequest,
    entries: list[str] = _ENTRIES,
    set: str | None = None,
    scope: str | None = Query(None, alias="class"),
    problem: str | None = None,
    checkpoint: str | None = None,
    format: Literal["json", "tex", "ioh"] = "json",
) -> Any:
    """The chosen entries scored among themselves, against their own reference front.

    `problem` is combined, asp or alb. `checkpoint` reads the runs after 100, 300, 1000, … evaluations.
    The formats `tex` and `ioh` give a table for LaTeX, and a zip in the format of IOHprofiler.
    """
    chosen, choice = comparison.chosen_entries(request.user, entries), Choice.of({"set": set, "class": scope})
    with lanes.RANKING.taken():
        limits.spend(request, "comparisons")
        found = comparison.compare(
            chosen,
            choice.instance_set,
            choice.scope,
            checked_problem(problem),
            checked_checkpoint(checkpoint),
        )
    if format == "json":
        return found
    stem = f"comparison-{found['set']}-{found['class']}"
    if format == "ioh":
        return large_download(request, f"{stem}-ioh.zip", partial(_ioh.write_zip, found, choice.instance_set))
    return download(request, f"{stem}.tex", paper.latex(found))


@router.get("comparison/{name}", response=OverlayOut)
def get_overlay(request: HttpRequest, name: str, entries: list[str] = _ENTRIES) -> Any:
    """The chosen entries' fronts on one instance."""
    return comparison.overlay(comparison.chosen_entries(request.user, entries), find_instance(name))
