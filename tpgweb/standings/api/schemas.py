from datetime import datetime
from typing import Any

from ninja import Field, Schema


class BoardQuery(Schema):
    set: str | None = Field(None, description="By default, phase2.")
    scope: str | None = Field(None, alias="class", description="A class (g3d3), a level (g3, d3), or all.")
    track: str | None = Field(None, description="standard (the default) or open.")


class Scoped(Schema):
    set: str
    scope: str = Field(alias="class")


class LabelOut(Schema):
    entry: int
    algorithm: str
    version: str
    owner: str | None
    baseline: str | None = Field(description="Its name in `tpg solve`, if this site ran it.")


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


class UnrankedOut(LabelOut):
    lacks: list[str]


class BoardOut(Scoped):
    track: str
    title: str
    order: str
    set_version: int
    set_checksum: str
    reference_checksum: str = Field(description="Of the best-known fronts.")
    track_front_checksum: str = Field("", description="Snapshots of scoring rule 1 do not have it.")
    scoring_rule: int = Field(1, description="Snapshots of rule 1 do not name it.")
    instances: int
    proven_instances: int
    orders_disagree: bool
    count: int = Field(description="Of all ranked entries, whatever the page.")
    entries: list[RowOut]
    unranked: list[UnrankedOut]


class PlacingOut(Scoped):
    """An entry on one board. It has no rank where it is `lacking` instances."""

    rank: int | None
    ranked: int
    instances: int
    lacking: int
    weighted_sum: float | None = None
    hypervolume_rank: int | None = None
    hypervolume_ratio: float | None = None
    proven_share: float | None = None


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


class CellOut(Schema):
    scope: str = Field(alias="class")
    title: str
    ranked: int
    leaders: list[LabelOut]
    leaders_by_other_order: list[LabelOut]
    orders_disagree: bool


class RanksOut(LabelOut):
    ranks: list[int | None] = Field(description="In g1d1, g1d2, … g5d5.")


class MapOut(Schema):
    set: str
    track: str
    order: str
    cells: list[CellOut]
    ranks: list[RanksOut]


class ComparedOut(RowOut):
    wins: int
    ties: int
    losses: int


class ComparedClassOut(Schema):
    scope: str = Field(alias="class")
    entries: list[ComparedOut]


class RatiosOut(LabelOut):
    ratios: list[float] = Field(description="One for each of `instances`.")


class ComparisonOut(Scoped):
    instances: list[str]
    instances_left_out: int
    orders_disagree: bool
    entries: list[ComparedOut]
    classes: list[ComparedClassOut]
    hypervolume_ratios: list[RatiosOut]
    lead: LeadOut


class EntryFrontOut(LabelOut):
    points: list[list[float]]


class OverlayOut(Schema):
    instance: str
    objectives: list[str]
    reference: list[list[float]]
    fronts: list[EntryFrontOut]


class EvidenceOut(Schema):
    board: BoardOut
    lead: LeadOut


class AdviceOut(Schema):
    measures: dict[str, int | float | None]
    nearest_class: str
    warnings: list[str]
    notes: list[str] = []
    recommended: str | None = Field(description="None until the class has a ranking.")
    recommended_entry: LabelOut | None
    indistinguishable: list[LabelOut]
    evidence: EvidenceOut


class PointOut(Schema):
    point: str
    direction_changes: int
    tool_changes: int
    cycle_time: int
    stations: int
    workload_variation: float
    sequence: list[int]
    finder: LabelOut | None = Field(description="None where no entry had it before the site itself.")
    source: str = Field(description="entry, proof (made on this site), or shipped (with the package).")
    found_at: datetime


class FrontOut(Schema):
    instance: str
    status: str = Field(description="proven, or best known.")
    checksum: str
    thinned: bool = Field(description="Whether the shipped front leaves out points, to save space.")
    points: list[PointOut]


class SolutionOut(PointOut):
    line: list[dict[str, Any]] = Field(description="Each station's load and tasks.")


class SnapshotOut(Schema):
    id: str
    created_at: datetime
    url: str
    bibtex: str
    board: BoardOut
