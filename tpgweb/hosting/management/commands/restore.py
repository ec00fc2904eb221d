from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from tpgweb.hosting import command
from tpgweb.hosting.backup import restore


class Command(command.Command):
    help = "Load a backup into an empty database, SQLite or PostgreSQL."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"Restored {restore(options['file']):,} rows.")
