"""Which algorithm to use for a problem: the hypervolume leader of the nearest class."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import asdict
from typing import TypedDict

from django.http import HttpRequest

from leaderboard.advice import Measures, place
from leaderboard.history import checkpoint_within
from leaderboard.significance import LEADER_BETTER
from tpgweb.accounts import limits
from tpgweb.boards import contenders
from tpgweb.boards.leaderboards import Choice, lead, leaderboard
from tpgweb.boards.rows import DuelRow, Leaderboard, LeadTest
from tpgweb.catalog.service import find_set
from tpgweb.database import consistent_read
from tpgweb.web import lanes
from tpgweb.web.presenting import Label


class Evidence(TypedDict):
    board: Leaderboard
    lead: LeadTest


class Advice(TypedDict):
    measures: dict[str, float | None]
    nearest_class: str
    warnings: list[str]
    recommended: str | None
    recommended_entry: Label | None
    indistinguishable: list[DuelRow]
    evidence: Evidence
    checkpoint: int | None


@contextmanager
def limited(request: HttpRequest, budget: int | None) -> Iterator[None]:
    """Advice for a budget scores its entries on request, so it counts as a comparison."""
    with nullcontext() if budget is None else lanes.RANKING.taken():
        if budget is not None:
            limits.spend(request, "comparisons")
        yield


@consistent_read()
def advise(
    measures: Measures, track: str, among: str = contenders.TRUSTED, budget: int | None = None
) -> Advice:
    """From the ten instances of the class in core, or its one in phase2 while core has no ranking.

    With a `budget` of evaluations, the entries that have a history are read at the last checkpoint within it.
    """
    checkpoint = None if budget is None else checkpoint_within(budget)
    placement = place(measures)
    for slug in ("core", "phase2"):
        choice = Choice(find_set(slug), placement.nearest.name, track, among, checkpoint)
        board = leaderboard(choice, "hypervolume_ratio")
        if board["entries"]:
            break
    test = lead(choice)
    return {
        "measures": asdict(measures),
        "nearest_class": placement.nearest.name,
        "warnings": placement.warnings,
        "recommended": test["leader"]["algorithm"] if test["leader"] else None,
        "recommended_entry": test["leader"],
        "indistinguishable": [duel for duel in test["duels"] if duel["verdict"] != LEADER_BETTER],
        "evidence": {"board": board, "lead": test},
        "checkpoint": checkpoint,
    }
