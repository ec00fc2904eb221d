"""A first graph with about the right order strength and depth: parts in series, and parts side by side."""

from bisect import bisect_left, insort
from itertools import accumulate, pairwise
from math import comb, isqrt
from typing import NamedTuple

from generator.precedence import Arc, PrecedenceGraph
from generator.shaping.targets import Targets
from generator.stages import most_pairs
from generator.stream import Stream

_SPLITS_TRIED = 6


class Outline(NamedTuple):
    """Tasks count from 0, module by module. Arcs lead to higher numbers, and none follows from others."""

    module_sizes: list[int]
    arcs: list[Arc]

    @property
    def graph(self) -> PrecedenceGraph:
        return PrecedenceGraph(sum(self.module_sizes), ((a + 1, b + 1) for a, b in self.arcs))


class _Part(NamedTuple):
    """The tasks from `first` on, which should get this depth and this many ordered pairs."""

    first: int
    tasks: int
    depth: int
    pairs: int


def draw_outline(targets: Targets, stream: Stream) -> Outline:
    tasks, pairs = targets.tasks, (targets.pairs[0] + targets.pairs[-1]) // 2
    if not targets.modules:
        depth = targets.depth[0] if targets.depth else _usual_depth(tasks, pairs, stream)
        return Outline([tasks], _arcs(_Part(0, tasks, depth, pairs), None, stream))
    parts, sizes = [], _module_sizes(tasks, targets.modules, stream)
    for size, end in zip(sizes, accumulate(sizes), strict=True):
        # A module is a part, and one last task that follows all of the part.
        inner = max(0, pairs * comb(size, 2) // comb(tasks, 2) - (size - 1))
        parts.append(_Part(end - size, size - 1, _usual_depth(size - 1, inner, stream), inner))
    outline = _joined(parts, pairs, stream)
    if targets.depth:
        # The joins decide how the depths of the modules add up, so the first outline only shows the scale.
        wanted, found = targets.depth[0], max(outline.graph.stages())
        parts = [part._replace(depth=min(part.tasks, max(1, part.depth * wanted // found))) for part in parts]
        outline = _joined(parts, pairs, stream)
    return outline


def _usual_depth(tasks: int, pairs: int, stream: Stream) -> int:
    """Scholl's larger graphs have a depth of 0.3 to 0.6 times √(2·pairs). Many pairs may need more."""
    depth = min(tasks, 1 + isqrt(2 * pairs) * (35 + stream.below(25)) // 100)
    while depth < tasks and 9 * most_pairs(tasks, depth) + comb(depth, 2) < 10 * pairs:
        depth += 1
    return depth


def _module_sizes(tasks: int, modules: int, stream: Stream) -> list[int]:
    """Each module gets two tasks, and a share of the rest by a random weight from 1 to 2."""
    weights = [100 + stream.below(101) for _ in range(modules)]
    total = sum(weights)
    sizes = [2 + (tasks - 2 * modules) * weight // total for weight in weights]
    left = tasks - sum(sizes)
    return [size + (index < left) for index, size in enumerate(sizes)]


def _joined(parts: list[_Part], pairs: int, stream: Stream) -> Outline:
    """From the last module back, join each to the later task that keeps the order strength on course."""
    tasks = parts[-1].first + parts[-1].tasks + 1
    arcs: list[Arc] = []
    # For each task, itself and the tasks after it, as bits.
    later = [1 << task for task in range(tasks)]
    # The tasks of the modules so far, as (the number of such tasks, the task), sorted.
    joinable: list[tuple[int, int]] = []
    ordered = 0
    for part in reversed(parts):
        last, size = part.first + part.tasks, part.tasks + 1
        own = _arcs(part, last, stream)
        if joinable:
            due = pairs * comb(tasks - part.first, 2) // comb(tasks, 2) - ordered - part.pairs - part.tasks
            wanted = due * (90 + stream.below(21)) // (100 * size)
            place = bisect_left(joinable, (wanted, 0))
            nearest = min(
                (abs(count - wanted), task) for count, task in joinable[max(0, place - 1) : place + 1]
            )
            own.append((last, nearest[1]))
        for before, after in sorted(own, reverse=True):
            later[before] |= later[after]
        for task in range(part.first, last + 1):
            insort(joinable, (later[task].bit_count(), task))
            ordered += later[task].bit_count() - 1
        arcs += own
    return Outline([part.tasks + 1 for part in parts], arcs)


def _arcs(whole: _Part, last: int | None, stream: Stream) -> list[Arc]:
    """Split the part until only paths are left. Each piece lies between a task before it and one after it."""
    arcs: list[Arc] = []
    waiting: list[tuple[_Part, int | None, int | None]] = [(whole, None, last)]
    while waiting:
        part, before, after = waiting.pop()
        if part.tasks == part.depth:
            path = (before, *range(part.first, part.first + part.tasks), after)
            arcs += pairwise(task for task in path if task is not None)
            continue
        one, other = _split(part, stream)
        if (joint := one.first + one.tasks) < other.first:
            waiting += [(one, before, joint), (other, joint, after)]
        else:
            waiting += [(one, before, after), (other, before, after)]
    return arcs


def _split(part: _Part, stream: Stream) -> tuple[_Part, _Part]:
    """The first random split whose halves can easily hold the pairs that are left, or else the nearest."""
    tried = []
    first_kind = stream.below(2)
    for number in range(_SPLITS_TRIED):
        in_series = part.depth > 1 and number % 2 == first_kind
        sizes, depths, between = (_in_series if in_series else _side_by_side)(part, stream)
        least = [comb(depth, 2) for depth in depths]
        rooms = [most_pairs(sizes[half], depths[half]) - least[half] for half in (0, 1)]
        room, spare = sum(rooms), part.pairs - between - sum(least)
        firsts = part.first, part.first + part.tasks - sizes[1]
        one, other = (
            _Part(firsts[half], sizes[half], depths[half], least[half] + rooms[half] * spare // max(room, 1))
            for half in (0, 1)
        )
        miss = max(0, room // 4 - spare, spare - room * 7 // 8)
        if not miss:
            return one, other
        tried.append((miss, one, other))
    return min(tried)[1:]


# The tasks of two halves, their depths, and the ordered pairs that lie in neither half.
_Halves = tuple[tuple[int, int], tuple[int, int], int]


def _in_series(part: _Part, stream: Stream) -> _Halves:
    """One half, then a single task, then the other half. A half may be empty."""
    depth = stream.below(part.depth)
    size = depth + (part.tasks - part.depth) * depth // (part.depth - 1)
    rest = part.tasks - 1 - size
    return (size, rest), (depth, part.depth - 1 - depth), size * rest + size + rest


def _side_by_side(part: _Part, stream: Stream) -> _Halves:
    """One half keeps the whole depth. Which of the two comes first in the numbering is random."""
    size = part.depth + stream.below(part.tasks - part.depth)
    rest = part.tasks - size
    depth = min(rest, part.depth, 1 + rest * part.depth // size + stream.below(3))
    if stream.below(2):
        return (size, rest), (part.depth, depth), 0
    return (rest, size), (depth, part.depth), 0
