"""Runs as the files that `read_results` takes."""

import csv
import io
import json
from collections.abc import Iterable, Iterator

from generator.errors import FormatError
from generator.formats import spreadsheet_text
from leaderboard.runs import Run

FORMAT = "tpg-results/1"


def write_results(runs: Iterable[Run], format: str = "json") -> bytes:
    """A results file, as "json" or "csv". Objectives are left out, since every reader recomputes them."""
    runs = list(runs)
    return b"".join(results_in_parts(runs, format, declared=any(run.evaluations is not None for run in runs)))


def results_in_parts(runs: Iterable[Run], format: str, *, declared: bool) -> Iterator[bytes]:
    """The same file, one run at a time. `declared` says whether any run has a number of evaluations."""
    if format == "json":
        yield f'{{"format": "{FORMAT}", "runs": [\n'.encode()
        yield from ((",\n" * bool(count) + _json_run(run)).encode() for count, run in enumerate(runs))
        yield b"\n]}\n"
    elif format == "csv":
        yield b"instance,run,evaluations,sequence\n" if declared else b"instance,run,sequence\n"
        yield from (_csv_run(run, declared).encode() for run in runs)
    else:
        raise FormatError(f"results are written as json or csv, not as {format!r}")


def _json_run(run: Run) -> str:
    budget = "" if run.evaluations is None else f', "evaluations": {run.evaluations}'
    # A sequence a line, so that the line of a problem points to one sequence.
    rows = ",\n".join(f"    {row}" for row in run.sequences.tolist())
    head = f'"instance": {json.dumps(run.instance)}, "run": {run.number}{budget}'
    return f'  {{{head}, "sequences": [\n{rows}\n  ]}}'


def _csv_run(run: Run, declared: bool) -> str:
    out, head = (
        io.StringIO(),
        [spreadsheet_text(run.instance), run.number, *([run.evaluations] if declared else [])],
    )
    rows = ([*head, " ".join(map(str, row))] for row in run.sequences.tolist())
    csv.writer(out, lineterminator="\n").writerows(rows)
    return out.getvalue()
