"""Making API tokens, and finding out whose one is."""

import hashlib
import secrets

from django.core.exceptions import ValidationError
from django.http import Http404

from generator import InputError
from tpgweb.accounts.models import Token, User
from tpgweb.web.errors import Refused
from tpgweb.web.text import printable

MAX_TOKENS = 100


def create(user: User, name: str) -> tuple[Token, str]:
    """A new token and its secret, which is never seen again."""
    if user.tokens.count() >= MAX_TOKENS:
        raise Refused(409, f"An account has at most {MAX_TOKENS} tokens. Revoke one first.")
    secret = "tpg_" + secrets.token_hex(24)
    name = printable(name.strip(), limit=59) or "token"
    return user.tokens.create(name=name, prefix=secret[:10], digest=_digest(secret)), secret


def revoke(user: User, token_id: int) -> None:
    if not user.tokens.filter(id=token_id).delete()[0]:
        raise Http404("You have no such token.")


def owner(secret: str) -> User | None:
    return User.objects.filter(tokens__digest=_digest(secret), is_active=True).first()


def user_named(username: str) -> User:
    """The user of that name in any case, made with no password if there is none."""
    if user := User.objects.filter(username__iexact=username).first():
        return user
    user = User(username=username)
    user.set_unusable_password()
    try:
        user.full_clean()
    except ValidationError as error:
        raise InputError(f"{username!r} cannot be a user's name. {' '.join(error.messages)}") from None
    user.save()
    return user


def _digest(secret: str) -> str:
    # The secret is 192 random bits, so a fast hash is enough.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
