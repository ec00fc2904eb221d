from typing import Any, Literal

from django.http import HttpRequest
from ninja import Query

from tpgweb.boards import exports, leaderboards, schemas, suitability
from tpgweb.boards.leaderboards import checked_order
from tpgweb.catalog.service import find_set
from tpgweb.standings.reading import checked_track
from tpgweb.web.downloads import download
from tpgweb.web.routing import ALSO_AS_TEXT, Routes

router = Routes(tags=["Standings"])


@router.get("leaderboard", response=schemas.BoardOut, openapi_extra=ALSO_AS_TEXT)
def get_leaderboard(
    request: HttpRequest,
    query: Query[schemas.BoardQuery],
    order: str = Query("rank", description="A column, best first; with a minus before it, worst first."),
    format: Literal["json", "csv", "tex"] = "json",
    limit: int | None = Query(None, ge=1, description="By default, all entries."),
    offset: int = Query(0, ge=0),
) -> Any:
    board = leaderboards.leaderboard(query.choice, checked_order(order))
    board = {**board, "entries": board["entries"][offset:][:limit]}
    if format == "json":
        return board
    return download(request, f"{exports.file_stem(board)}.{format}", exports.EXPORTS[format](board))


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
    return leaderboards.lead(query.choice)
