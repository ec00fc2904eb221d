"""Answers an import of an old module, or of a name that a module has lost."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

from _tpg_old_names import table

# As release 1.4 had it: the old modules of the site, without the name of the package.
MOVED = {
    old.removeprefix("tpgweb."): new.replace("tpgweb.", "")
    for old, new in table.MOVED.items()
    if old.startswith("tpgweb.")
}
_PACKAGES_OF_MOVED = {name.rpartition(".")[0] for name in table.MOVED}


class OldNames:
    """Both a finder and a loader. Importing their base classes would slow the start of every command."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name in table.MOVED:
            return ModuleSpec(name, self, is_package=not table.MOVED[name])  # type: ignore[arg-type]
        if name in table.REDUCED or name in _PACKAGES_OF_MOVED:
            spec = PathFinder.find_spec(name, path)
            if spec and spec.loader:
                run = spec.loader.exec_module
                spec.loader.exec_module = partial(_run_with_old_names, run)  # type: ignore[method-assign]
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes the empty module."""

    def exec_module(self, module: ModuleType) -> None:
        homes = [import_module(name) for name in table.MOVED[module.__name__].split()]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in reversed(homes):
            vars(module).update({name: value for name, value in vars(home).items() if name[0] != "_"})


def _run_with_old_names(run: Callable[[ModuleType], None], module: ModuleType) -> None:
    run(module)
    vars(module)["__getattr__"] = partial(_old_name, module.__name__)


def _old_name(module: str, name: str) -> object:
    if f"{module}.{name}" in table.MOVED:
        return import_module(f"{module}.{name}")
    for home in table.REDUCED.get(module, "").split() if name[0] != "_" else ():
        if name in vars(found := import_module(home)):
            return vars(found)[name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def keep_old_names() -> None:
    if not any(isinstance(each, OldNames) for each in sys.meta_path):
        # First, so that a folder that an upgrade has left empty is not taken for a package.
        sys.meta_path.insert(0, OldNames())
