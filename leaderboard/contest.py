"""Entries scored among themselves, against their own reference front, as in the paper."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from generator import Instance
from leaderboard.fronts import Bounds
from leaderboard.ranking import Key, Table, standings
from leaderboard.runs import Run
from leaderboard.scoring import Attainment, Reference


def table_among(bounds: Bounds, attained: Mapping[Key, Attainment]) -> Table[Key]:
    """The table of one instance, with the front of these entries alone as the reference."""
    reference = Reference(bounds, (each.points for each in attained.values()))
    return Table.of({key: reference.score(each) for key, each in attained.items()})


def tables_among(
    instances: Iterable[Instance], entries: Mapping[Key, Iterable[Run]]
) -> dict[str, Table[Key]]:
    """A table for each instance on which any entry has runs."""
    runs: dict[str, dict[Key, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for key, entry_runs in entries.items():
        for run in entry_runs:
            runs[run.instance][key].append(run)
    tables = {}
    for instance in instances:
        if instance.name in runs:
            bounds = Bounds.of(instance)
            attained = {
                key: Attainment.of(bounds, (run.objectives for run in own))
                for key, own in runs[instance.name].items()
            }
            tables[instance.name] = table_among(bounds, attained)
    return tables


def rank(instances: Iterable[Instance], entries: Mapping[str, Iterable[Run]]) -> dict[str, Any]:
    """What `tpg rank --json` prints: each instance's rows and, where there are several, the overall ones."""
    tables = tables_among(instances, entries)
    report: dict[str, Any] = {"instances": {}}
    for name, table in tables.items():
        rows = standings({name: table}).ranked
        report["instances"][name] = {
            key: {field: value for field, value in rows[key].items() if field != "hypervolume_rank"}
            for key in table.entries
        }
    if len(tables) > 1:
        overall = standings(tables)
        report |= {"overall": overall.ranked, "unranked": overall.unranked}
    return report
