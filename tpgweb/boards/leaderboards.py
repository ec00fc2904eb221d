"""A board as pages, routes and exports show it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from generator import InputError
from leaderboard import ranking
from leaderboard.indicators import INDICATORS
from leaderboard.ranking import DECIMALS, Scores, Standings, Table, figure_of, ranks
from leaderboard.significance import Duel, Lead, examine_lead
from tpgweb.boards import contenders, rescoring
from tpgweb.boards.rows import BoardLead, DuelRow, Leaderboard, LeadTest, Row, Standing, Unranked
from tpgweb.catalog import scopes
from tpgweb.catalog.models import InstanceSet
from tpgweb.catalog.service import find_set
from tpgweb.standings.models import SCORING_RULE, Board
from tpgweb.standings.reading import checked_track, per_revision, public_labels, reusing_entries
from tpgweb.standings.sheets import stored_sheets
from tpgweb.trials import verdicts
from tpgweb.web.presenting import Label

_YES = ("1", "true", "yes", "on")
# Whether the best comes first when a column is sorted downward.
ORDERS = {
    "rank": False,
    "weighted_sum": True,
    **{name: indicator.higher_is_better for name, indicator in INDICATORS.items()},
    "front_size": True,
    "proven_share": True,
    "algorithm": False,
}


@dataclass(frozen=True)
class Choice:
    """Which board. `among` limits it to some entries, as `contenders.checked` gives them.

    A board at a `checkpoint` is not stored. Its entries are scored among themselves, on request.
    """

    instance_set: InstanceSet
    scope: str
    track: str
    among: str = contenders.ALL
    checkpoint: int | None = None

    @classmethod
    def of(cls, query: Mapping[str, Any]) -> "Choice":
        """From `set`, `class`, `track` and `confirmed`, each optional."""
        instance_set = find_set(query.get("set"))
        return cls(
            instance_set,
            scopes.checked_scope(instance_set, query.get("class")),
            checked_track(query.get("track")),
            contenders.CONFIRMED if str(query.get("confirmed")).lower() in _YES else contenders.ALL,
        )

    @property
    def query(self) -> dict[str, str]:
        limit = {"confirmed": "true"} if self.among == contenders.CONFIRMED else {}
        return {"set": self.instance_set.slug, "class": self.scope, "track": self.track, **limit}

    @property
    def title(self) -> str:
        return scopes.title(self.scope)


def checked_order(order: str | None) -> str:
    """A column puts the best first, and with a minus before it the worst."""
    if (order := order or "rank").removeprefix("-") not in ORDERS:
        raise InputError(f"A board cannot be ordered by {order}. Choose from: {', '.join(ORDERS)}.")
    return order


def ordered(rows: list[Row], order: str) -> list[Row]:
    """Undefined values come last either way, and equal ones keep the order of their ranks."""
    name = order.removeprefix("-")
    return sorted(
        (row for row in rows if figure_of(row, name) is not None),
        key=lambda row: (
            row["algorithm"].casefold() if name == "algorithm" else round(figure_of(row, name), DECIMALS)
        ),
        reverse=ORDERS[name] != order.startswith("-"),
    ) + [row for row in rows if figure_of(row, name) is None]


def row_of(board: Board, standings: Standings[int], place: int) -> Standing:
    share = float(board.proven_shares[place])
    return {**standings.row(place), "proven_share": None if math.isnan(share) else share}


def orders_disagree(rows: Sequence[Scores]) -> bool:
    return any(row["rank"] != row["hypervolume_rank"] for row in rows)


@per_revision(64)
def leaderboard(choice: Choice, order: str) -> Leaderboard:
    instance_set, labels = choice.instance_set, public_labels()
    board = Board.objects.filter(instance_set=instance_set, scope=choice.scope, track=choice.track).first()
    if board is None:
        board = Board(
            instances=[each.name for each in scopes.instances_in(instance_set, choice.scope)], proven=0
        )
    standings, confirmed, shown = board.standings, verdicts.confirmed(), contenders.public_ids(choice.among)
    if choice.checkpoint:
        standings = ranking.standings(_tables(choice))
        board.proven_shares, board.track_front_checksum = np.full(len(standings.entries), np.nan), ""
    rows: list[Row] = [
        {**labels[entry], **row_of(board, standings, place), "confirmed": entry in confirmed}
        for place, entry in enumerate(standings.entries)
        if entry in shown
    ]
    if len(rows) < len(standings.entries):
        _rank_again(rows)
    reusing = reusing_entries().get((instance_set.id, choice.track), [])
    unranked: list[Unranked] = [{**labels[entry], "lacks": [], "reason": "reused"} for entry in reusing]
    unranked += [
        {**labels[entry], "lacks": lacks, "reason": "lacking"} for entry, lacks in standings.unranked.items()
    ]
    return {
        "set": instance_set.slug,
        "class": choice.scope,
        "track": choice.track,
        "title": choice.title,
        "order": order,
        "set_version": instance_set.version,
        "set_checksum": instance_set.checksum,
        "reference_checksum": board.reference_checksum,
        "track_front_checksum": board.track_front_checksum,
        "scoring_rule": SCORING_RULE,
        "among": choice.among,
        "instances": len(board.instances),
        "proven_instances": board.proven,
        "orders_disagree": orders_disagree(rows),
        "count": len(rows),
        "entries": ordered(rows, order),
        "unranked": [row for row in unranked if row["entry"] in shown],
    }


def _rank_again(rows: list[Row]) -> None:
    """Count only these rows in their ranks. Their weights stay those of the whole track."""
    by_sum = ranks([row["weighted_sum"] for row in rows]).tolist()
    by_volume = ranks([row["hypervolume_ratio"] for row in rows]).tolist()
    for row, rank, hypervolume_rank in zip(rows, by_sum, by_volume, strict=True):
        row["rank"], row["hypervolume_rank"] = rank, hypervolume_rank


@per_revision(32)
def lead(choice: Choice) -> BoardLead:
    """The hypervolume leader of a board against each other ranked entry."""
    ranked = [row["entry"] for row in leaderboard(choice, "rank")["entries"]]
    columns = [table.column("hypervolume_ratio") for table in _tables(choice).values()] if ranked else []
    ratios = {entry: [column[entry] for column in columns] for entry in ranked}
    test = described_lead(examine_lead(ratios) if ratios else None, public_labels())
    return {"set": choice.instance_set.slug, "class": choice.scope, "track": choice.track, **test}


def _tables(choice: Choice) -> dict[str, Table[int]]:
    instances = sorted(scopes.instances_in(choice.instance_set, choice.scope), key=lambda each: each.id)
    if choice.checkpoint:
        chosen = rescoring.rankable(choice.instance_set, choice.track, choice.among)
        return rescoring.tables(chosen, instances, choice.checkpoint, with_igd=True)
    sheets = stored_sheets([each.id for each in instances], with_points=False)
    return {each.name: sheets[each.id].table(choice.track) for each in instances if each.id in sheets}


def described_lead(found: Lead[int] | None, labels: Mapping[int, Label]) -> LeadTest:
    if found is None:
        return {"leader": None, "instances": 0, "can_decide": False, "duels": []}
    return {
        "leader": labels[found.leader],
        "instances": found.instances,
        "can_decide": found.can_decide,
        "duels": [_described_duel(duel, labels[duel.entry]) for duel in found.duels],
    }


def _described_duel(duel: Duel[int], label: Label) -> DuelRow:
    return {
        **label,
        "wins": duel.wins,
        "ties": duel.ties,
        "losses": duel.losses,
        "mean_difference": duel.mean_difference,
        "effect_size": duel.effect_size,
        "p_value": duel.p_value,
        "interval": duel.interval,
        "verdict": duel.verdict,
    }
