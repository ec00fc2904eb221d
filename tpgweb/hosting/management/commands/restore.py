from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from tpgweb.hosting import command
from tpgweb.hosting.backup import restore


class Command(command.Command):
    help = "Load a backup into an empty database, SQLite or PostgreSQL."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--skip-ids",
            type=int,
            default=0,
            metavar="N",
            help="If the site went on after the backup: leave N ids unused, for the entries that were lost.",
        )

    def handle(self, *args: str, **options: Any) -> None:
        rows = restore(options["file"], skip_ids=max(0, options["skip_ids"]))
        self.stdout.write(f"Restored {rows:,} rows.")
