import hashlib
import mimetypes
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils.cache import get_conditional_response

from tpgweb.web.text import for_filename

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "tex": "text/plain; charset=utf-8",
    "bib": "text/plain; charset=utf-8",
}


def download(
    request: HttpRequest,
    filename: str,
    data: bytes | Callable[[], bytes],
    *,
    media_type: str | None = None,
    sha256: str | None = None,
) -> HttpResponse:
    """A file whose ETag is its SHA-256. Given that, `data` may be a function, called only if needed."""
    if sha256 is None:
        data = data() if callable(data) else data
        sha256 = hashlib.sha256(data).hexdigest()
    response = get_conditional_response(request, etag=f'"{sha256}"')
    if response is None:
        media_type = (
            media_type or _TYPES.get(filename.rpartition(".")[2]) or mimetypes.guess_type(filename)[0]
        )
        response = HttpResponse(data() if callable(data) else data, content_type=media_type)
        response["Content-Disposition"] = f'attachment; filename="{for_filename(filename)}"'
    response["ETag"] = f'"{sha256}"'
    return response
