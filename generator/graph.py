"""Random precedence graphs of a given order strength, after Otto, Otto and Scholl (2013)."""

from itertools import accumulate

import numpy as np

from generator.compiled import kernel
from generator.precedence import Arc, reduce_closure
from generator.stream import WORD, Stream

_WORDS_AT_ONCE = 4096


def draw_graph(sizes: list[int], accepted: range, stream: Stream) -> list[Arc]:
    """The transitive reduction of a graph with these stages whose count of ordered pairs is accepted."""
    tasks = sum(sizes)
    starts = [0, *accumulate(sizes)]
    # Row t of each is the set of tasks after (before) t, and t itself, as bits.
    later = np.zeros((tasks, (tasks + 63) // 64), dtype=np.uint64)
    own = np.arange(tasks)
    later[own, own // 64] = np.uint64(1) << (own % 64).astype(np.uint64)
    earlier = later.copy()

    pairs = 0
    for stage in range(1, len(sizes)):
        for task in range(starts[stage], starts[stage + 1]):
            _relate(later, earlier, starts[stage - 1] + stream.below(sizes[stage - 1]), task)
            pairs += stage

    # Every pair of tasks of different stages, as before · n + after.
    pool = np.empty(sum(size * (tasks - end) for size, end in zip(sizes, starts[1:], strict=True)), np.int32)
    left = 0
    for stage, size in enumerate(sizes):
        block = pool[left : left + size * (tasks - starts[stage + 1])].reshape(size, -1)
        block[:] = own[starts[stage] : starts[stage + 1], None] * tasks + own[starts[stage + 1] :]
        left += block.size
    while pairs < accepted.start:
        words = stream.words(_WORDS_AT_ONCE)
        pairs, left = _add_arcs(later, earlier, pool, left, words, pairs, accepted.start, accepted.stop - 1)

    rows = later.astype("<u8")
    closure = [int.from_bytes(rows[task].tobytes(), "little") ^ 1 << task for task in range(tasks)]
    return [(before + 1, after + 1) for before, after in reduce_closure(closure)]


@kernel
def _add_arcs(
    later: np.ndarray,
    earlier: np.ndarray,
    pool: np.ndarray,
    left: int,
    words: np.ndarray,
    pairs: int,
    low: int,
    high: int,
) -> tuple[int, int]:
    """Spend a word on each draw from pool[:left], by the rule of `Stream.below`, until `low` is reached."""
    tasks = len(later)
    for word in words:
        if pairs >= low:
            break
        if word >= WORD - WORD % left:
            continue
        index = word % left
        before, after = pool[index] // tasks, pool[index] % tasks
        if not later[before, after >> 6] >> np.uint64(after & 63) & np.uint64(1):
            gain = _gain(later, earlier, before, after, high - pairs)
            if pairs + gain > high:
                continue  # It stays in the pool: other arcs may make it cheaper.
            _relate(later, earlier, before, after)
            pairs += gain
        left -= 1
        pool[index] = pool[left]
    return pairs, left


@kernel
def _gain(later: np.ndarray, earlier: np.ndarray, before: int, after: int, room: int) -> int:
    """The ordered pairs that an arc would add; counting stops once they pass `room`."""
    gain = 0
    for word in range((before >> 6) + 1):
        fresh = earlier[before, word] & ~earlier[after, word]
        while fresh and gain <= room:
            task = 64 * word + count_bits(~fresh & (fresh - np.uint64(1)))
            fresh &= fresh - np.uint64(1)
            for column in range(after >> 6, later.shape[1]):
                gain += count_bits(later[after, column] & ~later[task, column])
    return gain


@kernel
def _relate(later: np.ndarray, earlier: np.ndarray, before: int, after: int) -> None:
    """Add an arc to the closure."""
    newly_before = earlier[before] & ~earlier[after]
    newly_after = later[after] & ~later[before]
    _merge(later, newly_before, after)
    _merge(earlier, newly_after, before)


@kernel
def _merge(rows: np.ndarray, targets: np.ndarray, source: int) -> None:
    for word in range(len(targets)):
        rest = targets[word]
        while rest:
            task = 64 * word + count_bits(~rest & (rest - np.uint64(1)))
            rest &= rest - np.uint64(1)
            for column in range(len(targets)):
                rows[task, column] |= rows[source, column]


@kernel
def count_bits(bits: np.uint64) -> int:
    """The number of set bits, in the form that LLVM turns into one instruction."""
    bits = bits - (bits >> np.uint64(1) & np.uint64(0x5555555555555555))
    bits = (bits & np.uint64(0x3333333333333333)) + (bits >> np.uint64(2) & np.uint64(0x3333333333333333))
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64(bits * np.uint64(0x0101010101010101) >> np.uint64(56)))
