"""Boards for papers: frozen snapshots, and exports as CSV, LaTeX and BibTeX."""

import hashlib
import json
from typing import Any

from django.http import Http404

from generator.formats.columns import csv_bytes
from leaderboard.indicators import INDICATORS
from leaderboard.ranking import WEIGHTED
from leaderboard.scoring import SCORE_FIELDS
from tpgweb.standings.leaderboards import Choice, leaderboard
from tpgweb.standings.models import Mask, Snapshot
from tpgweb.standings.presenting import figure, name, short
from tpgweb.submissions.models import Entry
from tpgweb.web.errors import Refused
from tpgweb.web.text import for_latex

MASKED_NAME = "(name hidden by staff)"


def freeze(choice: Choice, order: str) -> Snapshot:
    """Citing an unchanged board again gives the same snapshot. It names no owner: owners can leave."""
    board = leaderboard(choice, order)
    if not board["entries"]:
        raise Refused(409, "This board ranks no entry yet, so there is nothing to cite.")
    board = board | {part: [row | {"owner": None} for row in board[part]] for part in ("entries", "unranked")}
    digest = hashlib.sha256(json.dumps(board, sort_keys=True).encode()).hexdigest()
    return Snapshot.objects.get_or_create(id=digest[:16], defaults={"board": board})[0]


def find(snapshot_id: str) -> Snapshot:
    """For showing, not for saving: the names that staff have hidden are masked, and the figures stay."""
    snapshot = Snapshot.objects.filter(id=snapshot_id).first()
    if snapshot is None:
        raise Http404("There is no such snapshot.")
    ids = _entry_ids(snapshot)
    masked = {
        *Entry.objects.filter(id__in=ids, hidden=True).values_list("id", flat=True),
        *Mask.objects.in_bulk(ids),
    }
    for row in snapshot.board["entries"] + snapshot.board["unranked"]:
        if row["entry"] in masked:
            row |= {"algorithm": MASKED_NAME, "version": ""}
    return snapshot


def mask_deleted(snapshot: Snapshot) -> int:
    """Mask the names of a snapshot's entries that no longer exist, and count them."""
    ids = _entry_ids(snapshot)
    gone = set(ids).difference(Entry.objects.filter(id__in=ids).values_list("id", flat=True))
    return sum(Mask.objects.get_or_create(entry_id=each)[1] for each in gone)


def _entry_ids(snapshot: Snapshot) -> list[int]:
    return [row["entry"] for row in snapshot.board["entries"] + snapshot.board["unranked"]]


def file_stem(board: dict[str, Any]) -> str:
    return f"{board['set']}-{board['class']}-{board['track']}"


def board_csv(board: dict[str, Any]) -> bytes:
    """Full precision. Unranked entries follow, with no figures but the count of instances that they lack."""
    names = [
        "rank",
        "entry",
        "algorithm",
        "version",
        "weighted_sum",
        "hypervolume_rank",
        *SCORE_FIELDS,
        "proven_share",
    ]
    rows = [
        [
            *(row.get(each) for each in names),
            *(row.get("weights", {}).get(each) for each in WEIGHTED),
            len(row.get("lacks", [])),
        ]
        for row in board["entries"] + board["unranked"]
    ]
    return csv_bytes([[*names, *(f"{each}_weight" for each in WEIGHTED), "instances_lacking"], *rows])


def board_latex(board: dict[str, Any]) -> bytes:
    """A table that needs no package."""
    shown = [INDICATORS[each] for each in (*WEIGHTED, "hypervolume_ratio")]
    header = ["Rank", "Algorithm", *(each.abbreviation for each in shown[:-1]), "Sum", shown[-1].abbreviation]
    legend = ", ".join(f"{each.abbreviation}: {each.title.lower()}" for each in shown)
    lines = [
        f"% Set checksum {board['set_checksum']}",
        *(f"% {line}" for line in _references(board, "checksum")),
        r"\begin{table*}",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{for_latex(_title(board))}. {legend}; weights in brackets, and their sum.}}",
        r"\begin{tabular}{rl" + "r" * (len(header) - 2) + "}",
        r"\hline",
        " & ".join(header) + r" \\",
        r"\hline",
    ]
    for row in board["entries"]:
        weighted = [f"{figure(row[each], each)} ({short(row['weights'][each])})" for each in WEIGHTED]
        cells = [
            str(row["rank"]),
            name(row),
            *weighted,
            short(row["weighted_sum"]),
            figure(row["hypervolume_ratio"]),
        ]
        lines.append(" & ".join(map(for_latex, cells)) + r" \\")
    return "\n".join([*lines, r"\hline", r"\end{tabular}", r"\end{table*}", ""]).encode("ascii")


def bibtex(snapshot: Snapshot, url: str) -> str:
    board, date = snapshot.board, snapshot.created_at
    fields = {
        "author": "{The tpgweb developers}",
        "title": f"{{tpgweb leaderboard. {for_latex(_title(board))}}}",
        "year": str(date.year),
        "url": url,
        "howpublished": for_latex(url),
        "note": ". ".join([f"Snapshot of {date:%Y-%m-%d}", *_references(board, "SHA-256")]),
    }
    return (
        f"@misc{{tpgweb-{snapshot.id},\n" + "".join(f"  {k} = {{{v}}},\n" for k, v in fields.items()) + "}\n"
    )


def _references(board: dict[str, Any], digest: str) -> list[str]:
    """What the figures were measured against. A snapshot that names no rule keeps its words of rule 1."""
    if "scoring_rule" not in board:
        return [f"Reference fronts' {digest} {board['reference_checksum']}"]
    return [
        f"Scoring rule {board['scoring_rule']}",
        f"Best-known fronts' {digest} {board['reference_checksum']}",
        f"Track fronts' {digest} {board['track_front_checksum']}",
    ]


def _title(board: dict[str, Any]) -> str:
    return f"Set {board['set']}, version {board['set_version']}, {board['track']} track. {board['title']}"
