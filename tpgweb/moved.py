"""Modules of earlier releases that have moved, for the programs that still import them by their old names.

No code of this project uses an old name, and a test holds that. So this table is no way around the order
of the apps.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_STANDINGS_API = "boards.api boards.schemas comparison.api advice.api records.api citation.api"
# Each old module below `tpgweb`, with the modules that now hold its names. The first that has a name stands.
MOVED = {
    "accounts.api": "profiles.api",
    "accounts.quotas": "submissions.quotas",
    "accounts.service": "profiles.service",
    "accounts.views": "profiles.views",
    "catalog.publishing": "hosting.publishing catalog.archives",
    "standings.admin": "citation.admin",
    "standings.advice": "advice.service",
    "standings.api": "",
    "standings.api.routes": _STANDINGS_API,
    "standings.api.schemas": _STANDINGS_API,
    "standings.boards": "standings.tallying",
    "standings.charts": "boards.charts comparison.charts records.charts boards.rows",
    "standings.citation": "citation.snapshots boards.exports",
    "standings.comparison": "comparison.service",
    "standings.forms": "advice.forms",
    "standings.leaderboards": "boards.leaderboards",
    "standings.placings": "boards.placings",
    "standings.presenting": "web.presenting",
    "standings.records": "records.service",
    "standings.suitability": "boards.suitability",
    "standings.views": "",
    "standings.views.boards": "boards.views citation.views",
    "standings.views.caching": "boards.caching",
    "standings.views.choosing": "comparison.views advice.views",
    "standings.views.instances": "records.views",
    "submissions.admin": "entries.admin",
    "submissions.api": "entries.api",
    "submissions.checking": "entries.checking",
    "submissions.entries": "entries.changing submissions.finding submissions.storing",
    "submissions.tasks": "entries.tasks",
    "submissions.uploads": "submissions.accepting entries.scoring",
    "submissions.views": "entries.views",
    "web.templatetags.boards": "boards.templatetags.boards",
    "web.views": "pages.views manual.views",
}


class OldNames:
    """Makes an old module, from the public names of its successors, when a program asks for it."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != __package__ or old not in MOVED:
            return None
        # It has the methods of a loader. Importing their base class would slow every command's start.
        return ModuleSpec(name, self, is_package=not MOVED[old])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes the empty module."""

    def exec_module(self, module: ModuleType) -> None:
        for new in reversed(MOVED[module.__name__.partition(".")[2]].split()):
            names = vars(import_module(f"{__package__}.{new}"))
            vars(module).update({name: value for name, value in names.items() if not name.startswith("_")})


def keep_old_names() -> None:
    # First, so that the empty folder that an upgrade may leave behind is not taken for a package.
    sys.meta_path.insert(0, OldNames())
