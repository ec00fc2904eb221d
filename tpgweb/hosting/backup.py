"""A whole site in one file, which restores into SQLite or PostgreSQL, under this release or a later one.

The file is gzipped JSON lines: a header with the applied migrations, each table's name and columns followed
by its rows, and an end mark. Restoring builds the schema of those migrations, loads, and migrates onward.
"""

import base64
import gzip
import json
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from generator import InputError
from tpgweb.database import consistent_read

FORMAT = "tpg-backup/1"


def backup(path: Path) -> int:
    """Write one moment of a running site. Returns the number of rows."""
    draft, rows = path.with_name(path.name + ".part"), 0
    draft.touch(mode=0o600)  # It holds password hashes and private entries.
    with consistent_read(), gzip.open(draft, "wt", compresslevel=1) as out:
        applied = sorted(MigrationExecutor(connection).loader.applied_migrations)
        print(json.dumps({"format": FORMAT, "migrations": applied}), file=out)
        for model in _models(applied).values():
            fields = model._meta.concrete_fields
            names = [field.attname for field in fields]
            print(json.dumps({"table": model._meta.label_lower, "columns": names}), file=out)
            for row in model._base_manager.order_by("pk").values_list(*names).iterator(chunk_size=20):
                print(json.dumps(row, default=_as_text), file=out)
                rows += 1
        print(json.dumps({"rows": rows}), file=out)
    draft.replace(path)
    return rows


def restore(path: Path) -> int:
    """Load a backup into a database that has no tables. Returns the number of rows."""
    if connection.introspection.table_names():
        raise InputError("the database is not empty. Restore into a new database, or a new data folder.")
    header, total = _verified(path)
    applied = [tuple(each) for each in header["migrations"]]
    executor = MigrationExecutor(connection)
    if unknown := [each for each in applied if each not in executor.loader.graph.nodes]:
        raise InputError(f"the backup is of a later release: it has the migration {'.'.join(unknown[0])}")
    latest = dict(applied)  # Sorted, so each app's last stands.
    executor.migrate(list(latest.items()))
    tables = _models(applied)
    table: dict[str, Any] = {}
    with transaction.atomic():
        for line in islice(_lines(path), 1, None):
            if isinstance(line, list):
                _insert(tables[table["table"]], table["columns"], line)
            else:
                table = line
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
                cursor.execute(statement)
    call_command("migrate", verbosity=0, skip_checks=True)
    return total


def _models(applied: list[Any]) -> dict[str, Any]:
    loader = MigrationExecutor(connection).loader
    state = loader.project_state([each for each in applied if each in loader.graph.nodes])
    found = state.apps.get_models(include_auto_created=True)
    return {model._meta.label_lower: model for model in found if not model._meta.proxy}


def _as_text(value: object) -> str:
    if isinstance(value, bytes | memoryview | np.ndarray):
        return base64.b64encode(value if isinstance(value, bytes) else value.tobytes()).decode()
    return str(value)


def _insert(model: Any, columns: list[str], row: list[Any]) -> None:
    values = {}
    for name, value in zip(columns, row, strict=True):
        field = model._meta.get_field(name)
        is_binary = field.get_internal_type() == "BinaryField"
        values[name] = base64.b64decode(value) if is_binary else field.to_python(value)
    # As loaddata does: `raw` keeps fields such as auto_now from being renewed.
    models.Model.save_base(model(**values), raw=True, force_insert=True)


def _lines(path: Path) -> Iterator[Any]:
    with gzip.open(path, "rt") as lines:
        yield from map(json.loads, lines)


def _verified(path: Path) -> tuple[dict[str, Any], int]:
    """Read the whole file once, so that a damaged one leaves the database empty."""
    try:
        lines, rows, last = _lines(path), 0, None
        header: Any = next(lines, None)
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            raise InputError(f"{path} is not a backup in the format {FORMAT}")
        for last in lines:
            rows += isinstance(last, list)
    except (EOFError, gzip.BadGzipFile, zlib.error, json.JSONDecodeError, UnicodeDecodeError):
        last = None
    if last != {"rows": rows}:
        raise InputError(f"{path} is not a whole backup: it is cut short or damaged")
    return header, rows
