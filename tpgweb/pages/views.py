from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from tpgweb.baselines.planning import unfinished_steps
from tpgweb.boards.caching import same_for_anonymous
from tpgweb.boards.views import map_context
from tpgweb.web.addresses import absolute


@require_safe
@same_for_anonymous
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "home.html", map_context(request) | {"steps": unfinished_steps()})


@require_safe
def robots(request: HttpRequest) -> HttpResponse:
    context = {"sitemap": absolute(request, reverse("sitemap"))}
    return render(request, "robots.txt", context, content_type="text/plain")
