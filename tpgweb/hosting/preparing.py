"""Bringing a database to where the site can run. A second time, nothing is done."""

from collections.abc import Callable

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from tpgweb.baselines import planning
from tpgweb.catalog import publishing
from tpgweb.standings import upgrading


def migrations_are_due() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def migrate() -> bool:
    """Whether there was anything to do."""
    if needed := migrations_are_due():
        call_command("migrate", verbosity=0, skip_checks=True)
    return needed


def prepare(say: Callable[[str], None]) -> None:
    if migrate():
        say("Migrated the database.")
    if count := upgrading.catch_up():
        say(f"Brought the standings of {count} instances up to this release.")
    if published := publishing.publish_curated():
        say(f"Published the sets {', '.join(published)}.")
    if queued := planning.plan():
        say(f"Queued {queued} jobs of baseline runs and experiments.")
