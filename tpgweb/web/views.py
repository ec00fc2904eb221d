"""The pages that belong to no one app."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from leaderboard.indicators import INDICATORS
from leaderboard.tracks import TRACKS
from tpgweb.baselines.planning import unfinished_steps
from tpgweb.standings.views.boards import map_context
from tpgweb.standings.views.caching import same_for_anonymous


@require_safe
@same_for_anonymous
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "home.html", map_context(request) | {"steps": unfinished_steps()})


@require_safe
def scoring(request: HttpRequest) -> HttpResponse:
    return render(request, "scoring.html", {"indicators": INDICATORS.values(), "tracks": TRACKS})
