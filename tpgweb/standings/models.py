"""Stored standings. All but proofs, snapshots and `Records.published` follow from the public runs."""

import uuid

import numpy as np
from django.db import models
from django.urls import reverse
from django.utils import timezone

from leaderboard.ranking import STANDING_COLUMNS, TABLE_COLUMNS, Standings, Table
from leaderboard.tracks import TRACKS
from tpgweb.catalog.models import InstanceSet, StoredInstance
from tpgweb.database import ArrayField

# Stands in for an entry's id where the exact solver found a point first.
PROOF = 0


class Revision(models.Model):
    """One row. Every change to entries or standings locks it and renews its token, which keys the caches."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    token = models.UUIDField(default=uuid.uuid4)

    def __str__(self) -> str:
        return str(self.token)


class Proof(models.Model):
    """The exact front of an instance."""

    instance = models.OneToOneField(StoredInstance, models.PROTECT, primary_key=True)
    proven_at = models.DateTimeField(default=timezone.now)
    points = ArrayField("<i8", 4)
    front_sequences = models.BinaryField()

    def __str__(self) -> str:
        return str(self.pk)


class Sheet(models.Model):
    """An instance's reference front, and each public entry's scores against it.

    One row, since a new entry changes the weights of all the others.
    """

    instance = models.OneToOneField(StoredInstance, models.PROTECT, primary_key=True)
    proven = models.BooleanField(default=False)
    hypervolume = models.FloatField(default=0)
    points = ArrayField("<i8", 4)
    entries = ArrayField("<i8", 2, help_text="Each entry's id, and the place of its track in TRACKS.")
    values = ArrayField("<f8", len(TABLE_COLUMNS))

    def __str__(self) -> str:
        return str(self.pk)

    def table(self, track: str) -> Table[int]:
        rows = self.entries[:, 1] == list(TRACKS).index(track)
        return Table(self.entries[rows, 0].tolist(), self.values[rows])


class Records(models.Model):
    """For each point of a sheet's reference front: who found it first, when, and by which sequence."""

    instance = models.OneToOneField(StoredInstance, models.PROTECT, primary_key=True)
    credits = ArrayField("<i8", 2, help_text="The finder's id, and the time in microseconds since 1970.")
    published = ArrayField("<i8", 2, help_text="Each sequence ever shown here: its fingerprint and finder.")
    sequences = models.BinaryField()

    class Meta:
        verbose_name_plural = "records"

    def __str__(self) -> str:
        return str(self.pk)


class Board(models.Model):
    """The ranking of one track in one scope of a set. One row, so that nobody reads half of an update."""

    instance_set = models.ForeignKey(InstanceSet, models.PROTECT, related_name="boards")
    scope = models.CharField(max_length=20)
    track = models.CharField(max_length=10)
    reference_checksum = models.CharField(max_length=64)
    proven = models.PositiveIntegerField(help_text="How many of its instances have a proven front.")
    instances = models.JSONField()
    entries = ArrayField("<i8")
    values = ArrayField("<f8", len(STANDING_COLUMNS))
    proven_shares = ArrayField("<f8", help_text="The mean share of the proven fronts that each entry found.")
    incomplete = ArrayField("<i8")
    lacking = ArrayField("u1", help_text="A bit for each incomplete entry and instance.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instance_set", "track", "scope"], name="board_once")]

    def __str__(self) -> str:
        return f"{self.instance_set_id} {self.scope} {self.track}"

    @property
    def standings(self) -> Standings[int]:
        shape = (len(self.incomplete), len(self.instances))
        lacking = np.unpackbits(self.lacking, count=shape[0] * shape[1]).reshape(shape).astype(bool)
        return Standings(
            self.instances, self.entries.tolist(), self.values, self.incomplete.tolist(), lacking
        )


class Snapshot(models.Model):
    """A board as it was cited. Its id is the start of its content's SHA-256, and it never changes."""

    id = models.CharField(primary_key=True, max_length=20)
    created_at = models.DateTimeField(default=timezone.now)
    board = models.JSONField()

    def __str__(self) -> str:
        return self.id

    def get_absolute_url(self) -> str:
        return reverse("snapshot", args=[self.id])
