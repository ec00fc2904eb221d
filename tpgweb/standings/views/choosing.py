"""The pages that help to choose an algorithm: comparison and advice."""

import re
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from generator import InputError
from generator.formats.roles import NAMEABLE
from leaderboard.advice import Measures
from tpgweb.accounts import limits
from tpgweb.catalog import describing, scopes
from tpgweb.catalog.models import InstanceSet
from tpgweb.catalog.service import find_instance
from tpgweb.standings import advice, charts, comparison
from tpgweb.standings.forms import InstanceForm, MeasuresForm
from tpgweb.standings.leaderboards import Choice
from tpgweb.standings.reading import checked_track, label
from tpgweb.standings.views.instances import chosen_axes
from tpgweb.submissions import entries
from tpgweb.web import lanes
from tpgweb.web.text import printable

_PAPERS_THREE = ("moga", "aco", "hga")


@require_safe
def compare(request: HttpRequest) -> HttpResponse:
    choice, wanted = Choice.of(request.GET), request.GET.getlist("entries")
    offered = list(entries.visible_to(request.user))
    context: dict[str, Any] = {
        "choice": choice,
        "sets": InstanceSet.objects.values_list("slug", flat=True),
        "scopes": scopes.scopes_of(choice.instance_set),
        "offered": [(entry, label(entry)) for entry in offered],
        "ticked": [word.strip() for value in wanted for word in value.split(",")],
        "papers_three": ",".join(str(entry.id) for entry in offered if entry.baseline in _PAPERS_THREE),
    }
    try:
        context |= _comparison(request, choice, wanted) if wanted else {}
    except InputError as error:
        return render(request, "standings/compare.html", context | {"error": error}, status=422)
    return render(request, "standings/compare.html", context)


@lanes.RANKING
def _comparison(request: HttpRequest, choice: Choice, wanted: list[str]) -> dict[str, Any]:
    chosen = comparison.chosen_entries(request.user, wanted)
    limits.spend(request, "comparisons")
    found = comparison.compare(chosen, choice.instance_set, choice.scope)
    name = request.GET.get("instance", "")
    overlay = comparison.overlay(
        chosen, find_instance(name if name in found["instances"] else found["instances"][0])
    )
    axes = chosen_axes(request, has_changes=any(point[0] or point[1] for point in overlay["reference"]))
    columns = [row["entry"] for row in found["entries"]]
    return axes | {
        "comparison": found,
        "query": {
            "set": found["set"],
            "class": found["class"],
            "entries": ",".join(str(each.id) for each in chosen),
        },
        "records": [
            (group["class"], sorted(group["entries"], key=lambda row: columns.index(row["entry"])))
            for group in found["classes"]
        ],
        "overlay": overlay,
        "distributions": charts.distributions(found["hypervolume_ratios"], found["instances"]),
        "scatter": charts.overlaid_fronts(overlay, axes["x"], axes["y"]),
        "parallel": charts.parallel_coordinates(overlay),
    }


def advise(request: HttpRequest) -> HttpResponse:
    form = MeasuresForm(request.GET if "tasks" in request.GET else None)
    upload = InstanceForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    context: dict[str, Any] = {"form": form, "upload": upload, "roles": NAMEABLE}
    measures = None
    try:
        if upload.is_valid():
            with lanes.READING.taken():
                limits.spend(request, "checks")
                parsed = upload.instance()
            measures = Measures.of(parsed.instance)
            context |= {"instance": describing.summary(parsed.instance), "notes": parsed.notes}
        elif form.is_valid():
            measures = form.measures()
    except InputError as error:
        # The page offers a chooser in place of the command's option.
        cause = re.sub(r"\. Its headings are .*--columns \S+", "", str(error))
        (upload if upload.is_bound else form).add_error(None, printable(cause))
    if measures:
        context["advice"] = advice.advise(measures, checked_track(request.GET.get("track")))
    return render(request, "standings/advice.html", context)
