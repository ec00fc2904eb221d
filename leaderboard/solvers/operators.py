"""Making and varying sequences (int32, tasks from 0). Feasible sequences in, feasible sequences out."""

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.rng import below


@kernel
def first_tasks(problem: Arrays, waiting: np.ndarray, ready: np.ndarray) -> int:
    """Count each task's predecessors in `waiting`, list those with none in `ready`, and say how many."""
    count = 0
    for task in range(len(waiting)):
        waiting[task] = problem.predecessor_start[task + 1] - problem.predecessor_start[task]
        if waiting[task] == 0:
            ready[count] = task
            count += 1
    return count


@kernel
def random_sequence(problem: Arrays, rng: np.ndarray, sequence: np.ndarray) -> None:
    """A random topological sort: each next task is uniform among those whose predecessors are done."""
    start, successors = problem.successor_start, problem.successors
    waiting = np.empty(len(sequence), np.int32)
    # The ready tasks lie in `sequence` itself, from `index` up to `end`.
    end = first_tasks(problem, waiting, sequence)
    for index in range(len(sequence)):
        pick = index + below(rng, end - index)
        task = sequence[pick]
        sequence[pick] = sequence[index]
        sequence[index] = task
        for arc in range(start[task], start[task + 1]):
            after = np.uint32(successors[np.uint32(arc)])
            waiting[after] -= 1
            if waiting[after] == 0:
                sequence[end] = after
                end += 1


@kernel
def crossover(
    rng: np.ndarray, first: np.ndarray, second: np.ndarray, child: np.ndarray, marks: np.ndarray
) -> None:
    """`first`, with the tasks between two random cuts put in the order that they have in `second`.

    `marks` is scratch space, one cell per task.
    """
    tasks = len(first)
    one, other = below(rng, tasks + 1), below(rng, tasks + 1)
    place, end = min(one, other), max(one, other)
    for index in range(tasks):
        child[index] = first[index]
        marks[np.uint32(first[index])] = (place <= index) & (index < end)
    index = 0
    while place < end:
        child[place] = second[index]
        place += marks[np.uint32(second[index])]
        index += 1


@kernel
def move(sequence: np.ndarray, source: int, target: int) -> None:
    """Take the task at `source` out, and put it back so that it stands at `target`."""
    task = sequence[source]
    for index in range(source, target):
        sequence[index] = sequence[index + 1]
    for index in range(source, target, -1):
        sequence[index] = sequence[index - 1]
    sequence[target] = task


@kernel
def shift(problem: Arrays, rng: np.ndarray, sequence: np.ndarray, places: np.ndarray) -> None:
    """Move a random task to another place between its last predecessor and its first successor.

    Only a chain has no task that can move; it stays as it is. `places` is scratch space, one cell per task.
    """
    tasks = len(sequence)
    for index in range(tasks):
        places[np.uint32(sequence[index])] = index
    source = below(rng, tasks)
    for _ in range(tasks):
        task = sequence[source]
        low, high = 0, tasks - 1
        for arc in range(problem.predecessor_start[task], problem.predecessor_start[task + 1]):
            low = max(low, places[problem.predecessors[arc]] + 1)
        for arc in range(problem.successor_start[task], problem.successor_start[task + 1]):
            high = min(high, places[problem.successors[arc]] - 1)
        if low < high:
            target = low + below(rng, high - low)
            move(sequence, source, target + (target >= source))
            return
        source = (source + 1) % tasks
