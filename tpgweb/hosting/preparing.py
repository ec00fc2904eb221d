"""Bringing a database to where the site can run. A second time, nothing is done."""

from collections.abc import Callable

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from tpgweb.baselines import planning
from tpgweb.catalog import publishing


def migrate() -> bool:
    """Whether there was anything to do."""
    executor = MigrationExecutor(connection)
    needed = bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
    if needed:
        call_command("migrate", verbosity=0, skip_checks=True)
    return needed


def prepare(say: Callable[[str], None]) -> None:
    if migrate():
        say("Migrated the database.")
    if published := publishing.publish_curated():
        say(f"Published the sets {', '.join(published)}.")
    if queued := planning.plan():
        say(f"Queued {queued} jobs of baseline runs, proofs and experiments.")
