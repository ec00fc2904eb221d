"""A report as one self-contained HTML page."""

import json
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from string import Template
from typing import Any


def render(report: Mapping[str, Any]) -> str:
    from plotly.offline import get_plotlyjs  # Slow to import, and reading a stored report never needs it.

    claims = "\n".join(
        f'<article><h3>{escape(claim["claim"])} <span class="{escape(claim["verdict"])}">'
        f"{escape(claim['verdict'])}</span></h3><p>{escape(claim['finding'])}</p></article>"
        for claim in report["claims"]
    )
    return Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8")).substitute(
        title=escape(report["title"]),
        claims=claims and f"<section><h2>The paper's claims and our findings</h2>\n{claims}\n</section>",
        method=_paragraphs(report["method"]),
        sections="\n".join(map(_section, report["sections"])),
        plotly=get_plotlyjs(),
    )


def cell_text(value: object) -> str:
    """A table's cell as people read it: four decimals, unless they would hide a value that is not 0."""
    if isinstance(value, float):
        return f"{value:.1e}" if 0 < abs(value) < 0.0001 else f"{value:.4f}"
    return "-" if value is None else str(value)


def _paragraphs(text: str) -> str:
    return "".join(f"<p>{escape(part)}</p>" for part in text.split("\n\n") if part)


def _section(section: Mapping[str, Any]) -> str:
    title = escape(section["title"])
    parts = [f"<h2>{title}</h2>", _paragraphs(section["text"])]
    if section["figure"]:
        figure = escape(json.dumps(section["figure"]))
        parts.append(f'<div role="img" aria-label="{title}" data-figure="{figure}"></div>')
    if section["table"]:
        parts.append(f'<div class="table" role="region" aria-label="{title}" tabindex="0">')
        parts += [_table(section["table"]), "</div>"]
    return f"<section>{''.join(parts)}</section>"


def _table(table: Mapping[str, Any]) -> str:
    # A column of figures, with or without a weight in brackets, is aligned to the right.
    styles = [
        ' class="text"' if any(isinstance(cell, str) and cell[:1].isalpha() for cell in column) else ""
        for column in zip(*table["rows"], strict=True)
    ]

    def line(tag: str, cells: list[Any]) -> str:
        pairs = zip(styles, map(cell_text, cells), strict=False)
        return "<tr>" + "".join(f"<{tag}{style}>{escape(text)}</{tag}>" for style, text in pairs) + "</tr>\n"

    body = "".join(line("td", row) for row in table["rows"])
    return f"<table><thead>{line('th', table['columns'])}</thead><tbody>{body}</tbody></table>"
