"""Which format a file has, by its content, and the instance in it."""

import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from generator.errors import FormatError
from generator.formats import alb, graphml, in2, json_format, leftovers, mat, matrices, task_table
from generator.formats.columns import Columns
from generator.formats.draft import CycleTime, Draft, Parsed, Unrecognised
from generator.formats.roles import LISTS, Roles, UnknownTable, lacking
from generator.reading.binary import NativeParsers
from generator.reading.cells import listed, shown
from generator.reading.containers import Budget, LimitError, gunzip, kind_of, size_text
from generator.reading.tables import Table
from generator.reading.text import NotText, Text, decode

# Parsers hold a file as objects, at many times its size. The largest instance in JSON takes far less.
MAX_TEXT = 50_000_000
_EXTENSION = re.compile(
    r"(?:\.(?:json|alb|in2|csv|tsv|txt|dat|mat|xlsx?|xlsm|ods|graphml|xml|zip|gz))+$", re.I
)
_UNKNOWN = (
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


def stem_of(path: str) -> str:
    """The name of a file without its folders and known extensions. Other dots belong to the name."""
    name = _EXTENSION.sub("", PurePosixPath(path.replace("\\", "/")).name[-255:])
    return "".join(filter(str.isprintable, name)).strip()


@dataclass
class Reader:
    budget: Budget
    parsers: NativeParsers
    cycle_time: CycleTime
    roles: Roles = field(default_factory=Roles)

    def file(self, data: bytes, path: str) -> Parsed:
        name = stem_of(path) or "instance"
        data = self._unpacked(data)
        kind = kind_of(data)
        if kind == "mat":
            return mat.read(self.parsers.variables(data)).finish(name, self.cycle_time)
        if kind == "workbook":
            return _workbook(self.parsers.sheets(data), self.roles).finish(name, self.cycle_time)
        if kind != "text":
            raise Unrecognised(
                _UNKNOWN if kind == "npy" else "an archive in a folder or an archive is not opened; unpack it"
            )
        try:
            text = decode(data)
        except NotText:
            raise Unrecognised(_UNKNOWN) from None
        parsed = _text(text, self.roles).finish(name, self.cycle_time)
        instance = parsed.instance
        parsed.notes.extend(alb.check_order_strength(text, instance))
        words = "".join([*(instance.labels or ()), *(instance.directions or ()), *(instance.tools or ())])
        if text.guessed_encoding and not (words + instance.name.replace(name, "")).isascii():
            parsed.notes.append(
                f"the file is not UTF-8 and was read as {text.guessed_encoding}; "
                "if names look wrong, save it as UTF-8"
            )
        return parsed

    def pair(self, precedence: bytes, data: bytes, name: str) -> Parsed:
        return matrices.read(self._table(precedence), self._table(data), self.roles).finish(
            name, self.cycle_time
        )

    def _table(self, data: bytes) -> Table:
        data = self._unpacked(data)
        if kind_of(data) != "workbook":
            return Table(decode(data))
        sheets = self.parsers.sheets(data)
        if len(sheets) != 1:
            raise FormatError("a workbook that holds one matrix must have one sheet")
        return sheets[0]

    def _unpacked(self, data: bytes) -> bytes:
        return gunzip(data, self.budget) if kind_of(data) == "gzip" else data


def _text(text: Text, roles: Roles) -> Draft:
    data = text.utf8
    if len(data) > MAX_TEXT:
        raise LimitError(
            f"the file is larger than {size_text(MAX_TEXT)}; leave out the arcs that others imply"
        )
    if not data.strip():
        raise Unrecognised("the file is empty")
    if re.match(rb'\s*(?:\{|\[\s*[\[{"\]])', data):
        return json_format.read(data)
    if graphml.SIGNATURE.match(data):
        return graphml.read(text)
    if alb.SIGNATURE.search(data):
        return alb.read(text)
    if in2.SIGNATURE.match(data):
        return in2.read(text)
    if roles.find_header(table := Table(text)):
        return _task_table(table, roles)
    if matrices.looks_like_precedence(text):
        raise FormatError(_ONE_HALF)
    raise roles.why_unread(table) or Unrecognised(_ONLY_PAIRS if _PAIRS.fullmatch(data) else _UNKNOWN)


def _task_table(table: Table, roles: Roles) -> Draft:
    header = roles.find_header(table)
    assert header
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


def _workbook(sheets: list[Table], roles: Roles) -> Draft:
    halves = {half[1].lower(): sheet for sheet in sheets if (half := matrices.HALF.search(sheet.sheet or ""))}
    if len(halves) == 2:
        used, draft = list(halves.values()), matrices.read(halves["precedence"], halves["data"], roles)
    else:
        used = [sheet for sheet in sheets if roles.find_header(sheet)]
        if len(used) > 1:
            names = listed([shown(sheet.sheet) for sheet in used])
            raise FormatError(f"the sheets {names} each hold tasks; save each instance as a file of its own")
        if not used:
            raise next(filter(None, map(roles.why_unread, sheets)), Unrecognised(_UNKNOWN))
        draft = _task_table(used[0], roles)
    if others := [sheet for sheet in sheets if sheet not in used]:
        tasks = draft.labels or [str(task + 1) for task in range(len(draft.times))]
        leftovers.check_sheets(others, tasks, draft.precedences)
        draft.notes.append(f"ignored the sheets {listed([shown(sheet.sheet) for sheet in others])}")
    return draft
