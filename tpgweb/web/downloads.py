import hashlib
import io
import mimetypes
import tempfile
from collections.abc import Callable, Iterable
from typing import IO, Any

from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.cache import get_conditional_response

from tpgweb.database import consistent_read
from tpgweb.web import lanes
from tpgweb.web.text import for_filename

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "tex": "text/plain; charset=utf-8",
    "bib": "text/plain; charset=utf-8",
}
_MOST_IN_MEMORY = 4_000_000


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
        response = HttpResponse(data() if callable(data) else data)
        _name(response, filename, media_type)
    response["ETag"] = f'"{sha256}"'
    return response


def large_download(
    request: HttpRequest, filename: str, write: Callable[[IO[bytes]], object]
) -> HttpResponseBase:
    """As `download`, through a temporary file: memory stays flat, and a slow client holds no database."""
    file: Any = tempfile.SpooledTemporaryFile(_MOST_IN_MEMORY)  # noqa: SIM115 - The response closes it.
    with lanes.MAKING.taken(), consistent_read():
        write(file)
    is_small = file.seek(0, io.SEEK_END) <= _MOST_IN_MEMORY
    file.seek(0)
    digest = hashlib.file_digest(file, "sha256")
    etag = f'"{digest.hexdigest()}"'
    file.seek(0)
    if is_small or get_conditional_response(request, etag=etag):
        with file:
            return download(request, filename, file.read, sha256=digest.hexdigest())
    response = FileResponse(file, headers={"ETag": etag})
    response.block_size = 1 << 18
    _name(response, filename, None)
    return response


def in_parts(parts: Iterable[bytes]) -> Callable[[IO[bytes]], None]:
    """A `write` for `large_download`. `writelines` would keep all of the parts in memory."""

    def write(file: IO[bytes]) -> None:
        for part in parts:
            file.write(part)

    return write


def _name(response: HttpResponseBase, filename: str, media_type: str | None) -> None:
    known = media_type or _TYPES.get(filename.rpartition(".")[2]) or mimetypes.guess_type(filename)[0]
    response["Content-Type"] = known or "application/octet-stream"
    response["Content-Disposition"] = f'attachment; filename="{for_filename(filename)}"'
