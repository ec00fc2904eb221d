from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from tpgweb.hosting import command
from tpgweb.hosting.backup import backup


class Command(command.Command):
    help = "Write the whole site to one file, while it runs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: str, **options: Any) -> None:
        self.stdout.write(f"Saved {backup(options['file']):,} rows.")
