"""The one check of a number that a caller gives."""

from numbers import Integral, Real
from typing import Any


def number_fault(value: Any, what: str, low: float, high: float | None, *, whole: bool) -> str | None:
    """Why `value` cannot be `what`, or None if it can. With no `high`, there is no upper limit."""
    is_number = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if is_number and low <= value and (high is None or value <= high):
        return None
    limits = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
    return f"{what} must be {'a whole number' if whole else 'a number'} {limits}, not {value!r}"
