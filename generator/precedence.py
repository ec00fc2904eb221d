"""Order, closure and reduction of a precedence graph. A set of tasks is the bits of an integer."""

import heapq
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

Arc = tuple[int, int]


class CycleError(ValueError):
    """The arcs hold a cycle. `tasks` lists one, from its smallest task."""

    def __init__(self, tasks: list[int]) -> None:
        super().__init__(tasks)
        self.tasks = tasks


class PrecedenceGraph:
    """An acyclic graph on the tasks 1..n. Lists indexed by task leave index 0 unused."""

    def __init__(self, tasks: int, arcs: Iterable[Arc]) -> None:
        self.tasks = tasks
        self.successors: list[list[int]] = [[] for _ in range(tasks + 1)]
        self.predecessors: list[list[int]] = [[] for _ in range(tasks + 1)]
        for before, after in arcs:
            self.successors[before].append(after)
            self.predecessors[after].append(before)
        self.order = self._topological_order()

    def _topological_order(self) -> list[int]:
        waiting = [len(tasks) for tasks in self.predecessors]
        ready = [task for task in range(1, self.tasks + 1) if not waiting[task]]
        order = []
        while ready:
            order.append(heapq.heappop(ready))
            for after in self.successors[order[-1]]:
                waiting[after] -= 1
                if not waiting[after]:
                    heapq.heappush(ready, after)
        if len(order) < self.tasks:
            raise CycleError(self._cycle(waiting))
        return order

    def _cycle(self, waiting: list[int]) -> list[int]:
        """Every task still waiting has a waiting predecessor, so walking back must come round."""
        task = next(task for task, count in enumerate(waiting) if count)
        steps: dict[int, int] = {}
        while task not in steps:
            steps[task] = len(steps)
            task = next(before for before in self.predecessors[task] if waiting[before])
        cycle = list(steps)[steps[task] :][::-1]
        first = cycle.index(min(cycle))
        return cycle[first:] + cycle[:first]

    def _closure(self) -> list[int]:
        """For each place in `order`, the places that must come after it."""
        place = {task: index for index, task in enumerate(self.order)}
        later = [0] * self.tasks
        for index in reversed(range(self.tasks)):
            for after in self.successors[self.order[index]]:
                later[index] |= later[place[after]] | 1 << place[after]
        return later

    @cached_property
    def _pairs_and_reduction(self) -> tuple[int, tuple[Arc, ...]]:
        """Both come from the closure, which is too large to keep."""
        later = self._closure()
        arcs = sorted((self.order[a], self.order[b]) for a, b in reduce_closure(later))
        return sum(row.bit_count() for row in later), tuple(arcs)

    def ordered_pairs(self) -> int:
        """The number of arcs in the transitive closure."""
        return self._pairs_and_reduction[0]

    def reduction(self) -> list[Arc]:
        """The arcs that no chain of other arcs implies, sorted."""
        return list(self._pairs_and_reduction[1])

    def stages(self) -> list[int]:
        """The stage of each of the tasks 1..n: the number of tasks on the longest chain that ends in it."""
        stage = [0] * (self.tasks + 1)
        for task in self.order:
            stage[task] = 1 + max((stage[before] for before in self.predecessors[task]), default=0)
        return stage[1:]


def reduce_closure(later: Sequence[int]) -> list[Arc]:
    """The transitive reduction of a closure whose nodes, from 0, are numbered in topological order."""
    arcs = []
    for before, rest in enumerate(later):
        while rest:
            lowest = rest & -rest
            after = lowest.bit_length() - 1
            arcs.append((before, after))
            rest &= ~(later[after] | lowest)
    return arcs


def compressed(lists: Sequence[Sequence[int]]) -> tuple[np.ndarray, np.ndarray]:
    """Adjacency lists as (start, items), with tasks from 0: task t has items[start[t]:start[t + 1]]."""
    start = np.cumsum([len(tasks) for tasks in lists], dtype=np.int32)
    return start, np.array([task - 1 for tasks in lists for task in tasks], dtype=np.int32)
