"""Recomputing every score from the stored sequences, to see that what the site shows follows from them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import generator
from generator import InfeasibleError
from generator.formats import json_format
from leaderboard import fronts
from tpgweb.catalog.models import StoredInstance
from tpgweb.database import consistent_read
from tpgweb.standings import boards, crediting, sheets, updating
from tpgweb.standings.models import Board, Proof, Records, Sheet
from tpgweb.submissions import packing
from tpgweb.submissions.models import Result

_RESULT_FIELDS = ("points", "spacing", "max_spread", "hypervolume", "sequence_count")
_SHEET_FIELDS = ("proven", "hypervolume", "points", "entries", "values")
_BOARD_FIELDS = (
    "reference_checksum",
    "proven",
    "entries",
    "values",
    "proven_shares",
    "incomplete",
    "lacking",
)


@consistent_read()
def differences() -> list[str]:
    """Each stored figure that a recomputation does not give, to nine decimals."""
    found: list[str] = []
    fresh = {}
    with_sheets = set(Sheet.objects.values_list("pk", flat=True))
    for stored in StoredInstance.objects.filter(id__in=_scored_instances()).order_by("id"):
        found += _check_results(stored)
        proof = Proof.objects.filter(instance=stored).first()
        contenders = sheets.public_contenders([stored.id])[stored.id]
        sheet, finders = sheets.score(stored, contenders, proof)
        fresh[stored.id] = sheet
        if contenders or proof or stored.id in with_sheets:
            found += _compare(
                f"the scores on {stored}", Sheet.objects.filter(pk=stored.id).first(), sheet, _SHEET_FIELDS
            )
            records = crediting.make_records(stored, finders, proof, None)
            old = Records.objects.filter(pk=stored.id).first()
            found += _compare(f"the records of {stored}", old, records, ["credits"])
            if old:
                found += _check_sequences(f"the records of {stored}", stored, old.sequences, sheet.points)
        if proof and not sheet.proven:
            found.append(f"the proof of {stored}: an entry has a point that it lacks")
        if proof:
            found += _check_sequences(f"the proof of {stored}", stored, proof.front_sequences, proof.points)
    kept = {(board.instance_set_id, board.scope, board.track): board for board in Board.objects.all()}
    for board in boards.boards_with(fresh.keys(), fresh):
        old_board = kept.get((board.instance_set_id, board.scope, board.track))
        if old_board or len(board.entries) or len(board.incomplete):
            what = f"the {board.track} board {board.scope} of {board.instance_set}"
            found += _compare(what, old_board, board, _BOARD_FIELDS)
    return found


def altered_instances() -> list[str]:
    """The instances whose stored content no longer has its published checksum. Only a backup mends those."""
    rows = StoredInstance.objects.values_list("name", "checksum", "document")
    return [
        f"{name}: its content does not have its checksum"
        for name, checksum, document in rows.iterator(chunk_size=50)
        if json_format.loads(document).checksum != checksum
    ]


def repair() -> None:
    """Store the recomputed scores. Dates of records stay where the points do."""
    with updating.locked():
        for stored in StoredInstance.objects.filter(results__isnull=False).distinct():
            for result in stored.results.all():
                again = packing.to_result(stored, packing.to_runs(result, stored.load()), result.uploaded_at)
                fields = [*_RESULT_FIELDS, "front_sequences"]
                if not np.array_equal(again.points, result.points):
                    fields.append("found_at")
                Result.objects.filter(id=result.id).update(**{name: getattr(again, name) for name in fields})
        updating.refresh(_scored_instances(), (), afresh=True)


def _scored_instances() -> set[int]:
    return {
        each
        for model in (Result, Proof, Sheet)
        for each in model.objects.values_list("instance", flat=True).distinct()
    }


def _check_results(stored: StoredInstance) -> Iterator[str]:
    instance = stored.load()
    if fronts.Bounds.of(instance) != stored.bounds:
        yield f"{stored}: its bounds differ"
    for result in Result.objects.filter(instance=stored):
        what = f"entry {result.entry_id} on {stored}"
        try:
            again = packing.to_result(stored, packing.to_runs(result, instance), result.uploaded_at)
        except InfeasibleError as error:
            yield f"{what}: {error}"
        else:
            yield from _compare(what, result, again, _RESULT_FIELDS)


def _check_sequences(what: str, stored: StoredInstance, packed: Any, points: np.ndarray) -> Iterator[str]:
    objectives = generator.objectives.evaluate_leniently(stored.load(), packing.unpack(packed, stored.tasks))
    if not np.array_equal(objectives[:, :4], points):
        yield f"{what}: the sequences do not give the points"


def _compare(what: str, stored: Any, again: Any, fields: Any) -> Iterator[str]:
    if stored is None:
        yield f"{what}: nothing is stored"
        return
    for name in fields:
        old, new = np.asarray(getattr(stored, name)), np.asarray(getattr(again, name))
        if old.shape != new.shape or not (
            np.allclose(old, new, rtol=0, atol=1e-9, equal_nan=True)
            if old.dtype.kind == new.dtype.kind == "f"
            else np.array_equal(old, new)
        ):
            yield f"{what}: {name} " + (f"is {old}, recomputed {new}" if old.ndim == 0 else "differ")
