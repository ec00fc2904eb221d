"""The cells of a task table that no role took. A note is enough for them only if they can be no arc."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice

from generator.errors import FormatError
from generator.formats._roles.roles import LISTS, needing_names
from generator.formats._roles.task_lists import Finder, is_none
from generator.formats._tasks.columns import Columns
from generator.precedence import Arc, CycleError, PrecedenceGraph
from generator.reading.cells import number, shown
from generator.reading.tables import Table

_MOST_PAIRS = 10_000


def check_columns(columns: Columns, finder: Finder, arcs: Sequence[Arc]) -> None:
    """Refuse an unused column that could hold arcs, or the end of a list that was not put in quotes."""
    header, lines = columns.header, columns.lines
    for place, cells in columns.unused().items():
        # A column with a number in every row is data of its own, such as a count of parts.
        if all(number(cell) is not None and not is_none(cell) for cell in cells):
            continue
        what = f"the column {shown(header.cells[place])}" if header.cells[place] else f"column {place + 1}"
        if (row := _spilled_row(columns, finder, place, cells)) is not None:
            cause = (
                f"line {lines[row]}: a list of tasks seems to run on into {what}; put that list in quotes. "
                "If the row is right, ignore the column"
            )
            raise needing_names(header, cause, "ignore")
        lists = [finder.tasks(cell) for cell in cells]
        if all(tasks or is_none(cell) for tasks, cell in zip(lists, cells, strict=True)):
            pairs = [(other, task) for task, tasks in enumerate(lists, 1) for other in tasks]
            if _would_add_arcs(len(cells), arcs, pairs):
                cause = f"{what} lists tasks, so it may hold precedences. Give it a role, or ignore it"
                raise needing_names(header, cause, "predecessors", "ignore")


def check_sheets(sheets: Iterable[Table], names: Sequence[str], arcs: Sequence[Arc]) -> None:
    """Refuse an unused sheet that is a list of arcs, below a heading or not."""
    finder = Finder(names)
    for sheet in sheets:
        rows = [
            [finder.task(cell) for cell in cells if cell] for _, cells in islice(sheet.rows(","), _MOST_PAIRS)
        ]
        pairs = [(row[0], row[1]) for row in rows if len(row) == 2 and row[0] and row[1]]
        if len(pairs) >= len(rows) - 1 and _would_add_arcs(len(names), arcs, pairs):
            raise FormatError(
                f"the sheet {shown(sheet.sheet)} lists pairs of tasks, so it may hold precedences; "
                "put them in the column of predecessors, or remove the sheet"
            )


def _spilled_row(columns: Columns, finder: Finder, place: int, cells: list[str]) -> int | None:
    """A row whose cells may have moved right, as far as `place`, since the delimiter stood within a list."""
    ends = [max(columns.places[role]) for role in LISTS if role in columns]
    if not columns.lists_may_spill or not ends or place <= min(ends):
        return None
    end = max(each for each in ends if each < place)
    lists, following = columns.cells(end), columns.cells(end + 1)
    holds_words = any(cell and number(cell) is None and cell not in finder for cell in following)
    for row, cell in enumerate(cells):
        has_moved = place == end + 1 or holds_words or number(cell) is not None
        if (
            cell
            and has_moved
            and finder.tasks(lists[row])
            and finder.task(following[row]) not in (None, row + 1)
        ):
            return row
    return None


def _would_add_arcs(tasks: int, arcs: Sequence[Arc], pairs: Sequence[Arc]) -> bool:
    """Whether the pairs, read one way or the other, fit the arcs and say more than they do."""
    ordered = []
    for more in (pairs, [(after, before) for before, after in pairs]):
        with suppress(CycleError):
            ordered.append(PrecedenceGraph(tasks, [*arcs, *more]).ordered_pairs())
    return bool(ordered) and min(ordered) > PrecedenceGraph(tasks, arcs).ordered_pairs()
