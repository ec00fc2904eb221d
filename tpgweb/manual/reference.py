"""The reference of the two libraries, as Markdown made from their docstrings."""

import inspect
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import generator
import leaderboard


def reference_markdown() -> str:
    parts = []
    for package in (generator, leaderboard):
        parts += [f"## {package.__name__}", _docstring(package)]
        for name in sorted(package.__all__, key=lambda name: (not name.islower(), name)):
            parts += _described(f"{package.__name__}.{name}", getattr(package, name))
    return "\n\n" + "\n\n".join(parts)


def _described(name: str, thing: Any) -> Iterator[str]:
    yield f"### `{name}`"
    if not callable(thing):
        yield f"It holds the names {', '.join(f'`{each}`' for each in thing)}."
        return
    if not (inspect.isclass(thing) and issubclass(thing, Exception | dict)):
        yield _call(name, thing)
    yield _docstring(thing)
    for member, value in vars(thing).items() if inspect.isclass(thing) else ():
        is_property = isinstance(value, property | cached_property)
        if not member.startswith("_") and (is_property or inspect.isroutine(getattr(thing, member))):
            yield f"#### `{thing.__name__}.{member}`"
            if not is_property:
                yield _call(member, getattr(thing, member))
            yield _docstring(getattr(thing, member))


def _call(name: str, function: Callable[..., Any]) -> str:
    """The arguments with their defaults. The text below them says what each holds."""
    parameters = inspect.signature(function).parameters.values()
    plain = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"```python\n{name}{inspect.Signature(plain)}\n```"


def _docstring(thing: object) -> str:
    return "\n\n".join(map(_paragraph, inspect.cleandoc(thing.__doc__ or "").split("\n\n")))


def _paragraph(text: str) -> str:
    heading, _, body = text.partition("\n")
    if text.startswith(">>>"):
        return f"```pycon\n{text}\n```"
    if heading == "Args:":
        return re.sub(r"(?m)^ {4}(\w+): ", r"- `\1`: ", body)
    if heading == "Returns:":
        return f"**Result.** {' '.join(body.split())}"
    return text
