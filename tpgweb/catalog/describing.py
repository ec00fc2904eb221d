"""What pages and routes say about an instance."""

import shlex
from dataclasses import MISSING, fields
from typing import Any

from generator import CLASSES, Inputs, Instance
from generator.generation import default_name, recorded_inputs

MEASURES = (
    "tasks",
    "max_cycle_time",
    "total_time",
    "order_strength",
    "time_variability",
    "direction_frequency_ratio",
    "tool_frequency_ratio",
)
_FLAGS = {
    "order_strength": "os",
    "time_variability": "tv",
    "frequency_ratio": "fr",
    "order_strength_tolerance": "os-tolerance",
    "max_cycle_time": "cycle-time",
    "direction_frequency_ratio": "direction-fr",
    "tool_frequency_ratio": "tool-fr",
}


def summary(instance: Instance) -> dict[str, Any]:
    return {name: getattr(instance, name) for name in ("name", "checksum", *MEASURES)}


def description(instance: Instance) -> dict[str, Any]:
    """The summary, with what was asked for and how to make the instance again where it was generated."""
    inputs = recorded_inputs(instance)
    return summary(instance) | {
        "stages": max(instance.graph.stages()),
        "generator": instance.generator,
        "asked": inputs and asked(inputs),
        "command": inputs and command(inputs, name=instance.name),
    }


def asked(inputs: Inputs) -> dict[str, float]:
    return {
        "order_strength": inputs.order_strength,
        "time_variability": inputs.time_variability,
        "direction_frequency_ratio": inputs.direction_frequency_ratio or inputs.frequency_ratio,
        "tool_frequency_ratio": inputs.tool_frequency_ratio or inputs.frequency_ratio,
    }


def class_of(inputs: Inputs | None) -> str:
    """The class whose four inputs these are, or an empty string."""
    record = inputs.as_record() if inputs else {}
    return next((name for name, each in CLASSES.items() if each.values.items() <= record.items()), "")


def command(inputs: Inputs, *, name: str | None = None, count: int = 1) -> str:
    words = ["tpg", "generate"]
    for field in fields(inputs):
        value = getattr(inputs, field.name)
        if field.default is MISSING or field.name == "seed" or value != field.default:
            words.append("--" + _FLAGS.get(field.name, field.name.replace("_", "-")))
            words += [repr(v).removesuffix(".0") for v in (value if isinstance(value, tuple) else [value])]
    if name and name != default_name(inputs):
        words += ["--name", name]
    if count > 1:
        words += ["--count", str(count), "--out", "instances"]
    return shlex.join(words)
