"""The one way that hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cache it across processes, and release the GIL while it runs."""
    return cast(Function, numba.njit(cache=True, nogil=True)(function))
