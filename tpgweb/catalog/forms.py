import secrets
from typing import Any

from django import forms

from generator import CLASSES, Inputs, UnreachableError
from generator.inputs import DEFAULT_CYCLE_TIME, DEFAULT_KINDS, DEFAULT_TOLERANCE
from generator.stream import WORD
from tpgweb.catalog import scopes

MAX_SITE_TASKS = 2000
MAX_SITE_CYCLE_TIME = 100_000
MAX_COUNT = 100
# Estimated precedences: in one instance, which bounds memory, and in a request, which bounds time.
MAX_ARCS, MAX_ARCS_IN_ALL = 150_000, 3_000_000
TUNEABLE = ("tasks", "order_strength", "time_variability", "frequency_ratio")


def _number(
    label: str, hint: str, *, whole: bool = False, default: object = "", **limits: Any
) -> forms.Field:
    field = (forms.IntegerField if whole else forms.FloatField)(
        label=label, help_text=hint, required=False, **limits
    )
    if default:
        field.widget.attrs["placeholder"] = default
    return field


class GenerationForm(forms.Form):
    """A class fills in whichever of the four tuneable inputs are left empty."""

    difficulty_class = forms.ChoiceField(
        label="Class",
        required=False,
        choices=[("", "None: set each input"), *((name, scopes.title(name)) for name in CLASSES)],
    )
    tasks = _number(
        "Tasks (n)",
        "2 to 2,000. In our tests, more tasks were much harder.",
        whole=True,
        min_value=2,
        max_value=MAX_SITE_TASKS,
    )
    order_strength = _number(
        "Order strength (OS)", "The share of task pairs that are ordered, 0 to 1. Less was slightly harder."
    )
    time_variability = _number(
        "Time variability (TV)", "Longest time ÷ shortest, from 1. It had no clear effect on difficulty."
    )
    frequency_ratio = _number(
        "Frequency ratio (FR)", "Rarest direction or tool ÷ commonest, up to 1. More was slightly harder."
    )
    count = _number(
        "Count", "Up to 100, with consecutive seeds.", whole=True, default=1, min_value=1, max_value=MAX_COUNT
    )
    seed = _number(
        "Seed", "The same inputs and seed always give the same instance.", whole=True, default="random"
    )
    stages = _number("Stages", "The columns of the precedence graph.", whole=True, default="nearest √n")
    order_strength_tolerance = _number(
        "Tolerance of OS", "How far the achieved OS may be from the asked one.", default=DEFAULT_TOLERANCE
    )
    max_cycle_time = _number(
        "Maximum cycle time (C)",
        "The most time that a station may take.",
        whole=True,
        default=DEFAULT_CYCLE_TIME,
        max_value=MAX_SITE_CYCLE_TIME,
    )
    direction_kinds = _number("Kinds of direction", "1 to 6.", whole=True, default=DEFAULT_KINDS)
    tool_kinds = _number("Kinds of tool", "1 to n.", whole=True, default=DEFAULT_KINDS)
    direction_frequency_ratio = _number(
        "FR of directions", "If it should differ from that of tools.", default="FR"
    )
    tool_frequency_ratio = _number(
        "FR of tools", "If it should differ from that of directions.", default="FR"
    )
    longest_time_from = _number(
        "Longest time, from", "The longest time is drawn from a range.", whole=True, default="C/3"
    )
    longest_time_to = _number("Longest time, to", "The end of that range.", whole=True, default="2C/3")

    @property
    def main_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in (*TUNEABLE, "count", "seed")]

    @property
    def other_fields(self) -> list[forms.BoundField]:
        return list(self)[1 + len(self.main_fields) :]

    @property
    def others_are_used(self) -> bool:
        return any(field.errors or field.value() for field in self.other_fields)

    def clean(self) -> dict[str, Any] | None:
        """Gives `inputs` and `count`."""
        given = {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}
        count = given.pop("count", 1)
        if name := given.pop("difficulty_class", None):
            given = CLASSES[name].values | given
        for name in TUNEABLE:
            if name not in given and name not in self.errors:
                self.add_error(name, "Give a value, or pick a class.")
        ends = [given.pop(f"longest_time_{end}") for end in ("from", "to") if f"longest_time_{end}" in given]
        if len(ends) == 1:
            self.add_error("longest_time_from", "Give both ends of the range, or neither.")
        if self.errors:
            return None
        try:
            inputs = Inputs(**{"seed": secrets.randbelow(WORD)} | given, longest_time=tuple(ends) or None)
        except UnreachableError as error:
            field = "longest_time_from" if error.field == "longest_time" else error.field
            if field.endswith("_frequency_ratio") and field not in given:
                field = "frequency_ratio"
            self.add_error(field, str(error)[0].upper() + str(error)[1:])
            return None
        self._check_cost(inputs.estimated_arcs, count)
        return None if self.errors else {"inputs": inputs, "count": count}

    def _check_cost(self, arcs: int, count: int) -> None:
        size = f"Each instance would list about {float(f'{arcs:.2g}'):,.0f} precedences"
        elsewhere = "The command tpg generate has no such limit."
        if arcs > MAX_ARCS:
            remedy = "Choose more stages, a lower order strength or fewer tasks"
            self.add_error("tasks", f"{size}, and this site makes up to {MAX_ARCS:,}. {remedy}. {elsewhere}")
        elif arcs * count > MAX_ARCS_IN_ALL:
            most = MAX_ARCS_IN_ALL // arcs
            self.add_error("count", f"{size}, so this site makes up to {most} of them at once. {elsewhere}")
