"""Runs as the files that `read_results` takes."""

import csv
import io
import json
from collections.abc import Iterable

from generator.errors import FormatError
from generator.formats import spreadsheet_text
from leaderboard.runs import Run

FORMAT = "tpg-results/1"


def write_results(runs: Iterable[Run], format: str = "json") -> bytes:
    """A results file, as "json" or "csv". Objectives are left out, since every reader recomputes them."""
    if format == "json":
        body = ",\n".join(map(_json_run, runs))
        return f'{{"format": "{FORMAT}", "runs": [\n{body}\n]}}\n'.encode()
    if format == "csv":
        return _csv(list(runs)).encode()
    raise FormatError(f"results are written as json or csv, not as {format!r}")


def _json_run(run: Run) -> str:
    budget = "" if run.evaluations is None else f', "evaluations": {run.evaluations}'
    # A sequence a line, so that the line of a problem points to one sequence.
    rows = ",\n".join(f"    {row}" for row in run.sequences.tolist())
    head = f'"instance": {json.dumps(run.instance)}, "run": {run.number}{budget}'
    return f'  {{{head}, "sequences": [\n{rows}\n  ]}}'


def _csv(runs: list[Run]) -> str:
    declared = any(run.evaluations is not None for run in runs)
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["instance", "run", *(["evaluations"] if declared else []), "sequence"])
    for run in runs:
        head = [spreadsheet_text(run.instance), run.number, *([run.evaluations] if declared else [])]
        writer.writerows([*head, " ".join(map(str, row))] for row in run.sequences.tolist())
    return out.getvalue()
