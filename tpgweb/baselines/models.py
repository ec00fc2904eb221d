from django.db import models
from django.utils import timezone


class Experiment(models.Model):
    """The report of one of the paper's experiments, as this site ran it."""

    slug = models.SlugField(primary_key=True)
    finished_at = models.DateTimeField(default=timezone.now)
    report = models.JSONField()

    def __str__(self) -> str:
        return self.slug
