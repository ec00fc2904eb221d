"""SplitMix64 (Steele, Lea and Flood 2014), with its state in an array that belongs to one run.

numba's own generator has hidden state, and numpy's does not promise the same draws after an upgrade.
"""

import hashlib

import numpy as np

from generator.compiled import kernel


def new_rng(*key: int) -> np.ndarray:
    """The state for `key`. Hashing keeps neighbouring keys from giving overlapping streams."""
    digest = hashlib.sha256(",".join(str(int(part)) for part in key).encode("ascii")).digest()
    return np.array([int.from_bytes(digest[:8], "big")], dtype=np.uint64)


@kernel
def word(rng: np.ndarray) -> np.uint64:
    """The next 64 bits."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def below(rng: np.ndarray, bound: int) -> int:
    """Uniform on 0..bound − 1, for a bound under 2³¹. The bias is under bound / 2³²."""
    return (np.int64(word(rng) >> np.uint64(32)) * bound) >> 32  # type: ignore[return-value]


@kernel
def uniform(rng: np.ndarray) -> float:
    """Uniform on [0, 1)."""
    return np.int64(word(rng) >> np.uint64(11)) * (1.0 / (1 << 53))
