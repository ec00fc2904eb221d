"""The parts of the Phase 2 table that would be slow or clumsy in a template."""

from collections.abc import Mapping
from typing import Any

from django import template
from django.utils.html import format_html, format_html_join

from leaderboard.indicators import INDICATORS
from leaderboard.ranking import WEIGHTED
from tpgweb.standings.leaderboards import ORDERS
from tpgweb.standings.presenting import figure, short

register = template.Library()


@register.simple_tag
def board_columns() -> list[tuple[str, str, str]]:
    """Each column's order, heading and title."""
    shown = (INDICATORS[name] for name in ("hypervolume_ratio", *WEIGHTED, "hypervolume", "igd_plus"))
    return [
        ("rank", "Rank", "Rank by the weighted sum"),
        ("algorithm", "Entry", "Algorithm and version"),
        ("weighted_sum", "Sum", "Weighted sum"),
        *((each.name, each.abbreviation, each.title) for each in shown),
        ("proven_share", "Found", "Share of the proven front found"),
    ]


@register.filter
def weighted_cells(row: Mapping[str, Any]) -> str:
    cells = ((figure(row[name], name), short(round(row["weights"][name], 1))) for name in WEIGHTED)
    return format_html_join("", '<td>{} <span class="weight">({})</span></td>', cells)


@register.filter
def next_order(column: str, order: str) -> str:
    return f"-{column}" if column == order else column


@register.simple_tag
def sort_state(column: str, order: str) -> str:
    if column != order.removeprefix("-"):
        return ""
    return format_html(
        ' aria-sort="{}"', "descending" if ORDERS[column] == (column == order) else "ascending"
    )
