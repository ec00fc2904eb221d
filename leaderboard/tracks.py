"""The tracks that an entry can compete in."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Track:
    """At most `max_runs` per instance, each of at most `max_evaluations` (None: any budget)."""

    name: str
    max_runs: int
    max_evaluations: int | None


STANDARD_RUNS = 5
STANDARD_EVALUATIONS = 10_000

STANDARD = Track("standard", STANDARD_RUNS, STANDARD_EVALUATIONS)
OPEN = Track("open", 30, None)
# The site evaluates and counts. An entry there has trials, and no runs on the published instances.
BLIND = Track("blind", 1, STANDARD_EVALUATIONS)
# The tracks that take uploads.
TRACKS = {track.name: track for track in (STANDARD, OPEN)}
