"""Where `tpg generate` and `tpg convert` put instances. Imported only when one of them runs."""

import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from generator import InputError, Instance
from generator.archive import set_zip
from generator.formats import FORMATS, write_instance
from generator.formats.writing import dropped, instance_files, writable_format
from tpgweb.cli.console import remark


def write(
    instances: Iterable[Instance], count: int, format: str | None, out: Path | None, step: Callable[[], None]
) -> list[str]:
    """Write to standard output, a file, a zip or a folder, and return what the format dropped."""
    suffix = "" if out is None or out.is_dir() else out.suffix.lower()
    implied = next((each.name for each in FORMATS.values() if each.extension.lower() == suffix), None)
    is_set = suffix == ".zip" and (count > 1 or writable_format(format or "matrices").name != "matrices")
    name = writable_format(format or (None if is_set else implied) or "json").name
    lost: dict[str, None] = {}

    def each_one() -> Iterator[Instance]:
        for instance in instances:
            lost.update(dict.fromkeys(dropped(instance, name)))
            yield instance
            step()

    if out is None:
        if count > 1:
            raise InputError(f"{count:,} instances need a place: add --out FOLDER or --out FILE.zip")
        if not FORMATS[name].is_text and sys.stdout.isatty():
            raise InputError(f"{name} is not text: add --out, or redirect the output to a file")
        for instance in each_one():
            sys.stdout.buffer.write(write_instance(instance, name).data)
    elif is_set:
        about = f"{count:,} instances, written by tpg."
        _save(out, set_zip(each_one(), name=out.stem, readme=about, formats=[name] if format else None))
    elif implied or suffix in (".txt", ".xml") or (suffix and out.is_file()):
        if count > 1:
            raise InputError(
                f"{out} names one file, but there are {count:,} instances: give a folder or a .zip"
            )
        if implied not in (None, name) and (name, suffix) != ("matrices", ".csv"):
            raise InputError(f"--format {name} and the name {out.name} disagree: change one")
        if name == "matrices" and suffix != ".zip":
            raise InputError("the matrices are two files: give --out a folder or a .zip")
        for instance in each_one():
            _save(out, write_instance(instance, name).data)
    else:
        _fill(out, each_one(), name)
    return list(lost)


def _save(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    remark(f"wrote {path}")


def _fill(folder: Path, instances: Iterable[Instance], format: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    written = set()
    for instance in instances:
        for filename, data in instance_files(instance, format).items():
            if filename.casefold() in written:
                raise InputError(f"two instances would both be written to {filename}; rename one")
            written.add(filename.casefold())
            (folder / filename).write_bytes(data)
    remark(f"wrote {len(written):,} {'file' if len(written) == 1 else 'files'} to {folder}")
