"""Sets of places as the bits of 64-bit words, for compiled code."""

from collections.abc import Callable
from typing import Any, cast

from numba.cpython.unsafe import numbers
from numpy import uint64

ONE = uint64(1)
# The processor's own instructions. Neither may be given 0.
trailing_zeros = cast(Callable[[Any], Any], numbers.trailing_zeros)
leading_zeros = cast(Callable[[Any], Any], numbers.leading_zeros)
