"""A board as pages, routes and exports show it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from generator import InputError
from leaderboard.indicators import INDICATORS
from leaderboard.ranking import DECIMALS, Standings
from leaderboard.significance import Lead, examine_lead
from tpgweb.catalog import scopes
from tpgweb.catalog.models import InstanceSet
from tpgweb.catalog.service import find_set
from tpgweb.standings.models import SCORING_RULE, Board
from tpgweb.standings.reading import Label, checked_track, per_revision, public_labels
from tpgweb.standings.sheets import stored_sheets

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
    """Which board."""

    instance_set: InstanceSet
    scope: str
    track: str

    @classmethod
    def of(cls, query: Mapping[str, Any]) -> "Choice":
        """From `set`, `class` and `track`, each optional."""
        instance_set = find_set(query.get("set"))
        return cls(
            instance_set,
            scopes.checked_scope(instance_set, query.get("class")),
            checked_track(query.get("track")),
        )

    @property
    def query(self) -> dict[str, str]:
        return {"set": self.instance_set.slug, "class": self.scope, "track": self.track}

    @property
    def title(self) -> str:
        return scopes.title(self.scope)


def checked_order(order: str | None) -> str:
    """A column puts the best first, and with a minus before it the worst."""
    if (order := order or "rank").removeprefix("-") not in ORDERS:
        raise InputError(f"A board cannot be ordered by {order}. Choose from: {', '.join(ORDERS)}.")
    return order


def ordered(rows: list[dict[str, Any]], order: str) -> list[dict[str, Any]]:
    """Undefined values come last either way, and equal ones keep the order of their ranks."""
    name = order.removeprefix("-")
    return sorted(
        (row for row in rows if row[name] is not None),
        key=lambda row: row[name].casefold() if name == "algorithm" else round(row[name], DECIMALS),
        reverse=ORDERS[name] != order.startswith("-"),
    ) + [row for row in rows if row[name] is None]


def row_of(board: Board, standings: Standings[int], place: int) -> dict[str, Any]:
    share = float(board.proven_shares[place])
    return standings.row(place) | {"proven_share": None if math.isnan(share) else share}


def orders_disagree(rows: list[dict[str, Any]]) -> bool:
    return any(row["rank"] != row["hypervolume_rank"] for row in rows)


@per_revision(64)
def leaderboard(choice: Choice, order: str) -> dict[str, Any]:
    instance_set, labels = choice.instance_set, public_labels()
    board = Board.objects.filter(instance_set=instance_set, scope=choice.scope, track=choice.track).first()
    if board is None:
        board = Board(
            instances=[each.name for each in scopes.instances_in(instance_set, choice.scope)], proven=0
        )
    standings = board.standings
    rows = [labels[entry] | row_of(board, standings, place) for place, entry in enumerate(standings.entries)]
    return choice.query | {
        "title": choice.title,
        "order": order,
        "set_version": instance_set.version,
        "set_checksum": instance_set.checksum,
        "reference_checksum": board.reference_checksum,
        "track_front_checksum": board.track_front_checksum,
        "scoring_rule": SCORING_RULE,
        "instances": len(board.instances),
        "proven_instances": board.proven,
        "orders_disagree": orders_disagree(rows),
        "count": len(rows),
        "entries": ordered(rows, order),
        "unranked": [labels[entry] | {"lacks": lacks} for entry, lacks in standings.unranked.items()],
    }


@per_revision(32)
def lead(choice: Choice) -> dict[str, Any]:
    """The hypervolume leader of a board against each other ranked entry."""
    ranked = [row["entry"] for row in leaderboard(choice, "rank")["entries"]]
    instances = scopes.instances_in(choice.instance_set, choice.scope)
    sheets = stored_sheets([each.id for each in instances], with_points=False) if ranked else {}
    columns = [sheets[each].table(choice.track).column("hypervolume_ratio") for each in sorted(sheets)]
    ratios = {entry: [column[entry] for column in columns] for entry in ranked}
    return choice.query | described_lead(examine_lead(ratios) if ratios else None, public_labels())


def described_lead(found: Lead[int] | None, labels: Mapping[int, Label]) -> dict[str, Any]:
    if found is None:
        return {"leader": None, "instances": 0, "can_decide": False, "duels": []}
    return {
        "leader": labels[found.leader],
        "instances": found.instances,
        "can_decide": found.can_decide,
        "duels": [labels[duel.entry] | asdict(duel) for duel in found.duels],
    }
