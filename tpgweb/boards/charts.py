"""Plotly figures of standings, as plain data. static/charts.js adds the page's light or dark colours."""

from collections.abc import Sequence
from typing import Any

from generator import CLASSES, OBJECTIVES
from tpgweb.boards.rows import Curve, Placing, Ranks, with_a_rank
from tpgweb.web import presenting
from tpgweb.web.presenting import Label
from tpgweb.web.text import for_plotly

Figure = dict[str, Any]

OBJECTIVE_TITLES = {name: name.replace("_", " ").capitalize() for name in OBJECTIVES}
ACCENT, GREY = "#2F7FC1", "#8A8A8A"


def styled(label: Label, **trace: Any) -> dict[str, Any]:
    colour, name = presenting.colour(label), presenting.name(label)
    return {
        "type": "scatter",
        "name": for_plotly(name if len(name) <= 22 else f"{name[:15]}…{name[-6:]}"),
        "marker": {"color": colour, "symbol": presenting.symbol(label), "size": 8},
        "line": {"color": colour, "width": 1.5},
    } | trace


def axis_titled(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}} | options


def ranks_by_class(rows: Sequence[Ranks], classes: Sequence[str] = tuple(CLASSES)) -> Figure:
    """The paper's Figure 8."""
    worst = max(rank or 1 for row in rows for rank in row["ranks"])
    return {
        "data": [styled(row, x=list(classes), y=row["ranks"], mode="lines+markers") for row in rows],
        "layout": {
            "xaxis": axis_titled("Class", type="category"),
            "yaxis": axis_titled(
                "Rank", range=[worst + 0.5, 0.5], tick0=1, dtick=max(1, worst // 8), zeroline=False
            ),
            "showlegend": True,
        },
    }


def convergence(curves: Sequence[Curve]) -> Figure:
    """A line for each entry's mean run, in a band from its worst run to its best."""
    data = []
    for curve in curves:
        x, group = curve["evaluations"], str(curve["entry"])
        band = {
            "type": "scatter",
            "mode": "lines",
            "x": x + x[::-1],
            "y": curve["highest"] + curve["lowest"][::-1],
            "fill": "toself",
            "fillcolor": presenting.colour(curve),
            "opacity": 0.18,
            "line": {"width": 0},
            "hoverinfo": "skip",
            "showlegend": False,
            "legendgroup": group,
        }
        data += [band, styled(curve, x=x, y=curve["mean"], mode="lines+markers", legendgroup=group)]
    ticks = max((curve["evaluations"] for curve in curves), key=len)
    layout = {
        "xaxis": axis_titled("Evaluations", type="log", tickvals=ticks, ticktext=[f"{n:,}" for n in ticks]),
        "yaxis": axis_titled("Hypervolume ratio"),
        "showlegend": len(curves) > 1,
    }
    return {"data": data, "layout": layout}


def profile(label: Label, placings: Sequence[Placing]) -> Figure:
    ranked = with_a_rank(placings)
    bars = {
        "type": "bar",
        "x": [each["class"] for each in ranked],
        "y": [each["hypervolume_ratio"] for each in ranked],
        "customdata": [[each["hypervolume_rank"], each["ranked"]] for each in ranked],
        "marker": {"color": presenting.colour(label)},
        "hovertemplate": "%{x}: %{y:.4f}, place %{customdata[0]} of %{customdata[1]}<extra></extra>",
    }
    axes = {
        "xaxis": axis_titled("Class", type="category"),
        "yaxis": axis_titled("Hypervolume ratio", range=[0, 1.02]),
    }
    return {"data": [bars], "layout": axes | {"height": 300}}
