from django.db import models
from django.utils import timezone


class Experiment(models.Model):
    """The report of one of the paper's experiments, as this site ran it."""

    slug = models.SlugField(primary_key=True)
    finished_at = models.DateTimeField(default=timezone.now)
    report = models.JSONField()
    version = models.PositiveSmallIntegerField(default=1, help_text="Of the way in which the report is made.")

    def __str__(self) -> str:
        return self.slug
