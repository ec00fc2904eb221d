"""Chosen entries scored among themselves, against their own reference front, as in the paper."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypedDict

from django.http import Http404

from generator import OBJECTIVES, InputError
from leaderboard import contest, fronts, ranking
from leaderboard.ranking import Scores
from leaderboard.scoring import Attainment
from leaderboard.significance import examine_lead, tally
from tpgweb.accounts.auth import Visitor
from tpgweb.boards import contenders
from tpgweb.boards.leaderboards import described_lead, orders_disagree
from tpgweb.boards.rows import LeadTest, Row, Scoped
from tpgweb.catalog import scopes
from tpgweb.catalog.models import InstanceSet, StoredInstance
from tpgweb.standings import reuse
from tpgweb.standings.reading import label, per_revision
from tpgweb.submissions import finding
from tpgweb.submissions.models import Entry, Result
from tpgweb.trials import verdicts
from tpgweb.web.presenting import Label

FEWEST, MOST = 2, 8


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


class Comparison(Scoped):
    set: str
    instances: list[str]
    instances_left_out: int
    orders_disagree: bool
    entries: list[ComparedRow]
    classes: list[ComparedClass]
    hypervolume_ratios: list[Ratios]
    lead: LeadTest


class EntryFront(Label):
    points: list[list[float]]


class Overlay(TypedDict):
    instance: str
    objectives: Sequence[str]
    reference: list[list[float]]
    fronts: list[EntryFront]


def chosen_entries(visitor: Visitor, values: Iterable[str]) -> tuple[Entry, ...]:
    """From ids, given apart or with commas between them."""
    ids = contenders.ids_in(values)
    if not FEWEST <= len(ids) <= MOST:
        raise InputError(f"Choose {FEWEST} to {MOST} entries to compare, not {len(ids)}.")
    return tuple(finding.find(visitor, entry_id) for entry_id in ids)


@per_revision(32)
def compare(chosen: tuple[Entry, ...], instance_set: InstanceSet, scope: str) -> Comparison:
    """On the instances of the scope on which all of them have runs."""
    reused = reuse.reused_sets([entry.id for entry in chosen])
    if barred := [str(entry) for entry in chosen if instance_set.id in reused.get(entry.id, ())]:
        raise InputError(
            f"{barred[0]} reuses published sequences on {instance_set}, so it is not ranked there."
        )
    instances = scopes.instances_in(instance_set, scope)
    attained = _attainments(chosen, instances)
    tables = {
        each.name: contest.table_among(each.bounds, attained[each.id])
        for each in instances
        if len(attained[each.id]) == len(chosen)
    }
    if not tables:
        raise InputError(
            f"These entries share no instance there: no runs of all of them on {instance_set}, {scope}."
        )
    labels, confirmed = {entry.id: label(entry) for entry in chosen}, verdicts.confirmed()
    ratios = {name: table.column("hypervolume_ratio") for name, table in tables.items()}

    def rows(names: Sequence[str]) -> list[ComparedRow]:
        ranked = ranking.standings({name: tables[name] for name in names}).ranked
        return [row(entry, scores, names) for entry, scores in ranked.items()]

    def row(entry: int, scores: Scores, names: Sequence[str]) -> ComparedRow:
        pairs = [
            (ratios[name][entry], ratios[name][other]) for name in names for other in labels if other != entry
        ]
        wins, ties, losses = tally(*zip(*pairs, strict=True))
        return {
            **labels[entry],
            **scores,
            "proven_share": None,
            "confirmed": entry in confirmed,
            "wins": wins,
            "ties": ties,
            "losses": losses,
        }

    groups = defaultdict(list)
    for name, group in instance_set.memberships.values_list("instance__name", "group"):
        if group and name in tables:
            groups[group].append(name)
    overall = rows(list(tables))
    by_entry = {entry: [column[entry] for column in ratios.values()] for entry in labels}
    return {
        "set": instance_set.slug,
        "class": scope,
        "instances": list(tables),
        "instances_left_out": len(instances) - len(tables),
        "orders_disagree": orders_disagree(overall),
        "entries": overall,
        "classes": [{"class": group, "entries": rows(names)} for group, names in groups.items()],
        "hypervolume_ratios": [{**labels[entry], "ratios": values} for entry, values in by_entry.items()],
        "lead": described_lead(examine_lead(by_entry), labels),
    }


def overlay(chosen: Sequence[Entry], stored: StoredInstance) -> Overlay:
    """Each entry's front on one instance, and the front of them all."""
    attained = _attainments(chosen, [stored])[stored.id]
    if not attained:
        raise Http404(f"None of these entries has runs on {stored}.")

    def listed(points: fronts.Points) -> list[list[float]]:
        return fronts.with_workload_variation(points, stored.total_time).tolist()

    return {
        "instance": stored.name,
        "objectives": OBJECTIVES,
        "reference": listed(fronts.merge(each.points for each in attained.values())),
        "fronts": [{**label(e), "points": listed(attained[e.id].points)} for e in chosen if e.id in attained],
    }


def _attainments(
    chosen: Sequence[Entry], instances: Sequence[StoredInstance]
) -> dict[int, dict[int, Attainment]]:
    results = Result.objects.filter(entry__in=chosen, instance__in=instances).order_by("entry_id")
    attained: dict[int, dict[int, Attainment]] = defaultdict(dict)
    for result in results.defer("runs", "front_sequences", "sequences"):
        attained[result.instance_id][result.entry_id] = result.attainment
    return attained
