import uuid
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from django.db import models
from django.urls import reverse
from django.utils import timezone

from generator import Instance
from leaderboard.trials import fresh_instances
from tpgweb.catalog.models import StoredInstance
from tpgweb.jobs.models import Job
from tpgweb.submissions.models import Entry
from tpgweb.web.errors import ProblemRow

TIME_ALLOWED = timedelta(hours=24)


class Phase(models.TextChoices):
    PREPARING = "preparing"
    OPEN = "open"
    SCORING = "scoring"
    DONE = "done"
    EXPIRED = "expired"


class Trial(models.Model):
    """Its lists have a value for each class. Its status follows from its fields and the time."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    entry = models.ForeignKey(Entry, models.CASCADE, related_name="trials")
    job = models.OneToOneField(Job, models.SET_NULL, null=True, help_text="The latest. A baseline has none.")
    created_at = models.DateTimeField(default=timezone.now)
    opened_at = models.DateTimeField(null=True)
    started_at = models.DateTimeField(null=True, help_text="The first download.")
    uploaded_at = models.DateTimeField(null=True, help_text="Of the file that is being scored, or was taken.")
    seeds = models.JSONField()
    checksums = models.JSONField(default=list)
    yardsticks = models.JSONField(default=list)
    hypervolumes = models.JSONField(default=list)
    score = models.FloatField(null=True)
    filename = models.CharField(max_length=200, blank=True)
    file_sha256 = models.CharField(max_length=64, blank=True)
    problems = models.JSONField(default=list, help_text="Of the latest file.")
    notes = models.JSONField(default=list)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return str(self.id)

    def get_absolute_url(self) -> str:
        return reverse("trial", args=[self.id])

    @cached_property
    def instances(self) -> list[Instance]:
        return fresh_instances(self.seeds)

    @property
    def deadline(self) -> datetime | None:
        """A trial that is never downloaded ends too."""
        since = self.started_at or self.opened_at
        return since + TIME_ALLOWED if since else None

    @property
    def status(self) -> str:
        if self.score is not None:
            return Phase.DONE.value
        if self.job and self.job.pending:
            return Phase.SCORING.value if self.opened_at else Phase.PREPARING.value
        return Phase.OPEN.value if self.deadline and timezone.now() < self.deadline else Phase.EXPIRED.value

    @property
    def has_ended(self) -> bool:
        return self.status in (Phase.DONE, Phase.EXPIRED)

    @property
    def seconds(self) -> float | None:
        if self.score is None or not (self.uploaded_at and self.started_at):
            return None
        return (self.uploaded_at - self.started_at).total_seconds()

    @property
    def ratios(self) -> np.ndarray:
        return np.divide(self.hypervolumes, self.yardsticks)

    @property
    def all_problems(self) -> list[ProblemRow]:
        """Those of the latest file, or the site's own failure."""
        error = self.job.error if self.job else ""
        return [ProblemRow(file=self.filename or "the trial", cause=error)] if error else self.problems


class TrialFiles(models.Model):
    """The large parts of a trial, apart from the row that lists read."""

    trial = models.OneToOneField(Trial, models.CASCADE, primary_key=True, related_name="files")
    archive = models.BinaryField(help_text="The zip of its instances.")
    results = models.BinaryField(default=b"", help_text="The verified runs as JSON, through zlib.")
    upload = models.BinaryField(default=b"", help_text="Kept until it is scored or refused.")

    class Meta:
        verbose_name_plural = "trial files"

    def __str__(self) -> str:
        return str(self.pk)


class Yardstick(models.Model):
    """The yardstick's hypervolume on a published instance."""

    instance = models.OneToOneField(StoredInstance, models.PROTECT, primary_key=True)
    hypervolume = models.FloatField()

    def __str__(self) -> str:
        return str(self.pk)
