"""The rows that pages, routes and exports get. They are plain dictionaries, so that JSON holds them.

A type that has the key `class` takes it from `Scoped`, because that word cannot name an attribute.
"""

from collections.abc import Iterable
from typing import Literal, NotRequired, TypedDict, cast

from leaderboard.ranking import Scores
from tpgweb.web.presenting import Label

Scoped = TypedDict("Scoped", {"class": str})
Reason = Literal["lacking", "reused"]


class Row(Label, Scores):
    """A ranked entry on a board."""

    proven_share: float | None
    # The snapshots of release 1.1 and earlier lack this, and every other field that is not required.
    confirmed: NotRequired[bool]


class Unranked(Label):
    lacks: list[str]
    reason: NotRequired[Reason]


class Leaderboard(Scoped):
    set: str
    track: str
    title: str
    order: str
    set_version: int
    set_checksum: str
    reference_checksum: str
    track_front_checksum: NotRequired[str]
    scoring_rule: NotRequired[int]
    among: NotRequired[str]
    instances: int
    proven_instances: int
    orders_disagree: bool
    count: int
    entries: list[Row]
    unranked: list[Unranked]


class DuelRow(Label):
    """The leader against this entry."""

    wins: int
    ties: int
    losses: int
    mean_difference: float
    effect_size: float
    p_value: float | None
    interval: tuple[float, float] | None
    verdict: str


class LeadTest(TypedDict):
    leader: Label | None
    instances: int
    can_decide: bool
    duels: list[DuelRow]


class BoardLead(LeadTest, Scoped):
    set: str
    track: str


class Standing(Scores):
    proven_share: float | None


class Place(Scoped):
    """One board on which an entry has runs. `ranked` counts the entries that the board ranks."""

    set: str
    is_group: bool
    ranked: int
    instances: int
    lacking: int


class RankedPlacing(Place, Standing):
    pass


class UnrankedPlacing(Place):
    rank: None
    reason: Reason


Placing = RankedPlacing | UnrankedPlacing


class Cell(Scoped):
    """One class or level of the map."""

    title: str
    ranked: int
    leaders: list[Label]
    leaders_by_other_order: list[Label]
    orders_disagree: bool


class Ranks(Label):
    """An entry's rank in each of the 25 classes."""

    ranks: list[int | None]


class Map(TypedDict):
    set: str
    track: str
    order: str
    cells: list[Cell]
    ranks: list[Ranks]


def with_a_rank(placings: Iterable[Placing]) -> list[RankedPlacing]:
    return [cast(RankedPlacing, each) for each in placings if each["rank"]]
