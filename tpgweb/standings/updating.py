"""The one way that stored standings change."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

import numpy as np
from django.db import transaction

from tpgweb.catalog.models import StoredInstance
from tpgweb.database import upsert
from tpgweb.standings import boards, crediting, sheets
from tpgweb.standings.models import Proof, Records, Revision, Sheet

# Instances whose entries' fronts are in memory at once.
_BATCH = 25


@contextmanager
def locked() -> Iterator[None]:
    """A transaction in which no other changes entries or standings."""
    with transaction.atomic():
        upsert([Revision()], ["id"])
        yield


def batches(instance_ids: Collection[int]) -> Iterator[dict[int, StoredInstance]]:
    ids = sorted(instance_ids)
    for start in range(0, len(ids), _BATCH):
        yield StoredInstance.objects.in_bulk(ids[start : start + _BATCH])


def refresh(instance_ids: Collection[int], changed: Collection[int], *, afresh: bool = False) -> None:
    """Bring these instances and their boards up to date with the entries in `changed`, inside `locked()`.

    `afresh` trusts nothing that is stored in sheets or records.
    """
    fresh = {}
    for batch in batches(instance_ids):
        contenders = sheets.public_contenders(batch)
        proofs, old_records = Proof.objects.in_bulk(batch), Records.objects.in_bulk(batch)
        old_sheets = {} if afresh else Sheet.objects.in_bulk(batch)
        records = []
        for each, stored in batch.items():
            proof, old, record = proofs.get(each), old_sheets.get(each), old_records.get(each)
            fresh[each], finders = sheets.score(stored, contenders[each], proof, old, changed)
            stands = old and record and np.array_equal(record.credits, finders[:, :2])
            if not stands or np.isin(finders[:, 0], list(changed)).any():
                records.append(crediting.make_records(stored, finders, proof, record))
        upsert([fresh[each] for each in batch], ["instance"])
        upsert(records, ["instance"])
    upsert(boards.boards_with(instance_ids, fresh), ["instance_set", "track", "scope"])
