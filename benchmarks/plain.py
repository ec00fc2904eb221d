"""What we measure ourselves beside: the same work, written plainly."""

import ctypes
import math
import random
import subprocess
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np

from generator import Instance


def networkx_graph(tasks: int, order_strength: float) -> nx.DiGraph:
    """The generator's method, counting the closure afresh after each arc."""
    draw, stages = random.Random(1), round(math.sqrt(tasks))
    stage = [task * stages // tasks for task in range(tasks)]
    graph = nx.empty_graph(tasks, nx.DiGraph)
    for task in range(stage.count(0), tasks):
        graph.add_edge(draw.choice([t for t in range(tasks) if stage[t] == stage[task] - 1]), task)
    achieved = 0.0
    while achieved < order_strength - 0.01:
        before, after = sorted(draw.sample(range(tasks), 2))
        if stage[before] < stage[after] and not nx.has_path(graph, before, after):
            graph.add_edge(before, after)
            strength = sum(len(nx.descendants(graph, task)) for task in graph) / math.comb(tasks, 2)
            if strength > order_strength + 0.01:
                graph.remove_edge(before, after)
            else:
                achieved = strength
    return nx.transitive_reduction(graph)


def python_evaluate(instance: Instance, sequence: Sequence[int]) -> list[float]:
    place = {task: index for index, task in enumerate(sequence)}
    if sorted(sequence) != list(range(1, instance.tasks + 1)) or any(
        place[a] > place[b] for a, b in instance.precedences
    ):
        raise ValueError("infeasible")
    loads = [0]
    for task in sequence:
        if loads[-1] + instance.times[task - 1] > instance.max_cycle_time:
            loads.append(0)
        loads[-1] += instance.times[task - 1]
    changes = [
        sum(kinds[a - 1] != kinds[b - 1] for a, b in pairwise(sequence))
        for kinds in (instance.directions or (), instance.tools or ())
    ]
    return [*changes, max(loads), len(loads), max(loads) - instance.total_time / len(loads)]


def c_evaluator(instance: Instance, folder: Path) -> Callable[[np.ndarray], np.ndarray]:
    """Compiles plain.c at -O3. The result takes an (m, n) array of int32."""
    source, library = Path(__file__).with_suffix(".c"), folder / "plain.so"
    subprocess.run(["cc", "-O3", "-shared", "-fPIC", "-o", library, source], check=True)
    function, arrays = ctypes.CDLL(str(library)).evaluate, instance.arrays
    arcs = np.array(instance.precedences, dtype=np.int32) - 1

    def evaluate(ids: np.ndarray) -> np.ndarray:
        out = np.empty((len(ids), 5))
        arguments = [ids, *ids.shape, arrays.times, arrays.directions, arrays.tools, arcs, len(arcs)]
        arguments += [instance.max_cycle_time, instance.total_time, out]
        if function(
            *(ctypes.c_int64(a) if isinstance(a, int) else ctypes.c_void_p(a.ctypes.data) for a in arguments)
        ):
            raise ValueError("infeasible")
        return out

    return evaluate


def random_sequences(instance: Instance, count: int, seed: int = 1) -> np.ndarray:
    """Feasible ones, by sorting on keys that grow along every arc."""
    keys = np.random.default_rng(seed).random((instance.tasks + 1, count), dtype=np.float32) + 0.001
    for task in instance.graph.order:
        if before := instance.graph.predecessors[task]:
            keys[task] += keys[before].max(axis=0)
    return np.ascontiguousarray(np.argsort(keys[1:].T, axis=1) + 1, dtype=np.int32)
