from typing import Any

from tpgweb.hosting import command, preparing


class Command(command.Command):
    help = "Migrate, publish the curated sets, and queue the background work. Safe to repeat."

    def handle(self, *args: str, **options: Any) -> None:
        preparing.prepare(self.stdout.write)
