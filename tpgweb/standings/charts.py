"""Plotly figures of standings, as plain data. static/charts.js adds the page's light or dark colours."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from generator import CLASSES, OBJECTIVES
from tpgweb.standings import presenting
from tpgweb.web.text import for_plotly

Figure = dict[str, Any]
Row = Mapping[str, Any]

OBJECTIVE_TITLES = {name: name.replace("_", " ").capitalize() for name in OBJECTIVES}
ACCENT, GREY = "#2F7FC1", "#8A8A8A"


def _styled(label: Row, **trace: Any) -> dict[str, Any]:
    colour, name = presenting.colour(label), presenting.name(label)
    return {
        "type": "scatter",
        "name": for_plotly(name if len(name) <= 22 else f"{name[:15]}…{name[-6:]}"),
        "marker": {"color": colour, "symbol": presenting.symbol(label), "size": 8},
        "line": {"color": colour, "width": 1.5},
    } | trace


def _axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}} | options


def ranks_by_class(rows: Sequence[Row]) -> Figure:
    """The paper's Figure 8."""
    worst = max(rank or 1 for row in rows for rank in row["ranks"])
    return {
        "data": [_styled(row, x=list(CLASSES), y=row["ranks"], mode="lines+markers") for row in rows],
        "layout": {
            "xaxis": _axis("Class", type="category"),
            "yaxis": _axis(
                "Rank", range=[worst + 0.5, 0.5], tick0=1, dtick=max(1, worst // 8), zeroline=False
            ),
            "showlegend": True,
        },
    }


def profile(label: Row, placings: Sequence[Row]) -> Figure:
    ranked = [each for each in placings if each["rank"]]
    bars = {
        "type": "bar",
        "x": [each["class"] for each in ranked],
        "y": [each["hypervolume_ratio"] for each in ranked],
        "customdata": [[each["hypervolume_rank"], each["ranked"]] for each in ranked],
        "marker": {"color": presenting.colour(label)},
        "hovertemplate": "%{x}: %{y:.4f}, place %{customdata[0]} of %{customdata[1]}<extra></extra>",
    }
    axes = {"xaxis": _axis("Class", type="category"), "yaxis": _axis("Hypervolume ratio", range=[0, 1.02])}
    return {"data": [bars], "layout": axes | {"height": 300}}


def distributions(rows: Sequence[Row], instances: Sequence[str]) -> Figure:
    names = [for_plotly(name) for name in instances]
    boxes = [
        _styled(
            row, type="box", x=row["ratios"], y0=place, text=names, boxpoints="all", pointpos=0, jitter=0.6
        )
        | {"marker": {"color": presenting.colour(row), "size": 4}, "orientation": "h"}
        for place, row in enumerate(rows)
    ]
    # Placed by number, since two owners may give their entries one name.
    yaxis = {
        "tickvals": list(range(len(rows))),
        "ticktext": [box["name"] for box in boxes],
        "autorange": "reversed",
    }
    layout = {"xaxis": _axis("Hypervolume ratio"), "yaxis": yaxis | {"zeroline": False}, "showlegend": False}
    return {"data": boxes, "layout": layout | {"height": 110 + 48 * len(rows)}}


def _is_crowded(overlay: Row) -> bool:
    return sum(len(each["points"]) for each in overlay["fronts"]) > 200


def overlaid_fronts(overlay: Row, x: str, y: str) -> Figure:
    def coordinates(points: Sequence[Sequence[float]]) -> dict[str, Any]:
        return {axis: [p[OBJECTIVES.index(name)] for p in points] for axis, name in (("x", x), ("y", y))}

    size = 5 if _is_crowded(overlay) else 9
    ring = {"symbol": "circle-open", "size": size + 6, "color": GREY}
    data: list[dict[str, Any]] = [
        {"type": "scatter", "name": "Reference front", "mode": "markers", "marker": ring}
        | coordinates(overlay["reference"])
    ]
    data += [_styled(each, mode="markers", **coordinates(each["points"])) for each in overlay["fronts"]]
    for trace in data[1:]:
        trace["marker"] |= {"size": size, "opacity": 0.75}
    return {
        "data": data,
        "layout": {"xaxis": _axis(OBJECTIVE_TITLES[x]), "yaxis": _axis(OBJECTIVE_TITLES[y])},
    }


def parallel_coordinates(overlay: Row) -> Figure:
    """Drawn as plain lines: plotly's own kind needs WebGL and eval, which the site's policy forbids."""
    everything = np.concatenate([each["points"] for each in overlay["fronts"]])
    low, high = everything.min(axis=0), everything.max(axis=0)

    def lines(points: Sequence[Sequence[float]]) -> dict[str, Any]:
        scaled = ((np.array(points) - low) / np.where(high > low, high - low, 1)).round(4).tolist()
        return {
            "mode": "lines",
            "x": [*range(len(OBJECTIVES)), None] * len(points),
            "y": [value for row in scaled for value in [*row, None]],
            "text": [text for row in points for text in [*(f"{value:.6g}" for value in row), ""]],
            "hovertemplate": "%{text}",
        }

    width = 0.35 if _is_crowded(overlay) else 1.5
    halo = {"type": "scatter", "name": "Reference front", "line": {"color": GREY, "width": 4 * width}}
    data = [halo | {"opacity": 0.3} | lines(overlay["reference"])]
    for each in overlay["fronts"]:
        line = {"color": presenting.colour(each), "width": width}
        data.append(_styled(each, opacity=0.7, line=line, **lines(each["points"])))
    ends = [
        {"x": place, "y": y, "yshift": shift, "text": f"{value:.5g}", "showarrow": False}
        for values, y, shift in ((low, 0, -12), (high, 1, 12))
        for place, value in enumerate(values)
    ]
    titles = [title.replace(" ", "<br>") for title in OBJECTIVE_TITLES.values()]
    xaxis = {
        "tickvals": list(range(len(titles))),
        "ticktext": titles,
        "range": [-0.3, 4.3],
        "zeroline": False,
        "tickangle": 0,
    }
    return {
        "data": data,
        "layout": {
            "xaxis": xaxis,
            "yaxis": {"visible": False, "range": [-0.1, 1.1]},
            "annotations": ends,
            "legend": {"itemsizing": "constant"},
        },
    }


def reference_front(points: Sequence[Row], x: str, y: str, chosen: Row | None) -> Figure:
    return best_known_front(
        np.array([[point[name] for name in OBJECTIVES] for point in points]), x, y, chosen
    )


def best_known_front(objectives: np.ndarray, x: str, y: str, chosen: Row | None) -> Figure:
    """A click on a point follows `meta.link`, where static/charts.js puts the point's name."""
    values = objectives.reshape(-1, len(OBJECTIVES))
    across, up = (values[:, OBJECTIVES.index(name)].round(2).tolist() for name in (x, y))
    lines = (f"{OBJECTIVE_TITLES[name]}: %{{customdata[{n}]}}" for n, name in enumerate(OBJECTIVES[:4]))
    crowded = len(values) > 200
    data = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": across,
            "y": up,
            "customdata": values[:, :4].astype(np.int64).tolist(),
            "meta": {"link": f"?x={x}&y={y}&point=POINT#solution"},
            "hovertemplate": "<br>".join(lines) + "<extra></extra>",
            "marker": {"size": 5 if crowded else 9, "color": ACCENT, "opacity": 0.55 if crowded else 0.8},
        }
    ]
    if chosen:
        marked = {"x": [chosen[x]], "y": [chosen[y]], "marker": {"size": 16, "color": "#D55E00"}}
        data.append({"type": "scatter", "mode": "markers", "hoverinfo": "skip"} | marked)
    axes = {"xaxis": _axis(OBJECTIVE_TITLES[x]), "yaxis": _axis(OBJECTIVE_TITLES[y])}
    return {"data": data, "layout": axes | {"height": 360, "showlegend": False}}


