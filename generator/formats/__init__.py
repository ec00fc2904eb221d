"""Instance files."""

import json
from pathlib import Path

from generator.instance import Instance
from generator.reading.cells import spreadsheet_text  # noqa: F401


def read_instance(path: str | Path) -> Instance:
    data = json.loads(Path(path).read_bytes())
    return Instance(
        name=data["name"],
        max_cycle_time=data["max_cycle_time"],
        times=[task["time"] for task in data["tasks"]],
        directions=[task["direction"] for task in data["tasks"]],
        tools=[task["tool"] for task in data["tasks"]],
        precedences=data["precedences"],
    )
