"""Chosen entries scored among themselves, against their own reference front, as in the paper."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from django.http import Http404

from generator import OBJECTIVES, InputError
from leaderboard import contest, fronts, ranking
from leaderboard.significance import examine_lead, tally
from tpgweb.accounts.auth import Visitor
from tpgweb.catalog import scopes
from tpgweb.catalog.models import InstanceSet, StoredInstance
from tpgweb.standings.leaderboards import described_lead, orders_disagree
from tpgweb.standings.reading import label, per_revision
from tpgweb.submissions import entries
from tpgweb.submissions.models import Entry, Result

FEWEST, MOST = 2, 8


def chosen_entries(visitor: Visitor, values: Iterable[str]) -> tuple[Entry, ...]:
    """From ids, given apart or with commas between them."""
    words = list(dict.fromkeys(word.strip() for value in values for word in value.split(",") if word.strip()))
    if not all(word.isascii() and word.isdecimal() and len(word) < 19 for word in words):
        raise InputError("Entries are chosen by their ids, as in entries=1,2,3.")
    ids = list(dict.fromkeys(map(int, words)))
    if not FEWEST <= len(ids) <= MOST:
        raise InputError(f"Choose {FEWEST} to {MOST} entries to compare, not {len(ids)}.")
    return tuple(entries.find(visitor, entry_id) for entry_id in ids)


@per_revision(32)
def compare(chosen: tuple[Entry, ...], instance_set: InstanceSet, scope: str) -> dict[str, Any]:
    """On the instances of the scope on which all of them have runs."""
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
    labels = {entry.id: label(entry) for entry in chosen}
    ratios = {name: table.column("hypervolume_ratio") for name, table in tables.items()}

    def rows(names: Sequence[str]) -> list[dict[str, Any]]:
        ranked = ranking.standings({name: tables[name] for name in names}).ranked
        return [
            labels[entry] | row | {"proven_share": None} | record(entry, names)
            for entry, row in ranked.items()
        ]

    def record(entry: int, names: Sequence[str]) -> dict[str, int]:
        pairs = [
            (ratios[name][entry], ratios[name][other]) for name in names for other in labels if other != entry
        ]
        return dict(zip(("wins", "ties", "losses"), tally(*zip(*pairs, strict=True)), strict=True))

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
        "hypervolume_ratios": [labels[entry] | {"ratios": values} for entry, values in by_entry.items()],
        "lead": described_lead(examine_lead(by_entry), labels),
    }


def overlay(chosen: Sequence[Entry], stored: StoredInstance) -> dict[str, Any]:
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
        "fronts": [label(e) | {"points": listed(attained[e.id].points)} for e in chosen if e.id in attained],
    }


def _attainments(chosen: Sequence[Entry], instances: Sequence[StoredInstance]) -> dict[int, dict[int, Any]]:
    results = Result.objects.filter(entry__in=chosen, instance__in=instances).order_by("entry_id")
    attained: dict[int, dict[int, Any]] = defaultdict(dict)
    for result in results.defer("runs", "front_sequences", "sequences"):
        attained[result.instance_id][result.entry_id] = result.attainment
    return attained
