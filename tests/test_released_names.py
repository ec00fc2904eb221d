"""A program written against a release keeps working: each public name stays importable, with its arguments.

`python -m tests.test_released_names > tests/released_names/VERSION.txt` records the names of a release.
"""

import ast
import inspect
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

import generator
import leaderboard
from _tpg_old_names.table import MOVED
from tests.support import ROOT

PACKAGES = ("generator", "leaderboard", "tpgweb")
RECORDS = sorted((Path(__file__).parent / "released_names").glob("*.txt"))
NEWEST = RECORDS[-1]


def public_names(root):
    """A line for each module: its name, then its public names, with the arguments of functions."""

    def described(body, prefix=""):
        for node in body:
            targets = [node.target] if isinstance(node, ast.AnnAssign) else getattr(node, "targets", [])
            parts = [each for target in targets for each in ast.walk(target)]
            names = [
                each.id for each in parts if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)
            ]
            yield from (name for name in names if not prefix and not name.startswith("_"))
            # Django consumes a model's Meta class, so that no program can import it.
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith(("_", "Meta")):
                if isinstance(node, ast.ClassDef):
                    yield prefix + node.name
                    yield from described(node.body, f"{prefix}{node.name}.")
                else:
                    arguments = [
                        each.arg for each in node.args.args + node.args.kwonlyargs if each.arg != "cls"
                    ]
                    yield f"{prefix}{node.name}({','.join(arguments)})"

    for path in sorted(path for package in PACKAGES for path in (root / package).rglob("*.py")):
        module = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        names = list(described(ast.parse(path.read_text()).body))
        if names and ".migrations" not in module and "._" not in module.replace(".__main__", ""):
            yield " ".join([module, *names])


def faults(module, name):
    path, _, arguments = name.removesuffix(")").partition("(")
    try:
        found = reduce(getattr, path.split("."), module)
    except AttributeError:
        yield f"{module.__name__}.{path} is gone"
        return
    if arguments and callable(found):
        before, now = arguments.split(","), inspect.signature(getattr(found, "py_func", found)).parameters
        added = [each for each in now.values() if each.name not in before and each.kind < each.VAR_KEYWORD]
        needed = [each for each in added if each.default is each.empty and each.kind != each.VAR_POSITIONAL]
        positional = [each.name for each in now.values() if each.kind == each.POSITIONAL_OR_KEYWORD]
        if (
            needed
            or set(before) - set(now)
            or positional[: len(set(before) & set(positional))] != [n for n in before if n in positional]
        ):
            yield f"{module.__name__}.{name} now takes ({', '.join(now)})"


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_every_released_name_is_still_there_with_its_arguments(record):
    lines = [line.split() for line in record.read_text().splitlines()]
    assert len(lines) > 150
    assert [
        fault for module, *names in lines for name in names for fault in faults(import_module(module), name)
    ] == []


def test_no_source_uses_the_old_name_of_a_module():
    """Otherwise an import could run upward, unseen by import-linter."""
    used = set()
    for path in (each for package in PACKAGES for each in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                used |= {node.module, *(f"{node.module}.{each.name}" for each in node.names)}
            elif isinstance(node, ast.Import):
                used |= {each.name for each in node.names}
    assert "tpgweb.standings._updating" in used
    assert used & MOVED.keys() == set()


def test_no_new_name_is_public_unless_a_library_exports_it():
    """A new helper is private by its name or its module's. Models and routes need public names."""
    released = {
        (line.split()[0], name.partition("(")[0])
        for line in NEWEST.read_text().splitlines()
        for name in line.split()[1:]
    }
    now = {
        (line.split()[0], name.partition("(")[0]) for line in public_names(ROOT) for name in line.split()[1:]
    }
    exported = {*generator.__all__, *leaderboard.__all__}
    assert [
        (module, name)
        for module, name in sorted(now - released)
        if name.partition(".")[0] not in exported and not module.endswith((".models", ".api", ".views"))
    ] == []


def test_old_schemas_and_old_keywords_still_work():
    from tpgweb.boards.schemas import UnrankedOut
    from tpgweb.standings import sheets

    label = {"entry": 1, "algorithm": "A", "version": "1", "owner": None, "baseline": None}
    assert UnrankedOut(**label, lacks=[]).model_dump() == label | {"lacks": [], "reason": "lacking"}
    assert len(sheets.first_finders([], proof=None, shipment=None)[0]) == 0


def test_an_old_name_is_the_same_object_as_the_new_one():
    from tpgweb.entries import changing
    from tpgweb.submissions import entries, finding

    assert (entries.publish, entries.find) == (changing.publish, finding.find)


if __name__ == "__main__":
    print(*public_names(Path.cwd()), sep="\n")
