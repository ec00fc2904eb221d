"""The rule of all readers: a filled cell is used, named in a note, or the cause of a refusal.

Where it could be a task, an arc or a run, a note is not enough. A cell counts as used if changing it changes
what is read.
"""

import csv
import io
import json
import random
import re

import pytest

from generator import InputError
from generator.formats import parse_instance, write_instance
from leaderboard.results import read_results
from tests.leaderboard.results.test_solvers_files import SIX, a, b

SEEDS = range(150)


def instance_in(text):
    instance, notes = parse_instance(text.encode(), "line.txt", cycle_time=999)
    return (instance.times, instance.precedences, instance.directions, instance.tools, instance.labels), notes


def runs_in(text):
    upload = read_results(text.encode(), "six.txt", SIX)
    return [(run.number, run.evaluations, run.sequences.tolist()) for run in upload.runs], upload.notes


def outcome(read, text):
    try:
        return read(text)
    except InputError:
        return None, []


def as_text(rows, delimiter):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return out.getvalue()


def with_columns(draw, rows, extra):
    """The table with some more columns, in a random order."""
    columns = [*zip(*rows, strict=True), *draw.sample(extra, draw.randint(0, 2))]
    draw.shuffle(columns)
    return list(map(list, zip(*columns, strict=True)))


def task_table(draw):
    names = draw.choice([list("12345"), list("ABCDE")])
    arcs = [" ".join(draw.sample(names[:n], min(n, draw.randint(0, 1)))) for n in range(5)]
    rows = [
        ["Task", "Time", "Predecessors"],
        *zip(names, map(str, draw.choices(range(6, 40), k=5)), arcs, strict=True),
    ]
    extra = [
        ["Tool", *"xyxyx"],
        ["Parts", *"72918"],
        ["Remark", "", "oil", "", "", "test"],
        ["", "", "", "see", "", ""],
    ]
    return with_columns(draw, rows, extra), names


def results_table(draw):
    rows = [["sequence"], *([draw.choice([a, b])] for _ in range(4))]
    extra = [
        ["run", *"1122"],
        ["seconds", "0.3", "0.1", "0.7", "0.2"],
        ["", *"0123"],
        ["instance", *["six"] * 4],
    ]
    return with_columns(draw, rows, extra)


def is_named(notes, line, column, heading):
    names = [f"line {line}", f"column {column}", f"number {column}", *([repr(heading)] if heading else [])]
    return any(re.search(re.escape(name) + r"(?![0-9])", note) for name in names for note in notes)


@pytest.mark.parametrize("kind", ["instance", "results"])
def test_every_cell_of_a_table_is_used_or_named(kind):
    accepted = 0
    for draw in map(random.Random, SEEDS):
        read, rows = (
            (instance_in, task_table(draw)[0]) if kind == "instance" else (runs_in, results_table(draw))
        )
        titles = [["Pump line", "", "draft"]] * draw.randint(0, 1)
        header, rows, delimiter = rows[0], titles + rows, draw.choice(",;\t")
        rows[draw.randrange(len(titles) + 1, len(rows))] += ["", "stray"] * (draw.random() < 0.2)
        found, notes = outcome(read, as_text(rows, delimiter))
        accepted += found is not None
        for line, row in enumerate(rows if found else (), 1):
            for column, cell in enumerate(row if row is not header else (), 1):
                if cell and not is_named(notes, line, column, "".join(header[column - 1 : column])):
                    changed = [*rows[: line - 1], [*row[: column - 1], "77", *row[column:]], *rows[line:]]
                    assert outcome(read, as_text(changed, delimiter))[0] != found, (rows, line, column)
    assert accepted > len(SEEDS) / 2


def test_an_arc_in_any_cell_beside_the_predecessors_is_used_or_refused():
    outcomes = set()
    for draw in map(random.Random, SEEDS):
        rows, names = task_table(draw)
        rows.append(
            [
                {"Task": "Z" if "A" in names else "6", "Time": "9"}.get(cell, "z" * (cell == "Tool"))
                for cell in rows[0]
            ]
        )
        place, heading = (
            draw.randint(0, len(rows[0])),
            draw.choice(["", "Predecessor 2", "Vorgänger", "after"]),
        )
        for row, cell in zip(rows, [heading, *[""] * 5, names[2]], strict=True):
            row.insert(place, cell)
        found, _ = outcome(instance_in, as_text(rows, draw.choice(",;\t")))
        assert found is None or (3, 6) in found[1], rows
        outcomes.add(found is None)
    assert outcomes == {True, False}


def test_a_run_under_any_heading_is_used_or_refused():
    outcomes = set()
    for draw in map(random.Random, SEEDS):
        labels = draw.choice(["1122", "0011", "1222", ["r1", "r1", "r2", "r2"], ["42", "42", "7", "7"]])
        heading = draw.choice(["", "Lauf", "trial", "seed", "ejecución", "Run #"])
        rows = [[heading, "sequence"], *([label, draw.choice([a, b])] for label in labels)]
        objects = json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]])
        found, _ = outcome(
            runs_in, draw.choice([as_text(with_columns(draw, rows, [["x1", *"9876"]] * 2), ","), objects])
        )
        assert found is None or len(found) == 2, rows
        outcomes.add(found is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize("format", ["alb", "in2", "csv", "matrix", "stations"])
def test_a_line_added_anywhere_is_used_named_or_refused(format, nine):
    read = runs_in if format in ("matrix", "stations") else instance_in
    text = {
        "alb": write_instance(nine, "alb").data.decode(),
        "in2": "9\n" + "4\n" * 9 + "1,4\n2,5\n-1,-1\n",
        "csv": write_instance(nine, "csv").data.decode(),
        "matrix": f"{a}\n{b}\n",
        "stations": "Station 1: 1 2\nStation 2: 3 4 5\nStation 3: 6\n",
    }[format]
    lines, (before, _) = text.splitlines(), read(text)
    data = a if read is runs_in else "10,5,x+,T1,1,14" if format == "csv" else "1,2"
    for at in range(len(lines) + 1):
        for added in ("checked by the shift", "# checked", data):
            found, notes = outcome(read, "\n".join([*lines[:at], added, *lines[at:]]))
            assert found != before or (added != data and is_named(notes, at + 1, 0, "")), (at, added)
