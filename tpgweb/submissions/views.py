import uuid
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from leaderboard.results import Refusal
from leaderboard.solvers import DEEP, DEEP_EFFORT
from tpgweb.accounts import limits
from tpgweb.accounts.auth import signed_in
from tpgweb.jobs.service import worker_is_alive
from tpgweb.standings import charts, placings
from tpgweb.standings.reading import label
from tpgweb.submissions import checking, entries, uploads
from tpgweb.submissions.forms import CheckForm, DescriptionForm, SubmissionForm
from tpgweb.web import lanes
from tpgweb.web.addresses import absolute
from tpgweb.web.errors import Refused, problems_of


def submit(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        form = SubmissionForm(initial=request.GET.dict() | {"idempotency_key": uuid.uuid4()})
    elif not request.user.is_authenticated:
        return redirect_to_login(request.path)
    elif (form := SubmissionForm(request.POST, request.FILES, owner=signed_in(request))).is_valid():
        try:
            return redirect(uploads.accept(signed_in(request), **form.cleaned_data))
        except Refused as refused:
            if refused.status != 409:
                raise
            form.add_error("visibility", str(refused))
    return render(
        request, "submissions/submit.html", {"form": form, "site": absolute(request, "/").rstrip("/")}
    )


@require_safe
def submission(request: HttpRequest, submission_id: uuid.UUID) -> HttpResponse:
    found = uploads.find(request.user, submission_id)
    context = {"submission": found, "job": found.job, "worker_is_alive": worker_is_alive}
    if found.entry:
        context["profile"] = placings.profile(placings.of_entry(found.entry), request.GET.get("set"))
    return render(request, "submissions/submission.html", context)


def check(request: HttpRequest) -> HttpResponse:
    form = CheckForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            with lanes.READING.taken():
                limits.spend(request, "checks")
                checked = checking.check(**form.cleaned_data)
            context |= {"checked": checked, "profile": placings.profile(checked["ranks"])}
        except Refusal as refusal:
            context["problems"] = problems_of(refusal)
    return render(request, "submissions/check.html", context)


@require_safe
def entry(request: HttpRequest, entry_id: int) -> HttpResponse:
    found = entries.find(request.user, entry_id)
    profile = placings.profile(placings.of_entry(found), request.GET.get("set"))
    context = {
        "entry": found,
        "label": label(found),
        "totals": entries.totals(found),
        "solve_options": f" --effort {DEEP_EFFORT}" if found.baseline == DEEP.name else "",
        "history": found.submissions.all()[:50],
        "profile": profile,
        "figure": any(each["rank"] for each in profile["groups"])
        and charts.profile(label(found), profile["groups"]),
    }
    return render(request, "submissions/entry.html", context)


@login_required
def edit_entry(request: HttpRequest, entry_id: int) -> HttpResponse:
    found = entries.find_own(request.user, entry_id)
    form = DescriptionForm(request.POST if request.method == "POST" else None, initial=vars(found))
    if form.is_valid():
        entries.describe(found, **form.cleaned_data)
        messages.success(request, "The description is saved.")
        return redirect(found)
    return render(request, "submissions/edit.html", {"entry": found, "form": form})


@login_required
@require_POST
@lanes.RANKING
def publish_entry(request: HttpRequest, entry_id: int) -> HttpResponse:
    entries.publish(entries.find_own(request.user, entry_id))
    messages.success(request, "The entry is on the boards.")
    return redirect("entry", entry_id)


@login_required
@require_POST
@lanes.RANKING
def withdraw_entry(request: HttpRequest, entry_id: int) -> HttpResponse:
    entries.withdraw(entries.find_own(request.user, entry_id))
    messages.success(request, "The entry is withdrawn. The boards are as they would be without it.")
    return redirect("entry", entry_id)


@login_required
@require_POST
@lanes.RANKING
def delete_entry(request: HttpRequest, entry_id: int) -> HttpResponse:
    entries.delete(entries.find_own(request.user, entry_id))
    messages.success(request, "The entry and its runs are deleted.")
    return redirect("account")
