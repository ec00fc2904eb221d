"""An instance's records: the sequence behind each reference point, as its first finder sent it."""

import numpy as np

from tpgweb.catalog.models import StoredInstance
from tpgweb.standings.models import PROOF, Proof, Records
from tpgweb.submissions import packing
from tpgweb.submissions.models import Result


def make_records(
    stored: StoredInstance, finders: np.ndarray, proof: Proof | None, old: Records | None
) -> Records:
    results = Result.objects.filter(instance=stored, entry__in=set(finders[:, 0].tolist()))
    packed = dict(results.values_list("entry_id", "front_sequences"))
    if proof:
        packed[PROOF] = proof.front_sequences
    sequences = np.empty((len(finders), stored.tasks), dtype=np.uint16)
    for finder, data in packed.items():
        own = finders[:, 0] == finder
        sequences[own] = packing.unpack(data, stored.tasks)[finders[own, 2]]
    shown = np.column_stack([packing.fingerprints(sequences), finders[:, 0]])
    if old is not None:
        shown = np.concatenate([old.published, shown[~np.isin(shown[:, 0], old.published[:, 0])]])
    return Records(
        instance_id=stored.id, credits=finders[:, :2], published=shown, sequences=packing.pack(sequences)
    )
