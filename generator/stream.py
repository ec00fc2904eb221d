"""Random draws that no library upgrade can change: raw Mersenne Twister words, and integer rules."""

from collections.abc import Sequence
from enum import IntEnum
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")
WORD = 1 << 32


class Purpose(IntEnum):
    """Each part of an instance has its own stream, so that changing one input changes one part."""

    GRAPH = 1
    DIRECTIONS = 2
    TOOLS = 3
    TIMES = 4
    EXAMPLE = 5
    DIRECTION_COHESION = 6
    TOOL_COHESION = 7


class Stream:
    """MT19937, seeded by the reference `init_by_array` with `key`."""

    def __init__(self, *key: int) -> None:
        # RandomState is the part of numpy whose seeding is promised never to change.
        self._twister = np.random.MT19937(0)
        np.random.RandomState(self._twister).seed([int(part) for part in key])

    def words(self, count: int) -> np.ndarray:
        """The next `count` 32-bit outputs."""
        return self._twister.random_raw(count).astype(np.int64)

    def below(self, bound: int) -> int:
        """Uniform on 0..bound − 1: a word modulo `bound`, skipping the words that would bias it."""
        while (word := int(self._twister.random_raw())) >= WORD - WORD % bound:
            pass
        return word % bound

    def choice(self, items: Sequence[Item]) -> Item:
        return items[self.below(len(items))]

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        """Fisher and Yates's shuffle, from the last place down."""
        result = list(items)
        for last in range(len(result) - 1, 0, -1):
            other = self.below(last + 1)
            result[last], result[other] = result[other], result[last]
        return result
