"""An instance's reference front with its finders, and its entries' scores."""

from collections.abc import Sequence
from typing import Any

from django.http import Http404

import generator
from generator import OBJECTIVES, Instance
from generator.formats.columns import csv_bytes
from leaderboard import fronts, ranking
from leaderboard.tracks import TRACKS
from tpgweb.catalog.models import StoredInstance
from tpgweb.standings.boards import front_checksum
from tpgweb.standings.models import Records, Sheet
from tpgweb.standings.reading import per_revision, public_labels
from tpgweb.submissions import packing


@per_revision(32)
def reference_front(stored: StoredInstance) -> dict[str, Any]:
    """A point's `finder` is None where the exact solver found it first."""
    sheet = Sheet.objects.filter(instance=stored).first() or Sheet()
    points = []
    if records := Records.objects.filter(instance=stored).defer("published").first():
        labels = public_labels()
        variations = fronts.with_workload_variation(sheet.points, stored.total_time)[:, 4].tolist()
        sequences = packing.unpack(records.sequences, stored.tasks).tolist()
        for point, variation, (finder, date), sequence in zip(
            sheet.points.tolist(), variations, records.credits.tolist(), sequences, strict=True
        ):
            points.append(
                dict(zip(OBJECTIVES, [*point, variation], strict=True))
                | {"point": "-".join(map(str, point)), "finder": labels.get(finder)}
                | {"found_at": packing.moment(date), "sequence": sequence}
            )
    return {
        "instance": stored.name,
        "status": "proven" if sheet.proven else "best known",
        "checksum": front_checksum(sheet.points),
        "points": points,
    }


def find_point(front: dict[str, Any], point: str) -> dict[str, Any]:
    """A point is named by its four integers, so that a link never comes to mean another."""
    for each in front["points"]:
        if each["point"] == point:
            return each
    raise Http404(
        f"The point {point} is not on the reference front of {front['instance']}; it may have been beaten."
    )


def front_csv(front: dict[str, Any]) -> bytes:
    rows = (
        [
            front["instance"],
            *(point[name] for name in OBJECTIVES),
            " ".join(map(str, point["sequence"])),
            *(
                (point["finder"]["algorithm"], point["finder"]["version"])
                if point["finder"]
                else ("exact", "")
            ),
            point["found_at"].isoformat(timespec="seconds"),
        ]
        for point in front["points"]
    )
    return csv_bytes([["instance", *OBJECTIVES, "sequence", "finder", "finder_version", "found_at"], *rows])


def stations(instance: Instance, sequence: Sequence[int]) -> list[dict[str, Any]]:
    """Each station's load and tasks. A task is marked where its direction or tool differs from the last."""
    kinds = {"direction": instance.directions, "tool": instance.tools}
    before = dict(zip(sequence[1:], sequence, strict=False))

    def described(task: int) -> dict[str, Any]:
        row: dict[str, Any] = {"task": task, "label": instance.label(task), "time": instance.times[task - 1]}
        for name, words in kinds.items():
            row[name] = words[task - 1] if words else None
            row[f"{name}_change"] = bool(words and words[task - 1] != words[before.get(task, task) - 1])
        return row

    return [
        {
            "load": sum(instance.times[task - 1] for task in tasks),
            "tasks": [described(task) for task in tasks],
        }
        for tasks in generator.split_into_stations(instance, sequence)
    ]


@per_revision(32)
def scores(stored: StoredInstance) -> dict[str, list[dict[str, Any]]]:
    """For each track, the rows of its entries on one instance, best first."""
    sheet, labels = Sheet.objects.filter(instance=stored).first() or Sheet(), public_labels()
    return {
        track: [
            labels[entry]
            | row
            | {"proven_share": row["pareto_count"] / len(sheet.points) if sheet.proven else None}
            for entry, row in ranking.standings({stored.name: sheet.table(track)}).ranked.items()
        ]
        for track in TRACKS
    }
