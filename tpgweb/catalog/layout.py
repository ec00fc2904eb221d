"""Where the picture of a precedence graph puts its tasks and arcs: in columns, by Sugiyama's method."""

from collections import defaultdict
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from generator.precedence import PrecedenceGraph

Place = tuple[int, float]

_SWEEPS = 7
# Past this many bends, the arcs are drawn straight.
_MOST_BENDS = 3000
# A task is one row high, and an arc that passes through a column takes this share of a row.
_ARC_HEIGHT = 0.4


class Layout(NamedTuple):
    """`places` has the column and the height of each task, and `paths` the places along each arc."""

    places: dict[int, Place]
    paths: list[list[Place]]


def lay_out(graph: PrecedenceGraph) -> Layout:
    direct = PrecedenceGraph(graph.tasks, arcs := graph.reduction())
    column = _columns(direct)
    is_bent = sum(column[after] - column[before] - 1 for before, after in arcs) <= _MOST_BENDS
    paths = []
    for before, after in arcs:
        # A bend is a node too, numbered after the tasks, so that an arc goes around the tasks on its way.
        passed = range(column[before] + 1, column[after]) if is_bent else ()
        bends = dict(enumerate(passed, len(column) + 1))
        column |= bends
        paths.append([before, *bends, after])
    height = _heights(column, paths, graph.tasks)
    place = {node: (column[node], round(height[node], 2)) for node in column}
    return Layout(
        {task: place[task] for task in range(1, graph.tasks + 1)},
        [[place[node] for node in path] for path in paths],
    )


def _columns(graph: PrecedenceGraph) -> dict[int, int]:
    """A task stands at its stage, or further right where that makes its arcs no longer in all."""
    column = dict(enumerate(graph.stages(), 1))
    for task in reversed(graph.order):
        if len(graph.successors[task]) >= max(1, len(graph.predecessors[task])):
            column[task] = min(column[after] for after in graph.successors[task]) - 1
    return column


def _heights(column: dict[int, int], paths: list[list[int]], tasks: int) -> dict[int, float]:
    """Sweep to the right and back. Each node moves to the mean height of its neighbours on the swept side."""
    left, right, columns = defaultdict(list), defaultdict(list), defaultdict(list)
    for path in paths:
        for before, after in pairwise(path):
            right[before].append(after)
            left[after].append(before)
    for node, number in column.items():
        columns[number].append(node)
    height = dict.fromkeys(column, 0.0)
    for sweep in range(_SWEEPS):
        near, far = (left, right) if sweep % 2 else (right, left)
        for number in sorted(columns, reverse=near is right):
            wanted = {
                node: fmean(height[each] for each in near[node] or far[node] or [node])
                for node in columns[number]
            }
            nodes = sorted(wanted, key=lambda node: (wanted[node], height[node]))
            sizes = [1 if node <= tasks else _ARC_HEIGHT for node in nodes]
            height |= zip(nodes, _spread([wanted[node] for node in nodes], sizes), strict=True)
    return height


def _spread(wanted: list[float], sizes: list[float]) -> list[float]:
    """The heights nearest to the rising `wanted` ones at which no two nodes overlap."""
    offsets = [0.0]
    for one, other in pairwise(sizes):
        offsets.append(offsets[-1] + (one + other) / 2)
    # Nodes that touch move as one block, which is kept as the sum of their wishes and their number.
    blocks: list[tuple[float, int]] = []
    for wish, offset in zip(wanted, offsets, strict=True):
        total, count = wish - offset, 1
        while blocks and blocks[-1][0] / blocks[-1][1] > total / count:
            earlier = blocks.pop()
            total, count = total + earlier[0], count + earlier[1]
        blocks.append((total, count))
    starts = [total / count for total, count in blocks for _ in range(count)]
    return [start + offset for start, offset in zip(starts, offsets, strict=True)]
