import time
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from tpgweb.hosting import command, scheduling
from tpgweb.jobs import service as jobs
from tpgweb.jobs.models import Queue


class Command(command.Command):
    help = "Fail unless the scheduler, or a worker of a queue, gave a sign of life in the last minute."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("part", choices=["scheduler", *Queue.values])

    def handle(self, *args: str, **options: Any) -> None:
        if options["part"] == "scheduler":
            alive = time.time() - scheduling.ALIVE.stat().st_mtime < jobs.WORKER_GONE_AFTER.total_seconds()
        else:
            alive = jobs.worker_is_alive(options["part"])
        if not alive:
            raise CommandError(f"No sign of life from {options['part']}.")
