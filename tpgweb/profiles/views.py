from functools import partial

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from tpgweb.accounts import tokens
from tpgweb.accounts.auth import signed_in
from tpgweb.profiles import service
from tpgweb.web import lanes
from tpgweb.web.downloads import large_download


@login_required
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    secret = tokens.create(user, request.POST.get("name", ""))[1] if request.method == "POST" else None
    context = {
        "secret": secret,
        "quotas": service.usage(user),
        "submissions": user.submissions.select_related("job")[:20],
        "providers": settings.SOCIALACCOUNT_PROVIDERS,
    }
    return render(request, "profiles/account.html", context)


@login_required
@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    tokens.revoke(signed_in(request), token_id)
    messages.success(request, "The token is revoked.")
    return redirect("account")


@login_required
@require_safe
def export(request: HttpRequest) -> HttpResponseBase:
    return large_download(request, "tpgweb-account.zip", partial(service.write_export, signed_in(request)))


@login_required
@require_POST
@lanes.RANKING
def delete(request: HttpRequest) -> HttpResponse:
    service.delete(signed_in(request), confirmation=request.POST.get("username", ""))
    logout(request)
    messages.success(request, "Your account, uploads and entries are deleted.")
    return redirect("home")
