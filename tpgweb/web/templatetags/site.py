"""Tags and filters that every template has."""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any
from urllib.parse import urlencode

from django import template
from django.conf import settings
from django.urls import reverse
from django.utils.html import format_html, format_html_join, json_script
from django.utils.safestring import SafeString, mark_safe

from leaderboard.experiments.page import cell_text
from tpgweb.web import assets, presenting

register = template.Library()
register.filter("figure", presenting.figure)
register.filter("short", presenting.short)
register.filter("cell_text", cell_text)
register.filter("colour", presenting.colour)
register.filter("entry_name", presenting.name)
register.simple_tag(assets.plotly_url, name="plotly_url")


@register.filter
def percent(share: float | None) -> str:
    """Only a whole is 100%."""
    return "–" if share is None else f"{share:.0%}" if share >= 1 else f"{min(share, 0.999):.1%}"


@register.filter
def number(value: object) -> str:
    if value is None or value == "":
        return "–"
    if not isinstance(value, float):
        return str(value)
    return f"{value:.4g}" if abs(value) < 1000 else f"{value:.1f}"


@register.filter
def p_value(value: float | None) -> str:
    return "–" if value is None else "< 0.0001" if value < 0.0001 else f"{value:.4f}"


@register.filter
def interval(ends: Sequence[float] | None) -> str:
    return " to ".join(map(presenting.figure, ends)) if ends else "–"


@register.filter
def duration(seconds: float | None) -> str:
    if seconds is None:
        return "–"
    if seconds < 100:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


@register.filter
def item(mapping: Mapping[str, Any], key: str) -> Any:
    return mapping.get(key)


@register.filter
def entry_link(label: presenting.Label) -> SafeString:
    return format_html(
        '<a class="entry" style="--colour:{}" href="{}"><bdi>{}</bdi></a>',
        presenting.colour(label),
        reverse("entry", args=[label["entry"]]),
        presenting.name(label),
    )


@register.filter
def entry_mark(label: presenting.Label) -> SafeString:
    """The entry's colour and name, with no link."""
    return format_html(
        '<span class="entry" style="--colour:{}"><bdi>{}</bdi></span>',
        presenting.colour(label),
        presenting.name(label),
    )


@register.filter
def counted(count: int, noun: str) -> str:
    """As in "1 run" and "2,500 runs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@register.filter
def current(value: object, chosen: object) -> str:
    """The value of `aria-current` for a link that switches to `value`."""
    return str(value == chosen).lower()


@register.simple_block_tag
def scroll(content: str, label: str, height: str = "") -> SafeString:
    """A region that scrolls, by keyboard too. Its `height` may be limited, as "tall" or "taller"."""
    opening = '<div class="scroll {}" tabindex="0" role="region" aria-label="{}">'
    return format_html(opening + "{}</div>", height, label, content)


@register.simple_tag
def source_url() -> str:
    return settings.SOURCE_URL


@register.simple_tag
def link(name: str, *arguments: object, **query: object) -> str:
    """A view's address with a query. `scope` is written as `class`, and `base` is a query to start from."""
    base = query.pop("base", None)
    values = dict(base if isinstance(base, Mapping) else {})
    values |= {"class" if key == "scope" else key: value for key, value in query.items()}
    text = urlencode({key: value for key, value in values.items() if value not in (None, "")}, safe=",")
    return reverse(name, args=arguments) + (f"?{text}" if text else "")


@register.simple_tag
def chart(figure: Mapping[str, Any], description: str) -> SafeString:
    """A place for static/charts.js to draw in. The page must include charts.html."""
    return format_html(
        '<figure class="chart" aria-label="{}" style="min-width:{}px"><div style="min-height:{}px"></div>{}'
        "</figure>",
        description,
        figure["layout"].get("meta", {}).get("least_width", 0),
        figure["layout"].get("height", 420),
        json_script(figure, encoder=json.JSONEncoder),
    )


_SECTIONS = {
    "sets": ("Instances", "set", "instances", "instance"),
    "generate": ("Generate", "generation", "generated"),
    "submit": ("Submit", "submission", "check"),
    "leaderboard": ("Leaderboard", "lead", "snapshot", "entry", "trials", "trial"),
    "open_problems": ("Open problems",),
    "map": ("Map",),
    "compare": ("Compare",),
    "advice": ("Advice",),
    "experiments": ("Experiments",),
    "manual": ("Manual", "doc", "scoring"),
}


@register.simple_tag(takes_context=True)
def navigation(context: template.Context) -> SafeString:
    match = getattr(context.get("request"), "resolver_match", None)
    return _navigation(match.url_name if match else None)


@cache
def _navigation(view: str | None) -> SafeString:
    links = (
        (reverse(name), str(view in (name, *within)).lower(), title)
        for name, (title, *within) in _SECTIONS.items()
    )
    return format_html_join("", '<a href="{}" aria-current="{}">{}</a>', links)


@register.filter
def linked_data(data: Mapping[str, object]) -> SafeString:
    """JSON-LD, escaped as `json_script` escapes."""
    return mark_safe(json_script(data).replace("application/json", "application/ld+json", 1))


@register.simple_tag
def page_link(query: Mapping[str, str], number: int) -> str:
    return "?" + urlencode(dict(query.items()) | {"page": str(number)})


@register.filter
def megabytes(size: int) -> str:
    return f"{size / 1e6:,.1f} MB".replace(".0 ", " ")
