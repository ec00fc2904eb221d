from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from generator import CLASSES
from generator.difficulty import DATA_LEVELS, GRAPH_LEVELS
from leaderboard.tracks import TRACKS
from tpgweb.baselines.planning import unfinished_steps
from tpgweb.boards import charts, leaderboards, suitability
from tpgweb.boards.caching import same_for_anonymous
from tpgweb.boards.leaderboards import Choice, checked_order
from tpgweb.catalog import scopes
from tpgweb.catalog.models import InstanceSet
from tpgweb.catalog.service import find_set
from tpgweb.standings.reading import checked_track

PAGE_SIZE = 50


def _chooser(choice: Choice) -> dict[str, Any]:
    sets = list(InstanceSet.objects.values_list("slug", flat=True))
    options = scopes.scopes_of(choice.instance_set)
    return {"choice": choice, "query": choice.query, "sets": sets, "scopes": options, "tracks": TRACKS}


@require_safe
@same_for_anonymous
def leaderboard(request: HttpRequest) -> HttpResponse:
    choice, order = Choice.of(request.GET), checked_order(request.GET.get("order"))
    board = leaderboards.leaderboard(choice, order)
    context = {
        "board": board,
        "page": Paginator(board["entries"], PAGE_SIZE).get_page(request.GET.get("page")),
        "ordered": choice.query | {"order": order},
        "steps": unfinished_steps(),
    }
    return render(request, "boards/leaderboard.html", _chooser(choice) | context)


@require_safe
def lead(request: HttpRequest) -> HttpResponse:
    choice = Choice.of(request.GET)
    return render(request, "boards/lead.html", _chooser(choice) | {"lead": leaderboards.lead(choice)})


def map_context(request: HttpRequest) -> dict[str, Any]:
    query = request.GET
    found = suitability.suitability(
        find_set(query.get("set")), checked_track(query.get("track")), query.get("order") or "rank"
    )
    cells = {cell["class"]: cell for cell in found["cells"]}
    return {
        "map": found,
        "query": {"set": found["set"], "track": found["track"], "order": found["order"]},
        "cells": cells,
        "data_levels": [(f"d{level}", *values) for level, values in DATA_LEVELS.items()],
        "grid": [
            (f"g{level}", *values, [cells[f"g{level}d{data}"] for data in DATA_LEVELS])
            for level, values in GRAPH_LEVELS.items()
        ],
    }


@require_safe
@same_for_anonymous
def suitability_map(request: HttpRequest) -> HttpResponse:
    context = map_context(request)
    charted = context["map"]["ranks"][: suitability.CHARTED_ENTRIES]
    context |= {
        "sets": [each.slug for each in InstanceSet.objects.all() if suitability.spans_classes(each)],
        "tracks": TRACKS,
        "classes": CLASSES,
        "charted": charted,
        "figure": charted and charts.ranks_by_class(charted),
        "steps": unfinished_steps(),
    }
    return render(request, "boards/map.html", context)
