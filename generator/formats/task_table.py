"""A task table: a row a task, with its time, direction, tool and predecessors."""

from collections.abc import Mapping, Sequence

from generator.formats.columns import Cell, Columns, csv_bytes, tidy, written_times
from generator.formats.draft import Draft
from generator.instance import Instance
from generator.reading.cells import join_names, shown, split_names, whole_number
from generator.reading.text import LineError

_NONE = {"", "-", "--", "–", "—", "/", "0", "0.0", "none", "nil", "null", "na", "n/a", "nan", "[]"}


def rows(instance: Instance) -> list[list[Cell]]:
    labels = instance.labels if keeps_labels(instance) else None
    names = labels or [str(task) for task in range(1, instance.tasks + 1)]
    times, limit = written_times(instance)
    columns: dict[str, Sequence[Cell] | None] = {
        "task": labels or range(1, instance.tasks + 1),
        "time": times,
        "direction": instance.directions,
        "tool": instance.tools,
        "predecessors": [
            _listed([names[t - 1] for t in tasks], labels) for tasks in instance.graph.predecessors[1:]
        ],
        "max_cycle_time": [limit] * instance.tasks,
    }
    present = {name: cells for name, cells in columns.items() if cells is not None}
    return [list(present), *map(list, zip(*present.values(), strict=True))]


def _listed(names: list[str], labels: Sequence[str] | None) -> str:
    return join_names(names) if labels else " ".join(names)


def keeps_labels(instance: Instance) -> bool:
    """Not labels that would be read back as task numbers, nor those that reading would tidy."""
    labels = instance.labels or ()
    return (
        task_numbers(labels) is None
        and _order(labels) in (None, list(range(len(labels))))
        and all(label == tidy(label) for label in labels)
    )


def write(instance: Instance) -> bytes:
    return csv_bytes(rows(instance))


def task_numbers(names: Sequence[str]) -> list[int] | None:
    """The names as numbers if they are 1..n in any order, which need no labels."""
    numbers = [whole_number(name) or 0 for name in names]
    return numbers if sorted(numbers) == list(range(1, len(names) + 1)) else None


def _order(names: Sequence[str]) -> list[int] | None:
    """The rows in the order of their names, if those count from 0 or 1."""
    rows = {whole_number(name): row for row, name in enumerate(names)}
    for start in (1, 0):
        if all(start + place in rows for place in range(len(names))):
            return [rows[start + place] for place in range(len(names))]
    return None


def read(columns: Columns) -> Draft:
    numbers = task_numbers(columns["task"])
    if order := _order(columns["task"]):
        columns.reorder(order)
    names = columns["task"]
    ids: dict[str, int] = {}
    for task, (line, name) in enumerate(zip(columns.lines, names, strict=True), 1):
        if not name:
            raise LineError(line, "the row has no task; name it, or delete the row")
        if ids.setdefault(name, task) != task:
            raise LineError(
                line, f"task {name} is already on line {columns.lines[ids[name] - 1]}; rename one"
            )
    draft = columns.draft(names)
    draft.labels = None if numbers else names
    finder = _Finder(ids)
    arcs: list[tuple[int, int]] = []
    for role in ("predecessors", "successors"):
        for task, (line, cell) in enumerate(zip(columns.lines, columns[role], strict=True), 1):
            for name in finder.names(cell):
                if (other := finder.task(name)) is None:
                    raise LineError(
                        line,
                        f"task {names[task - 1]} has the unknown {role[:-1]} {shown(name)}; "
                        "list tasks of this table, separated by spaces or semicolons",
                    )
                arcs.append((other, task) if role == "predecessors" else (task, other))
    draft.precedences = arcs
    if not numbers:
        draft.notes.append(
            "the tasks keep their names, and are numbered from 1 in "
            + ("their order" if order else "the order of the rows")
        )
    return draft


class _Finder:
    """Tasks by name, or by the name in another case or as another spelling of its number, if that is one."""

    def __init__(self, ids: Mapping[str, int]) -> None:
        self._ids = ids
        self._loose: dict[object, int | None] = {}
        for name, task in ids.items():
            key = _loosely(name)
            self._loose[key] = None if key in self._loose else task

    def task(self, name: str) -> int | None:
        return self._ids.get(name) or self._loose.get(_loosely(name))

    def __contains__(self, name: object) -> bool:
        return self.task(str(name)) is not None

    def names(self, cell: str) -> list[str]:
        if not cell or (cell.casefold() in _NONE and cell not in self):
            return []
        names = split_names(cell, self)
        if all(name in self for name in names):
            return names
        if cell in self:
            return [cell]
        # A Python list, as pandas saves it.
        return (
            [name.strip("'") for name in split_names(cell[1:-1], self)]
            if cell[0] + cell[-1] == "[]"
            else names
        )


def _loosely(name: str) -> object:
    value = whole_number(name)
    return name.casefold() if value is None else value
