"""The columns that a task table and a data matrix share, under the headings that people give them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from unicodedata import normalize

from generator.errors import FormatError
from generator.formats.draft import Draft, Time, all_or_none, exact_time, least_scale, refuse_thousands
from generator.instance import MAX_TASKS, Instance
from generator.reading.cells import (
    heading,
    is_spreadsheet_error,
    listed,
    number,
    plain_text,
    shown,
    spreadsheet_text,
)
from generator.reading.tables import SPACES, Header, Table
from generator.reading.text import LineError

Cell = str | int | Decimal

# Where a table has several headings for one role, the earliest here has it.
_HEADINGS = {
    "task": "taskid taskno tasknumber task id no nr tasks label operation activity element taskname name",
    "time": "time tasktime times assemblytime processingtime operationtime duration seconds minutes",
    "direction": "direction assemblydirection directions dir",
    "tool": "tool assemblytool tools",
    "predecessors": "predecessors predecessor immediatepredecessors immediatepredecessor directpredecessors "
    "preds pred precededby dependson",
    "successors": "successors successor immediatesuccessors immediatesuccessor directsuccessors",
    "cycle time": "maxcycletime cycletime maximumcycletime takttime takt",
}
ROLES = {name: role for role, names in _HEADINGS.items() for name in names.split()}
_TOTALS = {"total", "totals", "totaltime", "sum", "summe", "gesamt"}
_RANK = {name: rank for rank, name in enumerate(ROLES)}


def find_header(table: Table) -> Header | None:
    def score(cells: list[str], delimiter: str) -> int:
        roles = {ROLES.get(heading(cell)) for cell in cells} - {None}
        return len(roles) if "time" in roles and len(roles) > 1 else 0

    return table.find_header(score)


class Columns:
    """The cells below a header, by role."""

    def __init__(self, table: Table, header: Header) -> None:
        self.notes = [
            f"line {line}, above the header, was taken as a title" for line, _ in table.above(header)
        ]
        self._header = header
        self._is_sheet = table.sheet is not None
        self._places = self._assign_roles(header)
        self.lines: list[int] = []
        self._rows: list[list[str]] = []
        for line, cells in table.rows(header.delimiter, header.line):
            if len(self.lines) == MAX_TASKS:
                raise LineError(line, f"an instance has at most {MAX_TASKS:,} tasks")
            if cells[0].startswith("# ") and not any(cells[1:]):
                self.notes.append(f"line {line} was taken as a comment")
                continue
            self.lines.append(line)
            self._rows.append(self._fitted(line, cells))
        if not self._rows:
            raise LineError(max(header.line, 1), "the table has a header, but no rows")
        self._choose_task_column()
        self._drop_totals()
        used = self._places.values()
        if ignored := [shown(cell) for place, cell in enumerate(header.cells) if cell and place not in used]:
            self.notes.append(f"ignored the columns {listed(ignored)}")

    def _choose_task_column(self) -> None:
        """Beside both a number and a name, the predecessors show which of them they refer to."""
        places = [p for p, cell in enumerate(self._header.cells) if ROLES.get(heading(cell)) == "task"]
        if len(places) > 1:
            cells = self["predecessors"] + self["successors"]
            named = {name.strip() for cell in cells for name in (*re.split("[,;]", cell), *cell.split())} - {
                ""
            }
            places.insert(0, self._places["task"])
            self._places["task"] = max(places, key=lambda p: sum(row[p] in named for row in self._rows))

    def _drop_totals(self) -> None:
        if heading(next(filter(None, self._rows[-1]), "")) not in _TOTALS or self["predecessors"][-1]:
            return
        *times, total = (float(number(cell) or 0) for cell in self["time"])
        if abs(sum(times) - total) < 1e-6:
            self._rows.pop()
            self.notes.append(f"line {self.lines.pop()} was taken as a row of totals")

    def _assign_roles(self, header: Header) -> dict[str, int]:
        names = [heading(cell) for cell in header.cells]
        places: dict[str, int] = {}
        for place in sorted(
            (p for p, name in enumerate(names) if name in ROLES), key=lambda p: _RANK[names[p]]
        ):
            role = ROLES[names[place]]
            if role in places and (role != "task" or names[places[role]] == names[place]):
                both = f"{shown(header.cells[places[role]])} and {shown(header.cells[place])}"
                raise LineError(header.line, f"the columns {both} both give the {role}; keep one")
            places.setdefault(role, place)
        return places

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        """The row at the header's width. Only a list of tasks in the last column may run on past it."""
        header = self._header
        last = max(place for place, cell in enumerate(header.cells) if cell)
        is_list = last in (self._places.get("predecessors"), self._places.get("successors"))
        if any(cells[last + 1 :]):
            if not is_list:
                raise LineError(
                    line,
                    "the row has more cells than the header; put a cell that holds the delimiter in quotes",
                )
            cells = [*cells[:last], ";".join(cells[last:])]
            note = f"cells to the right of {shown(header.cells[last])} were read as part of that column"
            if header.delimiter != SPACES and note not in self.notes:
                self.notes.append(note)
        # Where spaces separate cells, nothing shows which cell of a short row is the empty one.
        if header.delimiter == SPACES and len(cells) < last + 1 - is_list:
            raise LineError(line, "the row has fewer cells than the header; write - for no predecessors")
        return cells[: last + 1] + [""] * (last + 1 - len(cells))

    def __contains__(self, role: str) -> bool:
        return role in self._places

    def __getitem__(self, role: str) -> list[str]:
        place = self._places.get(role)
        cells = ["" if place is None else row[place] for row in self._rows]
        cells = cells if "".join(cells).isascii() else list(map(tidy, cells))
        return cells if self._is_sheet else list(map(plain_text, cells))

    def reorder(self, order: Sequence[int]) -> None:
        self.lines = [self.lines[index] for index in order]
        self._rows = [self._rows[index] for index in order]

    def draft(self, names: Sequence[object]) -> Draft:
        """The data of the tasks, which messages call by `names`, with no precedences yet."""
        times = list(zip(self.lines, self["time"], strict=True))
        limits = [(line, cell) for line, cell in zip(self.lines, self["cycle time"], strict=True) if cell]
        # Those who separate cells by semicolons group thousands by points.
        refuse_thousands(times + limits, ",." if self._header.delimiter == ";" else ",")
        values = {exact_time(cell, "the cycle time", line) for line, cell in limits}
        if len(values) > 1:
            raise FormatError("the rows give different cycle times; an instance has one")
        for role in ("direction", "tool"):
            for line, cell in zip(self.lines, self[role], strict=True):
                if is_spreadsheet_error(cell):
                    raise LineError(
                        line, f"the {role} is the spreadsheet error {shown(cell)}; mend the formula"
                    )
        return Draft(
            times=[
                exact_time(cell, f"the time of task {n}", line)
                for n, (line, cell) in zip(names, times, strict=True)
            ],
            cycle_time=values.pop() if values else None,
            precedences=[],
            directions=all_or_none(self["direction"], "direction", names),
            tools=all_or_none(self["tool"], "tool", names),
            notes=self.notes,
        )


def tidy(cell: str) -> str:
    """macOS may store an accent apart from its letter, which must not make one tool into two."""
    return normalize("NFC", cell.strip())


def keeps_scale(instance: Instance) -> bool:
    """Whether times written in their author's unit are read back with the same scale."""
    if instance.time_scale == 1:
        return True
    times: list[Time] = [Fraction(t, instance.time_scale) for t in (*instance.times, instance.max_cycle_time)]
    try:
        return least_scale(times) == instance.time_scale
    except FormatError:
        return False


def written_times(instance: Instance) -> tuple[Sequence[Cell], Cell]:
    """The times and the cycle time, in their author's unit where that reads back the same."""
    if instance.time_scale == 1 or not keeps_scale(instance):
        return instance.times, instance.max_cycle_time
    *times, limit = (Decimal(t) / instance.time_scale for t in (*instance.times, instance.max_cycle_time))
    return times, limit


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    out = io.StringIO()
    safe = ([spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(out, lineterminator="\n").writerows(safe)
    text = out.getvalue()
    # Without the mark, Excel reads UTF-8 in the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
