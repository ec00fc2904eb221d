"""The board of the trials."""

from collections import Counter
from typing import TypedDict

from leaderboard.ranking import ranks
from tpgweb.database import consistent_read
from tpgweb.standings.reading import public_labels
from tpgweb.submissions.models import Entry
from tpgweb.trials import verdicts
from tpgweb.trials.models import Phase, Trial
from tpgweb.web.presenting import Label

TIME_LIMITS = {60: "a minute", 600: "ten minutes", 3600: "an hour"}


class TrialRow(Label):
    rank: int
    score: float | None
    interval: tuple[float, float] | None
    trials: int
    expired: int
    seconds: float
    published_score: float | None
    confirmed: bool


class TrialsBoard(TypedDict):
    track: str
    max_seconds: int | None
    entries: list[TrialRow]


@consistent_read()
def trials_board(track: str, max_seconds: int | None = None) -> TrialsBoard:
    """The public entries with a finished trial, by the mean of all those trials."""
    labels, in_track = public_labels(), set(Entry.objects.filter(track=track).values_list("id", flat=True))
    shown = {
        entry: verdict
        for entry, verdict in verdicts.of_all().items()
        if entry in labels and entry in in_track and verdict.finished and not verdict.reused
        if max_seconds is None or verdict.seconds <= max_seconds
    }
    unfinished = Trial.objects.filter(score=None).exclude(opened_at=None).select_related("job")
    expired = Counter(each.entry_id for each in unfinished if each.status == Phase.EXPIRED)
    places = ranks([verdict.score or 0 for verdict in shown.values()]).tolist()
    rows: list[TrialRow] = [
        {
            **labels[entry],
            "rank": rank,
            "score": verdict.score,
            "interval": verdict.interval,
            "trials": len(verdict.finished),
            "expired": expired[entry],
            "seconds": verdict.seconds,
            "published_score": verdict.published_score,
            "confirmed": verdict.confirmed,
        }
        for rank, (entry, verdict) in zip(places, shown.items(), strict=True)
    ]
    rows.sort(key=lambda row: (row["rank"], row["entry"]))
    return {"track": track, "max_seconds": max_seconds, "entries": rows}
