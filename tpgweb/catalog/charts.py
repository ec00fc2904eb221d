"""The precedence graph as a Plotly figure, with a column for each stage."""

from collections import defaultdict
from functools import lru_cache
from typing import Any

from generator import Instance
from tpgweb.web.text import for_plotly

_MOST_LABELLED = 120


def _layout(instance: Instance) -> dict[int, tuple[int, float]]:
    """Within a stage, tasks follow the mean height of their predecessors, which spares crossings."""
    stages = defaultdict(list)
    for task, stage in enumerate(instance.graph.stages(), 1):
        stages[stage].append(task)
    places: dict[int, tuple[int, float]] = {}

    def pull(task: int) -> float:
        heights = [places[before][1] for before in instance.graph.predecessors[task]]
        return sum(heights) / max(len(heights), 1)

    for stage, tasks in sorted(stages.items()):
        for row, task in enumerate(sorted(tasks, key=pull)):
            # Off a straight line, so that an arc that skips a stage does not hide behind its tasks.
            places[task] = stage, round(row - (len(tasks) - 1) / 2 + 0.18 * (stage % 3 - 1), 2)
    return places


@lru_cache(maxsize=32)
def precedence_graph(instance: Instance) -> dict[str, Any]:
    places, arcs = _layout(instance), instance.graph.reduction()
    tasks = range(1, instance.tasks + 1)
    stages = max(stage for stage, _ in places.values())
    tallest = 2 * max(abs(height) for _, height in places.values()) + 1
    labelled = instance.tasks <= _MOST_LABELLED and stages <= 40

    def described(task: int) -> str:
        kinds = [words[task - 1] for words in (instance.directions, instance.tools) if words]
        return for_plotly(
            ", ".join([f"Task {instance.label(task)}: time {instance.times[task - 1]}", *kinds])
        )

    lines = {
        "type": "scatter",
        "mode": "lines",
        "hoverinfo": "skip",
        "line": {"color": "#8A8A8A", "width": 1 if labelled else 0.4},
        "opacity": 0.7 if labelled else 0.4,
        **{
            axis: [v for a, b in arcs for v in (places[a][i], places[b][i], None)]
            for i, axis in enumerate("xy")
        },
    }
    nodes = {
        "type": "scatter",
        "mode": "markers+text" if labelled else "markers",
        **{axis: [places[task][i] for task in tasks] for i, axis in enumerate("xy")},
        "text": [for_plotly(instance.label(task)) for task in tasks],
        "textfont": {"color": "#10202E", "size": 11},
        "hovertext": [described(task) for task in tasks],
        "hoverinfo": "text",
        "cliponaxis": False,
        "marker": {"size": 23, "color": "#BBD8F0", "line": {"color": "#2F7FC1", "width": 1}}
        if labelled
        else {"size": 5, "color": "#2F7FC1"},
    }
    layout = {
        "showlegend": False,
        "height": int(min(720, 110 + 36 * tallest)),
        "xaxis": {
            "title": {"text": "Stage"},
            "tick0": 1,
            "dtick": 1 + stages // 16,
            "showgrid": False,
            "zeroline": False,
        },
        "yaxis": {"visible": False, "autorange": "reversed"},
    }
    return {"data": [lines, nodes], "layout": layout}