def solution(stations: Sequence[Row], max_cycle_time: int) -> Figure:
    """Stations as bars against the cycle time, with a mark where a task changes direction or tool."""
    tasks = [
        task | {"station": number, "start": sum(each["time"] for each in station["tasks"][:place])}
        for number, station in enumerate(stations, 1)
        for place, task in enumerate(station["tasks"])
    ]
    hover = [
        ", ".join(filter(None, [f"Task {t['label']}: time {t['time']}", t["direction"], t["tool"]]))
        for t in tasks
    ]
    data: list[dict[str, Any]] = [
        {
            "type": "bar",
            "orientation": "h",
            "showlegend": False,
            **{
                axis: [task[key] for task in tasks]
                for axis, key in (("y", "station"), ("x", "time"), ("base", "start"))
            },
            "text": [for_plotly(task["label"]) for task in tasks],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "textfont": {"color": "#10202E"},
            "hovertext": [for_plotly(text) for text in hover],
            "hoverinfo": "text",
            "marker": {"color": "#BBD8F0", "line": {"color": ACCENT, "width": 1}},
        }
    ]
    for kind, symbol, colour, shift in (
        ("direction", "triangle-right", "#D55E00", -0.2),
        ("tool", "diamond", "#009E73", 0.2),
    ):
        changes = [task for task in tasks if task[f"{kind}_change"]]
        data.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": f"{kind.capitalize()} change",
                "x": [task["start"] for task in changes],
                "y": [task["station"] + shift for task in changes],
                "marker": {"symbol": symbol, "color": colour, "size": 10},
                "hoverinfo": "name",
                "cliponaxis": False,
            }
        )
    cycle_time, ends = max(station["load"] for station in stations), [0.4, len(stations) + 0.6]
    for title, value, dash in (("Cycle time", cycle_time, "solid"), ("Maximum", max_cycle_time, "dot")):
        line = {"color": GREY, "dash": dash, "width": 1.5}
        data.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": f"{title} {value}",
                "x": [value] * 2,
                "y": ends,
                "line": line,
            }
        )
    layout = {
        "xaxis": _axis("Time", range=[-0.015 * max_cycle_time, 1.02 * max_cycle_time], zeroline=False),
        "yaxis": _axis("Station", range=ends[::-1], tick0=1, dtick=1, showgrid=False),
        "barmode": "overlay",
        "height": 130 + len(stations) * (30 if len(stations) < 60 else 20),
    }
    return {"data": data, "layout": layout}
