"""plotly.js, from its Python package: compressed once, and cached for as long as its version stands."""

import gzip
from functools import cache
from importlib import metadata, resources

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers


@cache
def plotly_url() -> str:
    return f"{reverse('plotly')}?v={metadata.version('plotly')}"


@cache
def _plotly(compressed: bool) -> bytes:
    data = (resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return gzip.compress(data, 6) if compressed else data


@require_safe
@vary_on_headers("Accept-Encoding")
@cache_control(public=True, max_age=365 * 86400, immutable=True)
def plotly(request: HttpRequest) -> HttpResponse:
    compressed = "gzip" in request.headers.get("Accept-Encoding", "")
    headers = {"Content-Encoding": "gzip"} if compressed else {}
    return HttpResponse(_plotly(compressed), content_type="text/javascript; charset=utf-8", headers=headers)
