"""Every set of tasks that can begin a sequence, and the steps of one task that lead from set to set."""

from typing import NamedTuple

import numpy as np

from generator.compiled import kernel
from generator.instance import Arrays
from leaderboard.solvers.exact.caps import Caps


class Steps(NamedTuple):
    """The steps from the sets of k tasks to those of k + 1. Those of set s are start[s]:start[s + 1]."""

    start: np.ndarray
    task: np.ndarray
    target: np.ndarray
    # For each set of k + 1 tasks, the time of the tasks outside it.
    time_left: np.ndarray


def all_steps(arrays: Arrays, caps: Caps) -> list[Steps]:
    """The steps for k = 0..n − 1. Each counts as a label, since it takes about as much memory."""
    tasks = len(arrays.times)
    words = -(-tasks // 64)
    sets = np.zeros((1, words), dtype=np.int64)
    time_left = np.array([arrays.times.sum()])
    # Until a layer is done, each of its steps may also hold a whole set.
    weight = 1 + words // 2
    layers = []
    for _ in range(tasks):
        caps.check_time()
        start = np.zeros(len(sets) + 1, dtype=np.int32)
        task = np.empty(min(len(sets) * tasks, caps.room // weight), dtype=np.int16)
        count = _list_ready(sets, arrays.predecessor_start, arrays.predecessors, start, task)
        caps.require(count * weight)
        caps.spend(count)
        steps = Steps(start, task[:count].copy(), np.empty(count, np.int32), np.empty(count, np.int64))
        larger = np.empty((count, words), dtype=np.int64)
        slots = np.full(1 << (count + count // 2).bit_length(), -1, dtype=np.int32)
        found = _join(sets, time_left, arrays.times, steps, larger, slots)
        sets, time_left = larger[:found], steps.time_left[:found].copy()
        layers.append(steps._replace(time_left=time_left))
    return layers


@kernel
def _list_ready(
    sets: np.ndarray,
    predecessor_start: np.ndarray,
    predecessors: np.ndarray,
    start: np.ndarray,
    out: np.ndarray,
) -> int:
    """List the tasks that can follow each set, and count them. A count past len(out) means no room."""
    count = 0
    for row in range(len(sets)):
        for task in range(len(predecessor_start) - 1):
            if sets[row, task >> 6] >> (task & 63) & 1:
                continue
            for arc in range(predecessor_start[task], predecessor_start[task + 1]):
                before = predecessors[arc]
                if not sets[row, before >> 6] >> (before & 63) & 1:
                    break
            else:
                if count == len(out):
                    return count + 1
                out[count] = task
                count += 1
        start[row + 1] = count
    return count


@kernel
def _join(
    sets: np.ndarray,
    time_left: np.ndarray,
    times: np.ndarray,
    steps: Steps,
    larger: np.ndarray,
    slots: np.ndarray,
) -> int:
    """Number the distinct sets that the steps lead to. A hash finds the slot; sets are compared whole."""
    words, last_slot = sets.shape[1], len(slots) - 1
    found = 0
    for row in range(len(sets)):
        for step in range(steps.start[row], steps.start[row + 1]):
            task = steps.task[step]
            mixed = 0
            for word in range(words):
                larger[found, word] = sets[row, word] | (word == task >> 6) << (task & 63)
                mixed = (mixed ^ larger[found, word]) * 0x2545F4914F6CDD1D
                mixed = (mixed ^ mixed >> 32) * 0x2545F4914F6CDD1D
            slot = mixed >> 31 & last_slot
            while slots[slot] >= 0:
                differences = 0
                for word in range(words):
                    differences |= larger[slots[slot], word] ^ larger[found, word]
                if not differences:
                    break
                slot = (slot + 1) & last_slot
            if slots[slot] < 0:
                slots[slot] = found
                steps.time_left[found] = time_left[row] - times[task]
                found += 1
            steps.target[step] = slots[slot]
    return found
