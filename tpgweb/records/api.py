from datetime import datetime
from typing import Any, Literal

from django.http import HttpRequest
from ninja import Field, Query, Schema

from leaderboard import fronts
from leaderboard._line_measures import line_measures
from tpgweb.boards.leaderboards import Choice
from tpgweb.boards.schemas import RowOut
from tpgweb.catalog import scopes
from tpgweb.catalog.service import find_instance
from tpgweb.records import _open_problems
from tpgweb.records import service as records
from tpgweb.records._open_problems import InstanceBounds
from tpgweb.web.downloads import download, in_parts, large_download
from tpgweb.web.routing import ALSO_AS_TEXT, FILE, LabelOut, Routes

router = Routes(tags=["Standings"])


class PointOut(Schema):
    point: str
    direction_changes: int
    tool_changes: int
    cycle_time: int
    stations: int
    workload_variation: float
    sequence: list[int]
    finder: LabelOut | None = Field(description="None where no entry had it before the site itself.")
    source: str = Field(description="entry, proof (made on this site), or shipped (with the package).")
    found_at: datetime


class FrontOut(Schema):
    instance: str
    status: str = Field(description="proven, or best known.")
    checksum: str
    thinned: bool = Field(description="Whether the shipped front leaves out points, to save space.")
    points: list[PointOut]


class PlacedTaskOut(Schema):
    task: int
    label: str
    time: int
    direction: str | None
    direction_change: bool
    tool: str | None
    tool_change: bool


class StationOut(Schema):
    load: int
    tasks: list[PlacedTaskOut]


class SolutionOut(PointOut):
    line: list[StationOut] = Field(description="Each station's load and tasks.")
    line_efficiency: float = Field(description="The total time over stations × cycle time.")
    smoothness_index: float = Field(description="√Σ (cycle time − load)² over the stations.")


@router.get("instances/{name}/front", response=FrontOut, openapi_extra=ALSO_AS_TEXT)
def get_front(
    request: HttpRequest, name: str, format: Literal["json", "csv"] = "json", problem: str = fronts.COMBINED
) -> Any:
    """The best-known front of `combined`, `asp` or `alb`, with each point's sequence and first finder."""
    problem = fronts.checked_problem(problem)
    front = records.reference_front(find_instance(name), problem)
    filename = f"{name}{_suffix(problem)}-front.csv"
    return front if format == "json" else download(request, filename, records.front_csv(front))


def _suffix(problem: str) -> str:
    return "" if problem == fronts.COMBINED else f"-{problem}"


@router.get("instances/{name}/bounds", response=InstanceBounds)
def get_bounds(request: HttpRequest, name: str) -> InstanceBounds:
    """The lower bound and the best-known value of each objective. An item is proven where they are equal."""
    return _open_problems.of_instance(find_instance(name))


@router.get("sets/{slug}/bounds", response=list[InstanceBounds])
def list_bounds(
    request: HttpRequest, slug: str, scope: str = Query("all", alias="class")
) -> list[InstanceBounds]:
    """The bounds of every instance of a set, or of one class or level of it."""
    choice = Choice.of({"set": slug, "class": scope})
    return _open_problems.within(choice.instance_set, choice.scope)


@router.get("sets/{slug}/fronts", openapi_extra=FILE)
def download_fronts(
    request: HttpRequest, slug: str, scope: str = Query("all", alias="class"), problem: str = fronts.COMBINED
) -> Any:
    """The best-known fronts of a set, or of one class or level of it, as one CSV file."""
    choice = Choice.of({"set": slug, "class": scope})
    problem = fronts.checked_problem(problem)
    part = ("" if choice.scope == scopes.ALL else f"-{choice.scope}") + _suffix(problem)
    rows = records.fronts_csv(scopes.instances_in(choice.instance_set, choice.scope), problem)
    return large_download(request, f"{choice.instance_set.slug}{part}-fronts.csv", in_parts(rows))


@router.get("instances/{name}/front/{point}", response=SolutionOut)
def get_solution(request: HttpRequest, name: str, point: str) -> Any:
    stored = find_instance(name)
    found = records.find_point(records.best_known_front(stored), point)
    instance, sequence = stored.load(), found["sequence"]
    return {**found, "line": records.stations(instance, sequence), **line_measures(instance, sequence)}


@router.get("instances/{name}/scores", response=dict[str, list[RowOut]])
def get_scores(request: HttpRequest, name: str) -> Any:
    """The rows of each track on one instance."""
    return records.scores(find_instance(name))
