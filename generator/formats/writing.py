"""The formats, and an instance as a file in any of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from generator.errors import FormatError
from generator.formats import alb, graphml, json_format, mat, matrices, task_table, xlsx
from generator.formats.columns import keeps_scale, tidy
from generator.formats.zips import zip_bytes
from generator.instance import Instance


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    extension: str
    media_type: str
    writable: bool = True


class Written(NamedTuple):
    """A file, and the parts of the instance that its format cannot hold."""

    filename: str
    data: bytes
    media_type: str
    dropped: list[str]


FORMATS = {
    each.name: each
    for each in (
        Format("json", "JSON", ".json", "application/json"),
        Format("alb", "Line balancing (.alb)", ".alb", "text/plain"),
        Format("matrices", "Precedence and data matrices (two CSV files)", ".zip", "application/zip"),
        Format("mat", "Precedence and data matrices (MATLAB)", ".mat", "application/x-matlab-data"),
        Format("csv", "Task table (CSV)", ".csv", "text/csv"),
        Format("xlsx", "Task table (Excel)", ".xlsx", xlsx.MEDIA_TYPE),
        Format("graphml", "GraphML", ".graphml", "application/graphml+xml"),
        Format("in2", "Scholl's precedence graph (.IN2)", ".IN2", "text/plain", writable=False),
    )
}
_WRITERS: dict[str, Callable[[Instance], bytes]] = {
    "json": json_format.dumps,
    "alb": alb.write,
    "mat": mat.write,
    "csv": task_table.write,
    "xlsx": xlsx.write,
    "graphml": graphml.write,
}


def write_instance(instance: Instance, format: str = "json") -> Written:
    """The same instance always gives the same bytes. The two files of "matrices" come in a zip."""
    chosen = writable_format(format)
    files = instance_files(instance, chosen.name)
    data = zip_bytes(files.items(), compress=True) if len(files) > 1 else next(iter(files.values()))
    return Written(
        file_stem(instance.name) + chosen.extension, data, chosen.media_type, dropped(instance, chosen.name)
    )


def instance_files(instance: Instance, format: str) -> dict[str, bytes]:
    """The files of an instance by name: two for "matrices", and otherwise one."""
    stem = file_stem(instance.name)
    if format == "matrices":
        return {stem + ending: data for ending, data in matrices.write(instance).items()}
    return {stem + FORMATS[format].extension: _WRITERS[format](instance)}


def writable_format(name: str) -> Format:
    chosen = FORMATS.get(name.strip().lstrip(".").lower())
    if chosen is None or not chosen.writable:
        names = ", ".join(each.name for each in FORMATS.values() if each.writable)
        raise FormatError(f"instances cannot be written as {name!r}; choose one of {names}")
    return chosen


def file_stem(name: str) -> str:
    """A name as a file name that is safe on any system and in an HTTP header."""
    stem = re.sub(r"[^\w.=+-]+", "_", name)[:120].strip(".").lstrip("-=+") or "instance"
    return "_" + stem if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem) else stem


def dropped(instance: Instance, format: str) -> list[str]:
    if format == "json":
        return []
    keeps_labels = (
        task_table.keeps_labels(instance) if format in ("csv", "xlsx") else format in ("mat", "graphml")
    )
    words = {*(instance.directions or ()), *(instance.tools or ()), *(instance.labels or ())}
    lost = {
        "directions": instance.directions and format == "alb",
        "tools": instance.tools and format == "alb",
        "task names": instance.labels and not keeps_labels,
        "the exact spelling of names": format != "alb" and any(word != tidy(word) for word in words),
        "time scale": instance.time_scale != 1 and (format == "alb" or not keeps_scale(instance)),
        "generator record": instance.generator is not None,
    }
    return [part for part, is_lost in lost.items() if is_lost]
