"""Feasible sequences as the choices that make them, which compress far better than long lists of tasks.

At each step, the candidates are the tasks whose predecessors are done. They are numbered from 0: first those
that have followed the last task in earlier sequences, the most recent first, and then all of them again.
The sequences of a front are much alike, so most choices are 0. Stored files depend on every rule here.
"""

import numpy as np

from generator import Instance
from generator.compiled import kernel
from generator.instance import Arrays

_MOST_REMEMBERED = 64


def to_choices(instance: Instance, sequences: np.ndarray) -> np.ndarray:
    """The sequences must be feasible."""
    choices = np.empty(sequences.shape, np.int32)
    _translate(instance.arrays, sequences.astype(np.int32, order="C") - 1, choices, False)
    return choices.astype(np.min_scalar_type(choices.max(initial=0)))


def from_choices(instance: Instance, choices: np.ndarray) -> np.ndarray:
    """Raises ValueError if these are no choices for this instance."""
    sequences = np.empty(choices.shape, np.int32)
    fits = choices.ndim == 2 and choices.shape[1] == instance.tasks
    if not (fits and _translate(instance.arrays, sequences, np.ascontiguousarray(choices, np.int32), True)):
        raise ValueError("its choices do not fit the instance")
    return sequences + 1


@kernel
def _translate(arrays: Arrays, sequences: np.ndarray, choices: np.ndarray, is_reading: bool) -> bool:
    """Fill `sequences` from `choices` when reading, and the other way when writing. Tasks count from 0."""
    tasks = len(arrays.times)
    # Row `tasks` stands for the start of a sequence.
    followers, known = np.zeros((tasks + 1, _MOST_REMEMBERED), np.int32), np.zeros(tasks + 1, np.int32)
    ready, place, waiting = np.zeros(tasks, np.int32), np.zeros(tasks, np.int32), np.zeros(tasks, np.int32)
    for row in range(len(sequences)):
        count, last = 0, tasks
        for task in range(tasks):
            waiting[task] = arrays.predecessor_start[task + 1] - arrays.predecessor_start[task]
            if waiting[task] == 0:
                ready[count], place[task] = task, count
                count += 1
        for step in range(tasks):
            task, choice, slot = sequences[row, step], 0, 0
            while slot < known[last]:
                if waiting[followers[last, slot]] == 0:
                    if choice == choices[row, step] if is_reading else followers[last, slot] == task:
                        break
                    choice += 1
                slot += 1
            if slot < known[last]:
                task = followers[last, slot]
            else:
                index = choices[row, step] - choice if is_reading else place[task]
                if not 0 <= index < count:
                    return False
                task, choice = ready[index], choice + index
                known[last] = min(known[last] + 1, _MOST_REMEMBERED)
                slot = known[last] - 1
            if is_reading:
                sequences[row, step] = task
            else:
                choices[row, step] = choice
            for moved in range(slot, 0, -1):
                followers[last, moved] = followers[last, moved - 1]
            followers[last, 0], waiting[task], last = task, -1, task
            count -= 1
            ready[place[task]], place[ready[count]] = ready[count], place[task]
            for arc in range(arrays.successor_start[task], arrays.successor_start[task + 1]):
                after = arrays.successors[arc]
                waiting[after] -= 1
                if waiting[after] == 0:
                    ready[count], place[after] = after, count
                    count += 1
    return True
