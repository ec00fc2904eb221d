"""Who is calling a route."""

from typing import Any, cast

from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest
from ninja.security import HttpBearer

from tpgweb.accounts import tokens
from tpgweb.accounts.models import User
from tpgweb.web.errors import Refused

Visitor = User | AnonymousUser


class BearerToken(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User:
        user = tokens.owner(token.strip())
        if user is None:
            raise Refused(401, "This token is unknown or revoked, or its account is suspended.")
        request.user = user
        return user


def _anyone(request: HttpRequest) -> bool:
    """A browser's session counts for reading alone, so that no other site can act through it."""
    if request.method not in ("GET", "HEAD"):
        request.user = AnonymousUser()
    return True


TOKEN = BearerToken()
TOKEN_OR_NONE: list[Any] = [TOKEN, _anyone]


def signed_in(request: HttpRequest) -> User:
    """The user of a page under `login_required`, or of a route under TOKEN."""
    return cast(User, request.user)
