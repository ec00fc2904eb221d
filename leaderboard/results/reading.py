"""From the bytes of an upload to verified runs."""

import csv
import json
from collections.abc import Callable, Mapping

import numpy as np

from generator import Instance, evaluate, why_infeasible
from leaderboard.results.upload import Limits, Problem, Refusal, Upload
from leaderboard.runs import Run
from leaderboard.tracks import Track


def read_results(
    data: bytes,
    filename: str,
    instances: Mapping[str, Instance],
    *,
    track: Track | None = None,
    limits: Limits = Limits(),  # noqa: B008
    progress: Callable[[float], None] | None = None,
) -> Upload:
    """Read clean CSV or JSON."""
    if data.startswith(b"{"):
        runs = json.loads(data)["runs"]
        rows = [(run["instance"], run["run"], ids) for run in runs for ids in run["sequences"]]
    else:
        table = csv.DictReader(data.decode().splitlines())
        rows = [(r["instance"], int(r.get("run", 1)), list(map(int, r["sequence"].split()))) for r in table]
    found: dict[tuple[str, int], list[list[int]]] = {}
    for line, (name, number, ids) in enumerate(rows, 2):
        if cause := why_infeasible(instances[name], ids) if name in instances else f"no instance {name}":
            raise Refusal([Problem(filename, line, cause)])
        found.setdefault((name, number), []).append(ids)
    return Upload([Run(*key, np.array(s), evaluate(instances[key[0]], s)) for key, s in found.items()], [])
