"""From the sheets of a set's instances to its boards."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from leaderboard import ranking
from leaderboard.tracks import TRACKS
from tpgweb.catalog.models import Membership
from tpgweb.catalog.scopes import scopes_of_group
from tpgweb.standings.models import Board, Sheet


def boards_with(
    instance_ids: Collection[int], fresh: Mapping[int, Sheet], tracks: Iterable[str] = TRACKS
) -> list[Board]:
    """Every board that holds one of the instances, from the `fresh` sheets and else from the stored ones."""
    wanted = set(instance_ids)
    members: dict[tuple[int, str], dict[int, str]] = defaultdict(dict)
    for set_id, group, instance_id, name in Membership.objects.values_list(
        "instance_set_id", "group", "instance_id", "instance__name"
    ):
        for scope in scopes_of_group(group):
            members[set_id, scope][instance_id] = name
    touched = {key: names for key, names in members.items() if not wanted.isdisjoint(names)}
    needed = {instance_id for names in touched.values() for instance_id in names}
    stored = Sheet.objects.in_bulk(needed - fresh.keys())
    sheets = {each: fresh.get(each) or stored.get(each) or Sheet() for each in needed}
    digests = {each: front_checksum(sheet.points) for each, sheet in sheets.items()}

    boards = []
    for track in tracks:
        tables = {each: sheet.table(track) for each, sheet in sheets.items()}
        for (set_id, scope), names in touched.items():
            standings = ranking.standings({name: tables[each] for each, name in names.items()})
            proven = [(tables[each], len(sheets[each].points)) for each in names if sheets[each].proven]
            listing = "".join(f"{name} {digests[each]}\n" for each, name in names.items())
            board = Board(instance_set_id=set_id, scope=scope, track=track, instances=standings.instances)
            board.entries, board.values = np.array(standings.entries, dtype=np.int64), standings.values
            board.incomplete = np.array(standings.incomplete, dtype=np.int64)
            board.lacking = np.packbits(standings.lacking)
            board.proven, board.proven_shares = len(proven), _proven_shares(standings.entries, proven)
            board.reference_checksum = hashlib.sha256(listing.encode()).hexdigest()
            boards.append(board)
    return boards


def front_checksum(points: np.ndarray) -> str:
    """SHA-256 of the sorted points' four integers, as little-endian 64-bit words."""
    return hashlib.sha256(points.astype("<i8").tobytes()).hexdigest()


def _proven_shares(entries: Sequence[int], proven: Sequence[tuple[ranking.Table[int], int]]) -> np.ndarray:
    """Where the front is proven it is the reference front, so the Pareto count says how much was found."""
    if not proven:
        return np.full(len(entries), np.nan)
    shares, column = np.zeros(len(entries)), ranking.TABLE_COLUMNS.index("pareto_count")
    for table, size in proven if entries else ():
        # A sheet lists each track's entries by id.
        shares += table.values[np.searchsorted(table.entries, entries), column] / size
    return shares / len(proven)
