from typing import Any

from django.conf import settings
from django.http import HttpRequest


def absolute(request: HttpRequest, path: str) -> str:
    """The address to cite or to give to a script."""
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


def url_of(model: Any, context: dict[str, HttpRequest]) -> str:
    """The address of a model's page, as the resolver of a schema's field."""
    return absolute(context["request"], model.get_absolute_url())
