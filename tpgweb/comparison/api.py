from typing import Any

from django.http import HttpRequest
from ninja import Field, Query, Schema

from tpgweb.accounts import limits
from tpgweb.boards.leaderboards import Choice
from tpgweb.boards.schemas import LeadOut, RowOut, Scoped
from tpgweb.catalog.service import find_instance
from tpgweb.comparison import service as comparison
from tpgweb.web import lanes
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


class EntryFrontOut(LabelOut):
    points: list[list[float]]


class OverlayOut(Schema):
    instance: str
    objectives: list[str]
    reference: list[list[float]]
    fronts: list[EntryFrontOut]


_ENTRIES = Query(..., description="Two to eight ids of entries, with commas between them.")


@router.get("comparison", response=ComparisonOut)
@lanes.RANKING
def get_comparison(
    request: HttpRequest,
    entries: list[str] = _ENTRIES,
    set: str | None = None,
    scope: str | None = Query(None, alias="class"),
) -> Any:
    """The chosen entries scored among themselves, against their own reference front."""
    chosen, choice = comparison.chosen_entries(request.user, entries), Choice.of({"set": set, "class": scope})
    limits.spend(request, "comparisons")
    return comparison.compare(chosen, choice.instance_set, choice.scope)


@router.get("comparison/{name}", response=OverlayOut)
def get_overlay(request: HttpRequest, name: str, entries: list[str] = _ENTRIES) -> Any:
    """The chosen entries' fronts on one instance."""
    return comparison.overlay(comparison.chosen_entries(request.user, entries), find_instance(name))
