from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from tpgweb.baselines.models import Experiment
from tpgweb.baselines.planning import unfinished_steps


@require_safe
def experiments(request: HttpRequest) -> HttpResponse:
    context = {"experiments": Experiment.objects.order_by("slug"), "steps": unfinished_steps()}
    return render(request, "baselines/experiments.html", context)
