from typing import Any

import django_filters
from django import forms

from generator import CLASSES
from tpgweb.catalog import scopes
from tpgweb.catalog.models import InstanceSet, StoredInstance

RANGES = {
    "tasks": ("tasks", "Tasks (n)"),
    "os": ("nominal_order_strength", "Order strength (OS)"),
    "tv": ("nominal_time_variability", "Time variability (TV)"),
    "fr": ("nominal_frequency_ratio", "Frequency ratio (FR)"),
}


class _FloatFilter(django_filters.NumberFilter):
    field_class = forms.FloatField


def _filters() -> dict[str, Any]:
    classes = [(name, scopes.title(name)) for name in CLASSES]
    filters = {
        "class": django_filters.ChoiceFilter(
            "difficulty_class", label="Class", choices=classes, empty_label="Any"
        )
    }
    for name, (field, label) in RANGES.items():
        filters[name] = _FloatFilter(field, label=label, widget=forms.HiddenInput)
        for suffix, lookup, word in (("min", "gte", "from"), ("max", "lte", "to")):
            widget = forms.NumberInput({"placeholder": word, "aria-label": f"{label}, {word}"})
            filters[f"{name}_{suffix}"] = _FloatFilter(field, lookup, label=label, widget=widget)
    return filters


# Made by a call, because `class` cannot be the name of an attribute in a class body.
InstanceFilter = type("InstanceFilter", (django_filters.FilterSet,), _filters())


def filtered(query: Any, instance_set: InstanceSet | None) -> Any:
    """A FilterSet over the instances of a set, or of all sets."""
    if instance_set is None:
        return InstanceFilter(query, queryset=StoredInstance.objects.order_by("name"))
    return InstanceFilter(query, queryset=instance_set.instances.order_by("memberships__id"))
