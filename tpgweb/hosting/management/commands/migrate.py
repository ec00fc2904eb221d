from typing import Any

from django.core.management.commands import migrate

from tpgweb.hosting.preparing import migrations_are_due
from tpgweb.standings import upgrading


class Command(migrate.Command):
    """Django's own, and then what a migration cannot do: scoring needs the code of this release."""

    def handle(self, *args: str, **options: Any) -> None:
        super().handle(*args, **options)
        only_looking = options["plan"] or options["check_unapplied"]
        count = 0 if only_looking or migrations_are_due() else upgrading.catch_up()
        if count and options["verbosity"]:
            self.stdout.write(f"Brought the standings of {count} instances up to this release.")
