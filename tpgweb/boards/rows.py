"""The rows that pages, routes and exports get. They are plain dictionaries, so that JSON holds them.

A type that has the key `class` takes it from `Scoped`, because that word cannot name an attribute.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, NotRequired, cast

from typing_extensions import TypedDict

from leaderboard.history import CHECKPOINTS, mean_curve
from leaderboard.ranking import Scores
from tpgweb.web._charts import Curve
from tpgweb.web.presenting import Label

Scoped = TypedDict("Scoped", {"class": str})
Reason = Literal["lacking", "reused"]


class Row(Label, Scores):
    """A ranked entry on a board."""

    proven_share: float | None
    # The snapshots of release 1.1 and earlier lack this, and every other field that is not required.
    confirmed: NotRequired[bool]
    trial_seconds: NotRequired[float | None]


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
    among_themselves: NotRequired[bool]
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
    """`margin` is the entry's hypervolume ratio minus that of the best other entry, if there is one."""

    margin: float | None


class UnrankedPlacing(Place):
    rank: None
    reason: Reason


Placing = RankedPlacing | UnrankedPlacing


class AgainstField(TypedDict):
    """One entry in one cell. `margin` is its figure minus that of the best other entry."""

    rank: int
    figure: float
    margin: float | None
    best_other: Label | None


class Cell(Scoped):
    """One class or level of the map. The margin and its test are in the figure that the map is ordered by."""

    title: str
    ranked: int
    leaders: list[Label]
    tied: list[Label]
    leaders_by_other_order: list[Label]
    orders_disagree: bool
    runner_up: Label | None
    margin: float | None
    p_value: float | None
    significant: bool | None
    best_entries: list[int]
    difficulty: float | None
    of_entry: AgainstField | None


class Ranks(Label):
    """An entry's rank in each class of a map."""

    ranks: list[int | None]


class Map(TypedDict):
    set: str
    track: str
    order: str
    among: str
    checkpoint: int | None
    cells: list[Cell]
    classes: list[str]
    ranks: list[Ranks]


def curve_of(label: Label, ratios: Sequence[Sequence[Sequence[float]]]) -> Curve:
    """For each instance and checkpoint, `ratios` holds those of the mean, the worst and the best run."""
    mean, lowest, highest = mean_curve(ratios).T.tolist()
    return {
        **label,
        "instances": len(ratios),
        "evaluations": list(CHECKPOINTS[: len(mean)]),
        "mean": mean,
        "lowest": lowest,
        "highest": highest,
    }


def with_a_rank(placings: Iterable[Placing]) -> list[RankedPlacing]:
    return [cast(RankedPlacing, each) for each in placings if each["rank"]]
