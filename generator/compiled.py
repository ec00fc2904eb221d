"""The one way that hot loops are compiled."""

import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cache it across processes, and release the GIL while it runs.

    The cache goes beside the source or, where that is read-only, in the user's cache folder.
    """
    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        warnings.warn(
            "no folder can hold compiled code, so each start is slow; set NUMBA_CACHE_DIR", stacklevel=1
        )
        return cast(Function, numba.njit(nogil=True)(function))


def _inlined(function: Function) -> Function:
    """A step of a kernel that is compiled into each caller, so that a call in an inner loop costs nothing."""
    return cast(Function, numba.njit(inline="always")(function))
