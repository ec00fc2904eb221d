from ninja import Field, Schema

from tpgweb.boards.leaderboards import Choice
from tpgweb.boards.rows import Reason
from tpgweb.web.routing import CurveOut as CurveOut
from tpgweb.web.routing import LabelOut


class BoardQuery(Schema):
    set: str | None = Field(None, description="By default, phase2.")
    scope: str | None = Field(None, alias="class", description="A class (g3d3), a level (g3, d3), or all.")
    track: str | None = Field(None, description="standard (the default) or open.")
    confirmed: bool = Field(False, description="Score only the confirmed entries, among themselves.")

    @property
    def choice(self) -> Choice:
        return Choice.of(self.model_dump(by_alias=True))


class Scoped(Schema):
    set: str
    scope: str = Field(alias="class")


class ScoreOut(Schema):
    """Over several instances, each figure is the mean."""

    rank: int
    weighted_sum: float
    hypervolume_rank: int
    weights: dict[str, float]
    front_size: int | float
    pareto_count: int | float
    error_ratio: float
    generational_distance: float
    spacing: float | None
    max_spread: float
    hypervolume: float
    hypervolume_ratio: float
    igd_plus: float


class RowOut(ScoreOut, LabelOut):
    proven_share: float | None
    confirmed: bool = Field(False, description="Whether its trials bear out its runs on phase2.")
    trial_seconds: float | None = Field(None, description="Of its slowest trial, if it is confirmed.")


class UnrankedOut(LabelOut):
    lacks: list[str]
    reason: Reason = "lacking"


class BoardOut(Scoped):
    track: str
    title: str
    order: str
    set_version: int
    set_checksum: str
    reference_checksum: str = Field(description="Of the best-known fronts.")
    track_front_checksum: str = Field("", description="Snapshots of scoring rule 1 do not have it.")
    scoring_rule: int = Field(1, description="Snapshots of rule 1 do not name it.")
    among: str = Field("all", description="The entries that the board is limited to.")
    among_themselves: bool = Field(False, description="Whether those were scored without the others.")
    instances: int
    proven_instances: int
    orders_disagree: bool
    count: int = Field(description="Of all ranked entries, whatever the page.")
    entries: list[RowOut]
    unranked: list[UnrankedOut]


class PlacingOut(Scoped):
    """An entry on one board. Where it has no rank, `reason` says why."""

    rank: int | None
    ranked: int
    instances: int
    lacking: int
    reason: Reason | None = None
    weighted_sum: float | None = None
    hypervolume_rank: int | None = None
    hypervolume_ratio: float | None = None
    proven_share: float | None = None
    margin: float | None = Field(None, description="In hypervolume ratio, over the best other entry.")


class DuelOut(LabelOut):
    """The leader against this entry, on the hypervolume ratio."""

    wins: int
    ties: int
    losses: int
    mean_difference: float
    effect_size: float
    p_value: float | None
    interval: list[float] | None
    verdict: str


class LeadOut(Schema):
    leader: LabelOut | None
    instances: int
    can_decide: bool
    duels: list[DuelOut]


class AgainstFieldOut(Schema):
    rank: int
    figure: float
    margin: float | None = Field(description="Its figure minus that of the best other entry.")
    best_other: LabelOut | None


class CellOut(Schema):
    """Figures and margins are weighted sums, hypervolume ratios or blind scores, as the map is ordered."""

    scope: str = Field(alias="class")
    title: str
    ranked: int
    leaders: list[LabelOut]
    tied: list[LabelOut] = Field([], description="On the blind track, in place of a leader that is not sure.")
    leaders_by_other_order: list[LabelOut]
    orders_disagree: bool
    runner_up: LabelOut | None = None
    margin: float | None = None
    p_value: float | None = Field(
        None, description="Wilcoxon's against the runner-up; if blind, the largest of Welch's."
    )
    significant: bool | None = Field(None, description="None with too few instances to test.")
    difficulty: float | None = None
    of_entry: AgainstFieldOut | None = None


class RanksOut(LabelOut):
    ranks: list[int | None] = Field(description="In g1d1, g1d2, … g5d5.")


class MapOut(Schema):
    set: str
    track: str
    order: str
    among: str = "all"
    checkpoint: int | None = None
    cells: list[CellOut]
    classes: list[str] = Field([], description="The classes, in the order of each entry's `ranks`.")
    ranks: list[RanksOut]
