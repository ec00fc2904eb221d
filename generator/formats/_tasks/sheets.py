"""Finding the task table, or the two matrices, in a text file or among the sheets of a workbook."""

import re

from generator.errors import FormatError
from generator.formats import matrices
from generator.formats._roles.roles import LISTS, Roles, UnknownTable, lacking
from generator.formats._tasks import leftovers, task_table
from generator.formats._tasks.columns import Columns
from generator.formats.draft import Draft, Unrecognised
from generator.reading.cells import listed, shown
from generator.reading.tables import Header, Table
from generator.reading.text import Text

UNKNOWN = (
    "this is no instance in a known format (JSON, .alb, .IN2, .mat, GraphML, the two matrices, "
    "or a table with the columns task, time and predecessors)"
)
_PAIRS = re.compile(rb"(?:\s*+[0-9]++[ \t,;]++[0-9]++[ \t]*+(?:\n|\Z))++\s*+")
_ONLY_PAIRS = (
    "this file has two numbers on each line and no headings, which is not enough for an instance; "
    "save a table with the columns task, time and predecessors"
)
_ONE_HALF = (
    "this is one of the two matrices; keep both in one folder or zip, "
    "as NAME.precedence.csv and NAME.data.csv"
)


def read_text(text: Text, roles: Roles) -> Draft:
    table = Table(text)
    if header := roles.find_header(table):
        return _task_table(table, header, roles)
    if matrices.looks_like_precedence(text):
        raise FormatError(_ONE_HALF)
    raise roles.why_unread(table) or Unrecognised(_ONLY_PAIRS if _PAIRS.fullmatch(text.utf8) else UNKNOWN)


def read_workbook(sheets: list[Table], roles: Roles) -> Draft:
    halves = {half[1].lower(): sheet for sheet in sheets if (half := matrices.HALF.search(sheet.sheet or ""))}
    if len(halves) == 2:
        used, draft = list(halves.values()), matrices.read(halves["precedence"], halves["data"], roles)
    else:
        found = [(sheet, header) for sheet in sheets if (header := roles.find_header(sheet))]
        used = [sheet for sheet, _ in found]
        if len(used) > 1:
            names = listed([shown(sheet.sheet) for sheet in used])
            raise FormatError(f"the sheets {names} each hold tasks; save each instance as a file of its own")
        if not used:
            raise next(filter(None, map(roles.why_unread, sheets)), Unrecognised(UNKNOWN))
        draft = _task_table(*found[0], roles)
    if others := [sheet for sheet in sheets if sheet not in used]:
        tasks = draft.labels or [str(task + 1) for task in range(len(draft.times))]
        leftovers.check_sheets(others, tasks, draft.precedences)
        draft.notes.append(f"ignored the sheets {listed([shown(sheet.sheet) for sheet in others])}")
    return draft


def _task_table(table: Table, header: Header, roles: Roles) -> Draft:
    present = set(roles.places(header))
    has_arcs = not present.isdisjoint(LISTS)
    if "task" in present and has_arcs:
        return task_table.read(Columns(table, header, roles))
    if "task" in present or has_arcs:
        raise lacking(header, {*present})
    raise (
        FormatError(_ONE_HALF)
        if present & {"direction", "tool"}
        else lacking(header, {*present}, UnknownTable)
    )
