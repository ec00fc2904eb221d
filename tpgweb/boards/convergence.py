"""Hypervolume ratio against evaluations, for entries whose runs have a history."""

from collections import defaultdict
from collections.abc import Sequence

from tpgweb.boards.rows import Curve, curve_of
from tpgweb.catalog import scopes
from tpgweb.catalog.models import InstanceSet
from tpgweb.standings.models import Sheet
from tpgweb.standings.reading import label, per_revision
from tpgweb.submissions.models import Checkpoint, Entry


@per_revision(64)
def curves(entries: Sequence[Entry], instance_set: InstanceSet, scope: str = scopes.ALL) -> list[Curve]:
    """Against the best-known fronts, on the instances where each of the curves has a history."""
    instances = [each.id for each in scopes.instances_in(instance_set, scope)]
    best = dict(
        Sheet.objects.filter(instance__in=instances, hypervolume__gt=0).values_list("pk", "hypervolume")
    )
    rows = Checkpoint.objects.filter(entry__in=entries, instance__in=best).order_by("evaluations")
    ratios: dict[int, dict[int, list[list[float]]]] = defaultdict(lambda: defaultdict(list))
    for entry, instance, *volumes in rows.values_list(
        "entry", "instance", "hypervolume", "lowest", "highest"
    ):
        ratios[entry][instance].append([volume / (best[instance] or 1) for volume in volumes])
    shared = sorted(set(best).intersection(*ratios.values()))
    return [
        curve_of(label(entry), [ratios[entry.id][each] for each in shared])
        for entry in entries
        if shared and entry.id in ratios
    ]
