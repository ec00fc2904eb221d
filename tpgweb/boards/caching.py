"""Pages that are the same for every anonymous visitor until the standings change."""

import hashlib
from collections.abc import Callable
from functools import wraps

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from django.http import HttpRequest, HttpResponse
from django.utils.text import compress_string

from tpgweb.baselines.planning import unfinished_steps
from tpgweb.standings.reading import revision

View = Callable[[HttpRequest], HttpResponse]
_PERSONAL_COOKIES = {settings.SESSION_COOKIE_NAME, "messages"}
_pages = LocMemCache("pages", {"TIMEOUT": None, "OPTIONS": {"MAX_ENTRIES": 600}})


def same_for_anonymous(view: View) -> View:
    """Keep the view's page compressed, so that a popular board costs one query."""

    @wraps(view)
    def wrapper(request: HttpRequest) -> HttpResponse:
        is_personal = not _PERSONAL_COOKIES.isdisjoint(request.COOKIES)
        if is_personal or "gzip" not in request.headers.get("Accept-Encoding", ""):
            return view(request)
        key = hashlib.sha256(f"{revision()} {request.get_full_path()}".encode()).hexdigest()
        if (page := _pages.get(key)) is None:
            # A page that shows progress can change with no change to the standings.
            if unfinished_steps():
                return view(request)
            if (response := view(request)).status_code != 200:
                return response
            page = compress_string(response.content)
            _pages.set(key, page)
        return HttpResponse(page, headers={"Content-Encoding": "gzip", "Vary": "Accept-Encoding, Cookie"})

    return wrapper
