from datetime import datetime
from functools import partial

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from ninja import Field, Schema, Status
from ninja.pagination import paginate

from tpgweb.accounts import tokens
from tpgweb.accounts.auth import TOKEN, signed_in
from tpgweb.profiles import service
from tpgweb.web import lanes
from tpgweb.web.downloads import large_download
from tpgweb.web.routing import FILE, Routes

router = Routes(tags=["Account"], auth=TOKEN)


class QuotaOut(Schema):
    used: int
    limit: int


class AccountOut(Schema):
    username: str
    email: str
    quotas: dict[str, QuotaOut]


class TokenIn(Schema):
    name: str = Field("token", max_length=60)


class TokenOut(Schema):
    id: int
    name: str
    prefix: str
    created_at: datetime


class NewTokenOut(TokenOut):
    token: str = Field(description="Shown this once.")


@router.get("account", response=AccountOut)
def get_account(request: HttpRequest) -> dict[str, object]:
    user = signed_in(request)
    return {"username": user.username, "email": user.email, "quotas": service.usage(user)}


@router.delete("account", response={204: None})
@lanes.RANKING
def delete_account(request: HttpRequest, username: str) -> Status:
    """Delete your account, uploads and entries permanently. `username` confirms it."""
    service.delete(signed_in(request), confirmation=username)
    return Status(204, None)


@router.get("account/export", openapi_extra=FILE)
def export_account(request: HttpRequest) -> HttpResponseBase:
    """All that the site holds on you, as a zip."""
    return large_download(request, "tpgweb-account.zip", partial(service.write_export, signed_in(request)))


@router.get("tokens", response=list[TokenOut])
@paginate
def list_tokens(request: HttpRequest) -> QuerySet:
    return signed_in(request).tokens.all()


@router.post("tokens", response={201: NewTokenOut})
def create_token(request: HttpRequest, body: TokenIn) -> Status:
    token, secret = tokens.create(signed_in(request), body.name)
    return Status(201, NewTokenOut(**TokenOut.from_orm(token).model_dump(), token=secret))


@router.delete("tokens/{int:token_id}", response={204: None})
def revoke_token(request: HttpRequest, token_id: int) -> Status:
    tokens.revoke(signed_in(request), token_id)
    return Status(204, None)
