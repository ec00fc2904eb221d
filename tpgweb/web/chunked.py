"""Requests whose body comes in chunks, with no stated length. Django would read such a body as empty."""

import tempfile
from collections.abc import Callable
from typing import Any

from django.conf import settings

Application = Callable[[dict[str, Any], Any], Any]
_CHUNK = 1 << 18


def with_lengths(application: Application) -> Application:
    """Read such a body first, to just past the limit of an upload, and tell Django its length."""

    def measured(environ: dict[str, Any], start_response: Any) -> Any:
        is_chunked = "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower()
        if not is_chunked or environ.get("CONTENT_LENGTH"):
            return application(environ, start_response)
        most = settings.UPLOAD_LIMITS["upload_bytes"] + settings.MEGABYTE
        with tempfile.SpooledTemporaryFile(_CHUNK) as body:
            while body.tell() <= most and (chunk := environ["wsgi.input"].read(_CHUNK)):
                body.write(chunk)
            length = str(body.tell())
            body.seek(0)
            return application(environ | {"wsgi.input": body, "CONTENT_LENGTH": length}, start_response)

    return measured
