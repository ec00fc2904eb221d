"""The page of a published instance: the catalogue's description, with its records and scores."""

from typing import Any, cast

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from tpgweb.boards.charts import OBJECTIVE_TITLES
from tpgweb.catalog.service import find_instance
from tpgweb.catalog.views import instance_context
from tpgweb.records import charts
from tpgweb.records import service as records

_POINTS_A_PAGE = 20
_BEST_ENTRIES = 10


def chosen_axes(request: HttpRequest, *, has_changes: bool) -> dict[str, Any]:
    titles = OBJECTIVE_TITLES
    defaults = ("direction_changes" if has_changes else "stations", "cycle_time")
    chosen = {axis: request.GET.get(axis) for axis in "xy"}
    axes = {
        axis: name if name in titles else default
        for (axis, name), default in zip(chosen.items(), defaults, strict=True)
    }
    return axes | {"objectives": titles}


@require_safe
def instance(request: HttpRequest, name: str) -> HttpResponse:
    stored = find_instance(name)
    problem, front = stored.load(), records.best_known_front(stored)
    context = instance_context(problem, request.GET.get("colour")) | chosen_axes(
        request, has_changes=bool(problem.directions or problem.tools)
    )
    point = None
    if wanted := request.GET.get("point"):
        try:
            point = records.find_point(front, wanted)
        except Http404 as gone:
            context["gone"] = gone
    if point:
        stations = records.stations(problem, point["sequence"])
        context |= {
            "point": point,
            "stations": stations,
            "solution": charts.solution(stations, problem.max_cycle_time),
        }
    context |= {
        "stored": stored,
        "sets": stored.sets.defer("archive"),
        "front": front,
        "proven": front["status"] == "proven",
        "page": Paginator(front["points"], _POINTS_A_PAGE).get_page(request.GET.get("page")),
        "scatter": charts.best_known_front(
            cast(records.RecordedPoints, front["points"]).objectives, context["x"], context["y"], point
        ),
        "scores": [
            (track, rows[:_BEST_ENTRIES], len(rows)) for track, rows in records.scores(stored).items() if rows
        ],
    }
    return render(request, "records/instance.html", context)
