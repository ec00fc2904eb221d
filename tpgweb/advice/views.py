from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from generator import InputError
from generator.formats import ColumnsError
from generator.formats.roles import NAMEABLE
from leaderboard.advice import Measures
from tpgweb.accounts import limits
from tpgweb.advice import service as advice
from tpgweb.advice.forms import InstanceForm, MeasuresForm
from tpgweb.boards import contenders
from tpgweb.catalog import describing
from tpgweb.standings.reading import checked_track
from tpgweb.web import lanes
from tpgweb.web.text import printable


def advise(request: HttpRequest) -> HttpResponse:
    form = MeasuresForm(request.GET if "tasks" in request.GET else None)
    upload = InstanceForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    context: dict[str, Any] = {"form": form, "upload": upload, "roles": NAMEABLE}
    among = contenders.checked((request.POST or request.GET).getlist("entries"), contenders.TRUSTED)
    context |= {"among": among, "presets": contenders.PRESETS | {among: contenders.title(among)}}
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
        cause = str(error).replace(error.advice, "") if isinstance(error, ColumnsError) else str(error)
        (upload if upload.is_bound else form).add_error(None, printable(cause))
    if measures:
        context["advice"] = advice.advise(measures, checked_track(request.GET.get("track")), among)
    return render(request, "advice/advice.html", context)
