from typing import Any
from uuid import UUID

from django.conf import settings
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from generator import CLASSES, Instance
from generator.formats import FORMATS
from tpgweb.accounts import limits
from tpgweb.catalog import charts, citing, describing, filters, generations, scopes, service
from tpgweb.catalog.forms import GenerationForm
from tpgweb.catalog.models import InstanceSet
from tpgweb.jobs.service import worker_is_alive
from tpgweb.web import lanes
from tpgweb.web.addresses import absolute

PAGE_SIZE = 50
_TITLES = {
    "tasks": "Tasks (n)",
    "order_strength": "Order strength (OS)",
    "time_variability": "Time variability (TV)",
    "direction_frequency_ratio": "Frequency ratio (FR), directions",
    "tool_frequency_ratio": "Frequency ratio (FR), tools",
}


@require_safe
def sets(request: HttpRequest) -> HttpResponse:
    return render(request, "catalog/sets.html", {"sets": InstanceSet.objects.all()})


@require_safe
def instances(request: HttpRequest, slug: str | None = None) -> HttpResponse:
    """The instances of a set, or of all sets."""
    instance_set = service.find_set(slug) if slug else None
    found = filters.filtered(request.GET, instance_set)
    context = {
        "set": instance_set,
        "parts": scopes.scopes_of(instance_set)[1:] if instance_set else [],
        "form": found.form,
        "ranges": [
            (label, found.form[f"{name}_min"], found.form[f"{name}_max"])
            for name, (_, label) in filters.RANGES.items()
        ],
        "page": Paginator(found.qs, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    if instance_set:
        url = absolute(request, instance_set.get_absolute_url())
        download_url = absolute(request, reverse("api:download_set", args=[instance_set.slug]))
        context |= {
            "licence": citing.licence(instance_set),
            "bibtex": citing.bibtex(instance_set, url),
            "dataset": citing.dataset(instance_set, url, download_url),
        }
    return render(request, "catalog/instances.html", context)


def instance_context(instance: Instance) -> dict[str, Any]:
    blank = ["–"] * instance.tasks
    predecessors = (" ".join(map(instance.label, tasks)) for tasks in instance.graph.predecessors[1:])
    labels = map(instance.label, range(1, instance.tasks + 1))
    described = describing.description(instance)
    asked = {"tasks": instance.tasks, **(described["asked"] or {})}
    return {
        "instance": described,
        "measures": [(title, asked.get(name), getattr(instance, name)) for name, title in _TITLES.items()],
        "time_scale": instance.time_scale,
        "graph": charts.precedence_graph(instance),
        "matrix": list(
            zip(
                labels,
                instance.directions or blank,
                instance.tools or blank,
                instance.times,
                predecessors,
                strict=True,
            )
        ),
        "formats": [each for each in FORMATS.values() if each.writable],
    }


def generate(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        form = GenerationForm(request.POST)
        if form.is_valid():
            limits.spend(request, "generations")
            return redirect(generations.request(**form.cleaned_data))
    else:
        form = GenerationForm(initial={"difficulty_class": request.GET.get("class", "")})
    context = {"form": form, "classes": {name: each.values for name, each in CLASSES.items()}}
    return render(request, "catalog/generate.html", context)


@require_safe
def generation(request: HttpRequest, generation_id: UUID) -> HttpResponse:
    found = generations.visit(request, generation_id)
    context = {
        "generation": found,
        "job": found.job,
        "asked": {"tasks": found.inputs.tasks, **describing.asked(found.inputs)},
        "command": describing.command(found.inputs, count=found.count),
        "days": settings.GENERATION_DAYS,
        "worker_is_alive": worker_is_alive,
    }
    return render(request, "catalog/generation.html", context)


@require_safe
@lanes.MAKING
def generated_instance(request: HttpRequest, generation_id: UUID, number: int) -> HttpResponse:
    found = generations.find(generation_id)
    context = instance_context(generations.member(found, number)) | {"generation": found, "number": number}
    return render(request, "catalog/generated.html", context)
