"""Every way to add one task to the states of a layer, and how promising each is.

The promise of a step is the sum of four things:
- the weighted changes so far, and the prices of the tasks done;
- the changes that the guide would still need if the tasks done were taken out of it;
- the price of the idle time so far, raised if it runs ahead of an even pace;
- the outlook's cost of finishing the open station.
"""

from typing import Any

import numpy as np
from numpy import float32, int64, uint64

from generator.compiled import kernel
from leaderboard.solvers.deep.bits import ONE, leading_zeros, trailing_zeros
from leaderboard.solvers.deep.guide import Aim, Guide
from leaderboard.solvers.deep.layers import Layer
from leaderboard.solvers.deep.outlook import Outlook

# A task is taken from this many words of 64 places, beginning with the word of the first task left.
_WORDS_AHEAD = 3
MOST_STEPS_OF_A_STATE = 2 * 64 * _WORDS_AHEAD
NEVER = float32(1e12)
_POSSIBLE = float32(1e9)


@kernel
def list_steps(
    guide: Guide,
    outlook: Outlook,
    aim: Aim,
    layer: Layer,
    size: int,
    done: int,
    margin: float,
    steps: np.ndarray,
) -> tuple[int, int]:
    """Fill `steps` from the first `size` states, which have `done` tasks. Return the steps kept and tried.

    A step is left out if its promise is more than `margin` above that of the best. Whether a task fits cannot
    be predicted, so the inner loop writes every step and counts only those that it keeps.
    """
    places, changes, (states, left, ready) = guide.places, guide.changes, layer
    closed_at, filled_from, cells = outlook.closed_at, outlook.filled_from, float32(outlook.cells_per_time)
    limit, shortest, longest, slack = guide.max_cycle_time, guide.shortest, guide.longest, guide.slack
    count, target, backward = len(places) - 2, aim.cycle_time, aim.backward
    trust, link, idle_price = float32(aim.trust), float32(aim.link), float32(outlook.idle_price)
    # After the last task, no station has to be finished.
    packing, ahead = float32(aim.packing), float32(aim.packing if done < count - 1 else 0)
    mean_idle = slack / aim.stations
    pace = aim.pace / ((mean_idle + 0.01 * target) * (aim.stations * (count - done) / count + 1))

    def off_pace(idle: int, closed: int) -> np.float32:
        excess = (idle - closed * mean_idle) * target / (target - mean_idle)
        return float32(aim.packing * outlook.idle_price * excess * 0.5 * max(excess * pace, -1.0))

    def can_close(load: int, time: int, idle: int, least_load: int) -> bool:
        """Whether a station of this load, whose task done last takes `time`, can be followed by another."""
        followed = (load >= least_load) & (time + target > limit) if backward else load + longest > limit
        return followed & (idle + target - load <= slack)

    def finishing(load: int, index: np.uint64, idle: int, least_load: int, level: Any) -> np.float32:
        gap, place = target - load, places[index]
        cell = min(uint64(np.int32(float32(load) * cells + float32(0.5))), uint64(len(closed_at) - 1))
        closing = idle_price * float32(gap) + (place.opened_by if backward else closed_at[cell])
        filling = filled_from[uint64(level), cell]
        closable = can_close(load, place.time, idle, least_load)
        return ahead * min(closing if closable else NEVER, filling if gap >= shortest else NEVER)

    def changes_saved(row: np.uint64, word: int, bit: np.uint64, kind: int) -> tuple[np.float32, int]:
        """What the guide saves without one task that is left; and the kind of the task left after it."""
        bits, at = left[row, uint64(word)] & (bit - ONE), word
        while bits == 0:
            at -= 1
            bits = left[row, uint64(at)]
        before = places[uint64(64 * at + 63 - int64(leading_zeros(bits)))].kind
        bits, at = left[row, uint64(word)] & ~(bit | (bit - ONE)), word
        while bits == 0:
            at += 1
            bits = left[row, uint64(at)]
        after = places[uint64(64 * at + int64(trailing_zeros(bits)))].kind
        return changes[kind, before] + changes[kind, after] - changes[before, after], after

    kept = tried = 0
    best, cutoff = NEVER, _POSSIBLE
    for parent in range(size):
        if kept > len(steps) - MOST_STEPS_OF_A_STATE:
            break
        state, row = states[parent], uint64(parent)
        load, idle, least_load, level, cost = (
            state.load,
            state.idle,
            state.least_load,
            state.level,
            state.cost,
        )
        first, last = uint64(state.first), places[uint64(state.last)]
        last_kind, first_kind = last.kind, places[first].kind
        can_join = load + shortest <= target
        can_open = (done > 0) & can_close(load, last.time, idle, least_load)
        # Going forward, a task opens a station only if it does not fit. Going backward, any task may.
        fitting = 0 if backward else limit - load
        next_idle, next_least = idle + target - load, limit + 1 - last.time
        next_level = last.level if backward else np.uint32(0)
        closing = packing * idle_price * float32(target - load)
        pace_joined, pace_opened = off_pace(idle, state.stations - 1), off_pace(next_idle, state.stations)
        first_word = int(state.first >> 6)
        end_word, allowed = min(left.shape[1], first_word + _WORDS_AHEAD), ~uint64(0)
        for word in range(first_word, end_word if aim.eager else 0):
            same = ready[row, uint64(word)] & guide.alike[last_kind, uint64(word)]
            if same:
                first_word, end_word, allowed = word, word + 1, ONE << uint64(trailing_zeros(same))
                break
        for word in range(first_word, end_word):
            choices = ready[row, uint64(word)] & allowed
            while choices:
                offset = uint64(trailing_zeros(choices))
                choices ^= ONE << offset
                index = uint64(64 * word) + offset
                kind, time = places[index].kind, places[index].time
                saved, next_kind = changes_saved(row, word, ONE << offset, kind)
                total = cost + changes[last_kind, kind] - trust * saved + places[index].price
                hoped = total + link * changes[kind, next_kind if index == first else first_kind]
                tried += 1
                if can_join:
                    promise = hoped + pace_joined + finishing(load + time, index, idle, least_load, level)
                    promise = promise if load + time <= target else NEVER
                    step = steps[uint64(kept)]
                    step.promise, step.cost = promise, total
                    step.parent, step.place, step.opens = parent, index, 0
                    kept, best = kept + int(promise < cutoff), min(best, promise)
                if can_open:
                    promise = hoped + closing + pace_opened
                    promise += finishing(time, index, next_idle, next_least, next_level)
                    promise = promise if time > fitting else NEVER
                    step = steps[uint64(kept)]
                    step.promise, step.cost = promise, total + closing
                    step.parent, step.place, step.opens = parent, index, 1
                    kept, best = kept + int(promise < cutoff), min(best, promise)
        cutoff = min(cutoff, best + float32(margin))
    return kept, tried
