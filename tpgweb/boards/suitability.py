"""Which entry leads in each class, at each level and overall."""

import numpy as np
from django.http import Http404

from generator import CLASSES, InputError
from tpgweb.boards.rows import Cell, Map
from tpgweb.catalog import scopes
from tpgweb.catalog.models import InstanceSet
from tpgweb.standings.models import Board
from tpgweb.standings.reading import per_revision, public_labels, stored_boards

# The column that holds the ranks under each order.
RANK_COLUMNS = {"rank": "rank", "hypervolume_ratio": "hypervolume_rank"}
CHARTED_ENTRIES = 8


def spans_classes(instance_set: InstanceSet) -> bool:
    return instance_set.groups == list(CLASSES)


@per_revision(16)
def suitability(instance_set: InstanceSet, track: str, order: str) -> Map:
    if not spans_classes(instance_set):
        raise Http404(f"The set {instance_set} does not span the 25 classes, so it has no map. Try core.")
    if order not in RANK_COLUMNS:
        raise InputError(f"A map is ordered by {' or '.join(RANK_COLUMNS)}, not by {order}.")
    stored, labels = stored_boards(track), public_labels()
    empty = Board(instances=[])
    boards = {scope: stored.get((instance_set.id, scope), empty) for scope in scopes.scopes_of(instance_set)}

    cells: list[Cell] = []
    ranks: dict[int, dict[str, int]] = {}
    for scope, board in boards.items():
        standings = board.standings
        leaders = {
            name: board.entries[standings.column(column) == 1].tolist()
            for name, column in RANK_COLUMNS.items()
        }
        other = next(entries for name, entries in leaders.items() if name != order)
        cells.append(
            {
                "class": scope,
                "title": scopes.title(scope),
                "ranked": len(board.entries),
                "leaders": [labels[entry] for entry in leaders[order]],
                "leaders_by_other_order": [labels[entry] for entry in other],
                "orders_disagree": bool(other) and set(other).isdisjoint(leaders[order]),
            }
        )
        if scope in CLASSES:
            for entry, rank in zip(
                standings.entries, standings.column(RANK_COLUMNS[order]).tolist(), strict=True
            ):
                ranks.setdefault(entry, {})[scope] = int(rank)
    best_first = sorted(ranks, key=lambda entry: (-len(ranks[entry]), np.mean(list(ranks[entry].values()))))
    return {
        "set": instance_set.slug,
        "track": track,
        "order": order,
        "cells": cells,
        "ranks": [
            {**labels[entry], "ranks": [ranks[entry].get(name) for name in CLASSES]} for entry in best_first
        ],
    }
