"""The limits of an exact search."""

import time

import numpy as np

from generator import InputError
from leaderboard.solvers.running import check_whole

DEFAULT_MAX_LABELS = 30_000_000
DEFAULT_MAX_SECONDS = 300.0
# Labels and steps are numbered in 32 bits.
_MOST_LABELS = 2_000_000_000


class CapReached(InputError):
    """The exact search stopped at one of its caps, and did not prove the front."""


class Caps:
    """What one search may still spend. `room` is the number of labels left."""

    def __init__(self, name: str, max_labels: int, max_seconds: float) -> None:
        check_whole(max_labels, "the cap on labels", 1, _MOST_LABELS)
        if not isinstance(max_seconds, int | float | np.number) or not max_seconds > 0:
            raise InputError(f"the cap on time is a number of seconds above 0, not {max_seconds!r}")
        self.room: int = int(max_labels)
        self._name: str = name
        self._max_labels: int = int(max_labels)
        self._max_seconds: float = float(max_seconds)
        self._began: float = time.monotonic()

    def require(self, labels: int) -> None:
        if labels > self.room:
            raise self._reached(f"{self._max_labels:,} labels")

    def spend(self, labels: int) -> None:
        self.require(labels)
        self.room -= labels

    def check_time(self) -> None:
        if time.monotonic() - self._began > self._max_seconds:
            raise self._reached(f"{self._max_seconds:g} seconds")

    def _reached(self, cap: str) -> CapReached:
        return CapReached(
            f"the front of {self._name} is not proven: the exact search stopped at its cap of {cap}. "
            "Raise the cap, or use deep for a front without a proof"
        )
