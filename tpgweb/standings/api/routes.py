from typing import Any, Literal

from django.http import HttpRequest
from ninja import File, Form, Query, Status, UploadedFile

from leaderboard.advice import Measures
from tpgweb.accounts import limits
from tpgweb.catalog import scopes
from tpgweb.catalog.service import find_instance, find_set
from tpgweb.standings import advice, citation, comparison, leaderboards, records, suitability
from tpgweb.standings.api import schemas
from tpgweb.standings.forms import InstanceForm
from tpgweb.standings.leaderboards import Choice, checked_order
from tpgweb.standings.models import Snapshot
from tpgweb.standings.reading import checked_track
from tpgweb.web import lanes
from tpgweb.web.addresses import absolute
from tpgweb.web.downloads import download, in_parts, large_download
from tpgweb.web.errors import validated
from tpgweb.web.routing import ALSO_AS_TEXT, FILE, Routes

router = Routes(tags=["Standings"])
_EXPORTS = {"csv": citation.board_csv, "tex": citation.board_latex}
_ENTRIES = Query(..., description="Two to eight ids of entries, with commas between them.")


def _choice(query: schemas.BoardQuery) -> Choice:
    return Choice.of(query.model_dump(by_alias=True))


@router.get("leaderboard", response=schemas.BoardOut, openapi_extra=ALSO_AS_TEXT)
def get_leaderboard(
    request: HttpRequest,
    query: Query[schemas.BoardQuery],
    order: str = Query("rank", description="A column, best first; with a minus before it, worst first."),
    format: Literal["json", "csv", "tex"] = "json",
    limit: int | None = Query(None, ge=1, description="By default, all entries."),
    offset: int = Query(0, ge=0),
) -> Any:
    board = leaderboards.leaderboard(_choice(query), checked_order(order))
    board = board | {"entries": board["entries"][offset:][:limit]}
    if format == "json":
        return board
    return download(request, f"{citation.file_stem(board)}.{format}", _EXPORTS[format](board))


@router.get("leaderboard/map", response=schemas.MapOut)
def get_map(
    request: HttpRequest,
    set: str | None = None,
    track: str | None = None,
    order: Literal["rank", "hypervolume_ratio"] = "rank",
) -> Any:
    """The leaders of each class and level, and every entry's rank in the 25 classes."""
    return suitability.suitability(find_set(set), checked_track(track), order)


@router.get("leaderboard/lead", response=schemas.LeadOut)
def get_lead(request: HttpRequest, query: Query[schemas.BoardQuery]) -> Any:
    """Is the lead real? The hypervolume leader against each other entry."""
    return leaderboards.lead(_choice(query))


@router.get("comparison", response=schemas.ComparisonOut)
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


@router.get("comparison/{name}", response=schemas.OverlayOut)
def get_overlay(request: HttpRequest, name: str, entries: list[str] = _ENTRIES) -> Any:
    """The chosen entries' fronts on one instance."""
    return comparison.overlay(comparison.chosen_entries(request.user, entries), find_instance(name))


@router.get("advice", response=schemas.AdviceOut)
def get_advice(
    request: HttpRequest, tasks: int, os: float, tv: float, fr: float | None = None, track: str | None = None
) -> Any:
    return advice.advise(Measures(tasks, os, tv, fr), checked_track(track))


@router.post("advice", response=schemas.AdviceOut)
@lanes.READING
def advise_on_instance(
    request: HttpRequest,
    file: File[UploadedFile],
    cycle_time: Form[float | None] = None,
    track: str | None = None,
    columns: Form[str] = "",
) -> Any:
    """Advice on an instance file, which is not stored.

    `cycle_time` replaces the file's. `columns` names a table's headings, as in task=No,time=Seconds.
    """
    form = InstanceForm(request.POST, request.FILES)
    validated(form)
    limits.spend(request, "checks")
    parsed = form.instance()
    return advice.advise(Measures.of(parsed.instance), checked_track(track)) | {"notes": parsed.notes}


@router.get("instances/{name}/front", response=schemas.FrontOut, openapi_extra=ALSO_AS_TEXT)
def get_front(request: HttpRequest, name: str, format: Literal["json", "csv"] = "json") -> Any:
    """The best-known front, with a sequence and the first finder of each point."""
    front = records.reference_front(find_instance(name))
    return front if format == "json" else download(request, f"{name}-front.csv", records.front_csv(front))


@router.get("sets/{slug}/fronts", openapi_extra=FILE)
def download_fronts(request: HttpRequest, slug: str, scope: str = Query("all", alias="class")) -> Any:
    """The best-known fronts of a set, or of one class or level of it, as one CSV file."""
    choice = Choice.of({"set": slug, "class": scope})
    part = "" if choice.scope == scopes.ALL else f"-{choice.scope}"
    rows = records.fronts_csv(scopes.instances_in(choice.instance_set, choice.scope))
    return large_download(request, f"{choice.instance_set.slug}{part}-fronts.csv", in_parts(rows))


@router.get("instances/{name}/front/{point}", response=schemas.SolutionOut)
def get_solution(request: HttpRequest, name: str, point: str) -> Any:
    stored = find_instance(name)
    found = records.find_point(records.best_known_front(stored), point)
    return found | {"line": records.stations(stored.load(), found["sequence"])}


@router.get("instances/{name}/scores", response=dict[str, list[schemas.RowOut]])
def get_scores(request: HttpRequest, name: str) -> Any:
    """The rows of each track on one instance."""
    return records.scores(find_instance(name))


@router.post("snapshots", response={201: schemas.SnapshotOut})
def create_snapshot(request: HttpRequest, query: Query[schemas.BoardQuery], order: str = "rank") -> Any:
    """Freeze the board that `leaderboard` gives for the same query."""
    choice, order = _choice(query), checked_order(order)
    limits.spend(request, "snapshots")
    return Status(201, _described(request, citation.freeze(choice, order)))


@router.get(
    "snapshots/{snapshot_id}", response=schemas.SnapshotOut, openapi_extra=ALSO_AS_TEXT, exclude_unset=True
)
def get_snapshot(
    request: HttpRequest, snapshot_id: str, format: Literal["json", "csv", "tex", "bib"] = "json"
) -> Any:
    snapshot = citation.find(snapshot_id)
    described = _described(request, snapshot)
    if format == "json":
        return described
    data = described["bibtex"].encode() if format == "bib" else _EXPORTS[format](snapshot.board)
    return download(request, f"{citation.file_stem(snapshot.board)}-{snapshot.id}.{format}", data)


def _described(request: HttpRequest, snapshot: Snapshot) -> dict[str, Any]:
    url = absolute(request, snapshot.get_absolute_url())
    return vars(snapshot) | {"url": url, "bibtex": citation.bibtex(snapshot, url)}
