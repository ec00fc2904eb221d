"""The parts of a comparison, made from its tables. They need no site, so `tpg rank --report` shares them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from typing_extensions import TypedDict

from generator import OBJECTIVES
from leaderboard import fronts, ranking
from leaderboard.ranking import Table
from leaderboard.significance import tally
from leaderboard.summary import Summary, summarise
from tpgweb.boards.rows import Curve, LeadTest, Row, Scoped
from tpgweb.web.presenting import Label

Tables = Mapping[str, Table[int]]


class ComparedRow(Row):
    """Wins, ties and losses are on hypervolume, against each other entry on each instance."""

    wins: int
    ties: int
    losses: int


class ComparedClass(Scoped):
    entries: list[ComparedRow]


class Ratios(Label):
    """An entry's hypervolume ratio on each instance."""

    ratios: list[float]


class Summaries(Label):
    indicators: dict[str, Summary]


class Comparison(Scoped):
    set: str
    instances: list[str]
    instances_left_out: int
    orders_disagree: bool
    entries: list[ComparedRow]
    classes: list[ComparedClass]
    hypervolume_ratios: list[Ratios]
    lead: LeadTest
    problem: str
    checkpoint: int | None
    left_out: list[Label]
    summaries: list[Summaries]
    convergence: list[Curve]


class EntryFront(Label):
    points: list[list[float]]


class Overlay(TypedDict):
    instance: str
    objectives: Sequence[str]
    reference: list[list[float]]
    fronts: list[EntryFront]


def compared_rows(
    tables: Tables, labels: Mapping[int, Label], confirmed: Collection[int]
) -> list[ComparedRow]:
    """The ranking over these instances. Every table holds every entry."""
    ratios = {row["entry"]: row["ratios"] for row in ratio_rows(tables, labels)}
    rows: list[ComparedRow] = []
    for entry, scores in ranking.standings(tables).ranked.items():
        others = [ratio for other in labels if other != entry for ratio in ratios[other]]
        wins, ties, losses = tally(ratios[entry] * (len(labels) - 1), others)
        rows.append(
            {
                **labels[entry],
                **scores,
                "proven_share": None,
                "confirmed": entry in confirmed,
                "wins": wins,
                "ties": ties,
                "losses": losses,
            }
        )
    return rows


def ratio_rows(tables: Tables, labels: Mapping[int, Label]) -> list[Ratios]:
    return [
        {**label, "ratios": [table.figure(entry, "hypervolume_ratio") for table in tables.values()]}
        for entry, label in labels.items()
    ]


def summary_rows(tables: Tables, labels: Mapping[int, Label]) -> list[Summaries]:
    found = summarise(list(tables.values()))
    return [{**label, "indicators": found[entry]} for entry, label in labels.items()]


def class_rows(
    tables: Tables, groups: Iterable[tuple[str, str]], labels: Mapping[int, Label], confirmed: Collection[int]
) -> list[ComparedClass]:
    """The ranking in each class. `groups` pairs the name of an instance with its class."""
    by_class: dict[str, dict[str, Table[int]]] = defaultdict(dict)
    for name, group in groups:
        if group and name in tables:
            by_class[group][name] = tables[name]
    return [
        {"class": group, "entries": compared_rows(own, labels, confirmed)} for group, own in by_class.items()
    ]


def overlay_of(instance: str, total_time: int, own: Sequence[tuple[Label, fronts.Points]]) -> Overlay:
    """Each entry's front on one instance, and the front of them all."""

    def listed(points: fronts.Points) -> list[list[float]]:
        return fronts.with_workload_variation(points, total_time).tolist()

    return {
        "instance": instance,
        "objectives": OBJECTIVES,
        "reference": listed(fronts.merge(points for _, points in own)),
        "fronts": [{**label, "points": listed(points)} for label, points in own],
    }
