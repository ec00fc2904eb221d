"""Which background jobs the site still needs, and how far they have come."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.conf import settings
from django.db.models import Count, Q
from django.utils import timezone

from generator import InputError
from leaderboard.solvers import ALGORITHMS
from leaderboard.tracks import STANDARD
from tpgweb.baselines.models import Experiment
from tpgweb.catalog.models import InstanceSet, StoredInstance
from tpgweb.jobs.models import PENDING, Job, Queue, Status
from tpgweb.jobs.service import retry
from tpgweb.standings import updating
from tpgweb.submissions import names
from tpgweb.submissions.models import Entry, Visibility

BASELINE, PROOF, EXPERIMENT = "baseline", "proof", "experiment"
EXPERIMENTS = ("phase2", "phase1")
PROVABLE_TASKS = 20
# The instances of graph level 3 that the exact search is known to finish; docs/exact.md has their costs.
HARD_PROOFS = (
    *("g3d1-02", "g3d1-03", "g3d1-04", "g3d1-06", "g3d1-10"),
    *("g3d2-01", "g3d2-02", "g3d3-04", "g3d3-06", "g3d4-03"),
)
_TITLES = {
    "proofs": "Proving the fronts of graph levels 1 and 2",
    "hard-proofs": "Proving fronts of graph level 3",
    "experiments": "Running the experiments",
    "none": "Finishing earlier work",
}


def baseline_entries() -> dict[str, Entry]:
    """The entry of each baseline's current version, made if it is missing."""
    entries = {}
    for name, algorithm in ALGORITHMS.items():
        entries[name], _ = Entry.objects.get_or_create(
            owner=None,
            key=names.entry_key(name, algorithm.version),
            defaults={
                "baseline": name,
                "algorithm": algorithm.title,
                "version": algorithm.version,
                "description": algorithm.description,
                "track": STANDARD.name,
                "visibility": Visibility.PUBLIC,
                "published_at": timezone.now,
            },
        )
    return entries


def plan() -> int:
    """Queue what TPG_BACKGROUND lists and is neither done nor queued, in its order. Returns how many jobs."""
    with updating.locked():
        retry(Job.objects.filter(queue=Queue.BACKGROUND))  # A new start may bring what they lacked.
        known = set(
            Job.objects.filter(queue=Queue.BACKGROUND)
            .exclude(status=Status.DONE)
            .values_list("kind", "subject")
        )
        jobs = []
        for priority, step in enumerate(settings.BACKGROUND):
            for kind, subject in _wanted(step):
                if (kind, subject) not in known:
                    known.add((kind, subject))
                    jobs.append(Job(kind=kind, subject=subject, queue=Queue.BACKGROUND, priority=priority))
        Job.objects.bulk_create(jobs, batch_size=100)
    return len(jobs)


def _wanted(step: str) -> Iterable[tuple[str, str]]:
    if step == "none":
        return []
    if step == "experiments":
        done = set(Experiment.objects.values_list("slug", flat=True))
        return [(EXPERIMENT, slug) for slug in EXPERIMENTS if slug not in done]
    if step in ("proofs", "hard-proofs"):
        chosen = Q(tasks__lte=PROVABLE_TASKS) if step == "proofs" else Q(name__in=HARD_PROOFS)
        unproven = StoredInstance.objects.filter(chosen, sets__slug="core", proof=None)
        return [(PROOF, name) for name in unproven.order_by("id").values_list("name", flat=True)]
    instance_set = InstanceSet.objects.filter(slug=step).first()
    if instance_set is None:
        raise InputError(f"TPG_BACKGROUND lists {step!r}, which is no set and none of: {', '.join(_TITLES)}")
    entries = baseline_entries().values()
    counted = instance_set.instances.annotate(done=Count("results", filter=Q(results__entry__in=entries)))
    return [
        (BASELINE, name)
        for name in counted.filter(done__lt=len(entries)).order_by("id").values_list("name", flat=True)
    ]


@dataclass(frozen=True)
class Step:
    """A step of TPG_BACKGROUND that has jobs left."""

    name: str
    done: int
    total: int

    @property
    def title(self) -> str:
        return _TITLES.get(self.name, f"Running the baselines on {self.name}")


def unfinished_steps() -> list[Step]:
    jobs = Job.objects.filter(queue=Queue.BACKGROUND)
    if not jobs.filter(status__in=PENDING).exists():
        return []
    counts = jobs.values("priority").annotate(
        total=Count("id"), left=Count("id", filter=Q(status__in=PENDING))
    )
    steps = dict(enumerate(settings.BACKGROUND))
    return [
        Step(steps.get(row["priority"], "other sets"), row["total"] - row["left"], row["total"])
        for row in counts.order_by("priority")
        if row["left"]
    ]
