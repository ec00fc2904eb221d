"""The columns that a task table and a data matrix share, under the headings that people give them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from unicodedata import normalize

from generator.errors import FormatError
from generator.formats._roles.roles import IGNORE, LISTS, ROLES, UNIT, Roles, role_of
from generator.formats._roles.task_lists import is_none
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
from generator.reading.tables import SPACES, Header, Table, split_line
from generator.reading.text import LineError

__all__ = ["ROLES", "Cell", "Columns", "csv_bytes", "find_header", "keeps_scale", "tidy", "written_times"]

Cell = str | int | Decimal
Cells = list[tuple[int, str]]

_MOST_OTHER_ROWS = 10
_TOTALS = {"total", "totals", "totaltime", "sum", "summe", "gesamt"}
_SUMMARIES = {"average", "mean", "median", "min", "max", "minimum", "maximum", "efficiency", "idletime"}
_SUMMARIES |= {"stations", "workstations", "numberofstations", "numberoftasks", "demand"}
_CLOCK = re.compile(r"(?:([0-9]{1,3}):)?([0-9]{1,3}):([0-5][0-9](?:\.[0-9]{1,9})?)")
_USUAL = Roles()


def find_header(table: Table) -> Header | None:
    return _USUAL.find_header(table)


class Columns:
    """The cells below a header, by role. A row that is no task is used, named in a note, or refused."""

    def __init__(self, table: Table, header: Header, roles: Roles = _USUAL) -> None:
        self.header, self.places = header, roles.places(header)
        self.notes: list[str] = []
        self.lines: list[int] = []
        self.lists_may_spill = table.sheet is None and header.delimiter in ",;"
        self._is_sheet = table.sheet is not None
        self._rows: list[list[str]] = []
        # Cycle times that stand above or below the tasks.
        self._limits: list[tuple[int, str]] = []
        for line, cells in table.rows(header.delimiter, header.line):
            if len(self.lines) == MAX_TASKS + _MOST_OTHER_ROWS:
                raise LineError(line, f"an instance has at most {MAX_TASKS:,} tasks")
            if cells[0].startswith("# ") and not any(cells[1:]):
                self.notes.append(f"line {line} was taken as a comment")
            elif "cycle time" in self or not self._take_cycle_time(line, cells):
                self.lines.append(line)
                self._rows.append(self._fitted(line, cells))
        if not self._rows:
            raise LineError(max(header.line, 1), "the table has a header, but no rows")
        self._choose_task_column()
        self._take_titles(table)
        self._take_units()
        self._take_footer()
        ignored = [shown(header.cells[p]) if header.cells[p] else f"number {p + 1}" for p in self._not_read()]
        if ignored:
            self.notes.append(f"ignored the columns {listed(ignored, 20)}")

    def _choose_task_column(self) -> None:
        """Beside both a number and a name, the predecessors show which of them they refer to."""
        if len(places := self.places.get("task", [])) > 1:
            named = self._listed_names()
            self.places["task"] = [max(places, key=lambda p: sum(row[p] in named for row in self._rows))]

    def _listed_names(self) -> set[str]:
        cells = [cell for role in LISTS for column in self.lists(role) for cell in column]
        return {name.strip() for cell in cells for name in (*re.split("[,;]", cell), *cell.split())} - {""}

    def _take_cycle_time(self, line: int, cells: list[str]) -> bool:
        """A row of two cells, such as Takt time and 15, in either order."""
        filled = sorted((cell for cell in cells if cell), key=lambda cell: role_of(cell) != "cycle time")
        if len(filled) != 2 or role_of(filled[0]) != "cycle time" or not re.match(r"[\d.]", filled[1]):
            return False
        self._limits.append((line, filled[1]))
        self.notes.append(f"line {line} gave the cycle time")
        return True

    def _take_titles(self, table: Table) -> None:
        names = set(self["task"])
        for line, text in table.above(self.header):
            cells = split_line(text, self.header.delimiter)
            if self._take_cycle_time(line, cells if len(cells) > 1 else re.split(r" *[:=] *", text)):
                continue
            is_numbered = number(cells[0] if cells else "") is not None
            if sum(number(cell) is not None for cell in cells) > is_numbered and (
                is_numbered or names & {*cells[1:]}
            ):
                raise LineError(line, "this row above the header may be a task; move the header to the top")
            self.notes.append(f"line {line}, above the header, was taken as a title")

    def _take_units(self) -> None:
        unit, task = heading(self["time"][0]), self["task"][0]
        if len(self._rows) > 1 and UNIT.fullmatch(unit) and (is_none(task) or not heading(task)):
            self._rows.pop(0)
            self.notes.append(f"line {self.lines.pop(0)} was taken as a row of units")

    def _take_footer(self) -> None:
        """The last rows, while they have no arcs and look like a summary. Only a true total is skipped."""
        listed_names = self._listed_names()
        while len(self._rows) > 1:
            (*names, name), (*times, time) = self["task"], self["time"]
            if name in listed_names or any(cell for role in LISTS for *_, cell in self.lists(role)):
                return
            label = name or next((cell for cell in self._rows[-1] if cell and number(cell) is None), "")
            is_sum = abs(sum(map(_seconds, times)) - _seconds(time)) < 1e-6
            if is_sum and heading(label) in _TOTALS:
                self._rows.pop()
                self.notes.append(f"line {self.lines.pop()} was taken as a row of totals")
                continue
            is_word = bool(name) and number(name) is None
            is_odd = is_word and len(names) > 1 and all(number(each) is not None for each in names)
            is_known = heading(name) in _TOTALS | _SUMMARIES or role_of(name) == "cycle time"
            # A time that is the sum of the others marks a total in any language.
            is_summary = is_known or is_odd or (is_word and is_sum and len(times) > 2)
            if is_summary and time and not self["direction"][-1] and not self["tool"][-1]:
                wrong = heading(name) in _TOTALS
                cause = "is not the sum of the times" if wrong else "may be a summary and no task"
                raise LineError(
                    self.lines[-1],
                    f"the row {shown(name)} {cause}; delete it or, for a task, write - as its predecessors",
                )
            return

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        """The row at the header's width. Only a list of tasks in the last column may run on past it."""
        header, width = self.header, len(self.header.cells)
        last = max(place for place, cell in enumerate(header.cells) if cell)
        is_list = any(last in self.places.get(role, ()) for role in LISTS)
        if any(cells[last + 1 :]):
            if not is_list:
                raise LineError(
                    line,
                    "the row has more cells than the header; put a cell that holds the delimiter in quotes",
                )
            cells = [*cells[:last], ";".join(cell for cell in cells[last:] if cell)]
            note = f"cells to the right of {shown(header.cells[last])} were read as part of that column"
            if header.delimiter != SPACES and note not in self.notes:
                self.notes.append(note)
        # Where spaces separate cells, nothing shows which cell of a short row is the empty one.
        if header.delimiter == SPACES and len(cells) < last + 1 - is_list:
            raise LineError(line, "the row has fewer cells than the header; write - for no predecessors")
        return (cells[: last + 1] + [""] * width)[:width]

    def _not_read(self) -> list[int]:
        read = {place for role, places in self.places.items() if role != IGNORE for place in places}
        return [
            p for p, cell in enumerate(self.header.cells) if p not in read and (cell or any(self.cells(p)))
        ]

    def unused(self) -> dict[int, list[str]]:
        """The cells of each column that has no role, and that the user has not said to ignore."""
        return {p: self.cells(p) for p in self._not_read() if p not in self.places.get(IGNORE, ())}

    def __contains__(self, role: str) -> bool:
        return role in self.places

    def __getitem__(self, role: str) -> list[str]:
        return self.cells(self.places[role][0]) if role in self else [""] * len(self._rows)

    def lists(self, role: str) -> list[list[str]]:
        """The cells of each column of predecessors, or of successors."""
        return [self.cells(place) for place in self.places.get(role, ())]

    def cells(self, place: int) -> list[str]:
        cells = [row[place] for row in self._rows]
        cells = cells if "".join(cells).isascii() else list(map(tidy, cells))
        return cells if self._is_sheet else list(map(plain_text, cells))

    def reorder(self, order: Sequence[int]) -> None:
        self.lines = [self.lines[index] for index in order]
        self._rows = [self._rows[index] for index in order]

    def draft(self, names: Sequence[object]) -> Draft:
        """The data of the tasks, which messages call by `names`, with no precedences yet."""
        times = list(zip(self.lines, self["time"], strict=True))
        limits = [(line, cell) for line, cell in zip(self.lines, self["cycle time"], strict=True) if cell]
        times, limits = self._without_clocks(times, limits + self._limits)
        # Those who separate cells by semicolons group thousands by points.
        refuse_thousands(times + limits, ",." if self.header.delimiter == ";" else ",")
        values = {exact_time(cell, "the cycle time", line) for line, cell in limits}
        if len(values) > 1:
            raise FormatError("the rows give different cycle times; an instance has one")
        for role in ("direction", "tool"):
            for line, cell in zip(self.lines, self[role], strict=True):
                if is_spreadsheet_error(cell):
                    raise LineError(
                        line, f"the {role} is the spreadsheet error {shown(cell)}; fix the formula"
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

    def _without_clocks(self, times: Cells, limits: Cells) -> tuple[Cells, Cells]:
        """Times such as 0:00:12, which spreadsheets make, in seconds."""
        forms = {line: cell.count(":") for line, cell in times if _CLOCK.fullmatch(cell)}
        if not forms and not any(_CLOCK.fullmatch(cell) for _, cell in limits):
            return times, limits
        first = next(iter(forms.values()), None)
        for line, cell in times:
            if forms.get(line) != first or not forms:
                raise LineError(
                    line, f"the time {shown(cell)} is not written like the others; use one form for all"
                )
        form = "minutes:seconds" if first == 1 else "hours:minutes:seconds"
        self.notes.append(f"the times were read as {form}, and are now in seconds, as the cycle time is")
        return _in_seconds(times), _in_seconds(limits)


def _in_seconds(cells: Cells) -> Cells:
    # Nine decimals, so that 1.250 is not taken for a thousand.
    return [(line, f"{_seconds(cell):.9f}" if _CLOCK.fullmatch(cell) else cell) for line, cell in cells]


def _seconds(cell: str) -> Decimal:
    if match := _CLOCK.fullmatch(cell):
        return 3600 * int(match[1] or 0) + 60 * int(match[2]) + Decimal(match[3])
    return number(cell) or Decimal(0)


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
