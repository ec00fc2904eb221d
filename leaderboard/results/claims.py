"""Objective values that a file claims, compared with ours. Ours stand."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from generator import OBJECTIVES, Instance
from generator.reading.cells import number, shown

# The text of each objective, in the order of OBJECTIVES; empty where the file claims nothing.
Claim = Sequence[str]
NO_CLAIM: Claim = ("",) * len(OBJECTIVES)

_HEADINGS = (
    "directionchanges directionchange numberofdirectionchanges ndc dc",
    "toolchanges toolchange numberoftoolchanges ntc tc",
    "cycletime ct",
    "stations workstations numberofstations numberofworkstations nstations numstations nws",
    "workloadvariation workloadvariance wv",
)
OBJECTIVE_BY_HEADING = {name: index for index, names in enumerate(_HEADINGS) for name in names.split()}
_TIMES = (OBJECTIVES.index("cycle_time"), OBJECTIVES.index("workload_variation"))


class Claims:
    def __init__(self) -> None:
        self._compared: Counter[int] = Counter()
        self._different: Counter[int] = Counter()
        self._first: dict[int, str] = {}

    def compare(
        self, instance: Instance, claims: Sequence[Claim], ours: np.ndarray, file: str, lines: Sequence[int]
    ) -> None:
        for index, cells in enumerate(zip(*claims, strict=True)):
            if not any(cells):
                continue
            self._compared[index] += len(cells) - cells.count("")
            # Times may be claimed in the unit that the instance's author used.
            scale = instance.time_scale if index in _TIMES else 1
            for row in np.flatnonzero(~(abs(_floats(cells) - ours[:, index]) <= 1e-6)).tolist():
                cell, value = cells[row], float(ours[row, index])
                if cell and not (_rounds_to(value, cell) or _rounds_to(value / scale, cell)):
                    self._different[index] += 1
                    if index not in self._first:
                        self._first[index] = f"{file}, line {lines[row]}: {shown(cell)}, not {value:.10g}"

    def notes(self) -> list[str]:
        return [
            f"the claimed {OBJECTIVES[index]} differs from ours for {count:,} of {self._compared[index]:,} "
            f"sequences (first at {self._first[index]}); ours stands, so check how your code defines it"
            for index, count in sorted(self._different.items())
        ]


def _floats(cells: Sequence[str]) -> np.ndarray:
    try:
        return np.array([float(cell.replace(",", ".") or "nan") for cell in cells])
    except ValueError:
        return np.full(len(cells), math.nan)


def _rounds_to(value: float, cell: str) -> bool:
    """3.33 agrees with 3.3333. A whole number is taken as exact, so 3 does not."""
    if (claimed := number(cell)) is None:
        return False
    decimals = -int(claimed.normalize().as_tuple().exponent)
    return abs(float(claimed) - value) <= 0.5 * 10.0 ** -max(decimals, 2 - (decimals == 1)) + 1e-6 * abs(
        value
    )
