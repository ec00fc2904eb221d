"""Task times that are not uniform: the three shapes of Otto, Otto and Scholl (2013), or that of a product."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from functools import lru_cache
from itertools import accumulate

from generator.stream import Stream
from generator.task_data import Pair

UNIFORM = "uniform"
# A profile gives the times at these percentiles, in thousandths of the way from the shortest to the longest.
PERCENTILES = (10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99)
_SLICES = 100

# Points (percentile, time) of a rising line, both in millionths of their whole range.
Curve = Sequence[Pair]
_WHOLE = 1_000_000


@dataclass(frozen=True)
class TimeShape:
    """Times are in thousandths of the cycle time.

    `peaks` are normal distributions, as (percent of the tasks, mean, standard deviation). `longest` is the
    default range of the longest time, and `variability` a time variability that leaves the shape whole.
    """

    peaks: tuple[tuple[int, int, int], ...]
    longest: Pair
    variability: float


SHAPES = {
    "bottom": TimeShape(((100, 100, 100),), (300, 450), 20),
    "middle": TimeShape(((100, 500, 120),), (720, 850), 4),
    "bimodal": TimeShape(((85, 100, 150), (15, 500, 50)), (560, 660), 30),
}
NAMES = (UNIFORM, *SHAPES)


def draw_shaped_times(
    tasks: int, limits: Sequence[Pair], shape: TimeShape | Sequence[int], cycle_time: int, stream: Stream
) -> list[int]:
    """Both limits occur. Each other task draws from its own slice, so even a few tasks show the shape."""
    longest, shortest = stream.choice(limits)
    if isinstance(shape, TimeShape):
        curve = _curve_of_peaks(shape, shortest, longest, cycle_time)
    else:
        points = zip((0, *PERCENTILES, 100), (0, *shape, 1000), strict=True)
        curve = [(percentile * _WHOLE // 100, time * _WHOLE // 1000) for percentile, time in points]
    times = [shortest, longest]
    for rank in range(1, tasks - 1):
        # The slice is centred on the percentile that this rank has among the sorted times.
        percentile = (rank * _WHOLE - _WHOLE // 2 + stream.below(_WHOLE)) // (tasks - 1)
        times.append(shortest + (_on(curve, percentile) * (longest - shortest) + _WHOLE // 2) // _WHOLE)
    return stream.shuffled(times)


def profile_of(times: Sequence[int]) -> tuple[int, ...]:
    """The times at PERCENTILES, with straight lines between the sorted times."""
    rising = sorted(times)
    curve = [(100 * rank, 1000 * (time - rising[0])) for rank, time in enumerate(rising)]
    width = max(1, rising[-1] - rising[0])
    return tuple((_on(curve, each * (len(times) - 1)) + width // 2) // width for each in PERCENTILES)


def _on(curve: Curve, place: int) -> int:
    """The height of the curve, at a place before its end."""
    index = bisect_right(curve, place, key=lambda point: point[0])
    (left, low), (right, high) = curve[index - 1], curve[index]
    return low + (high - low) * (place - left) // (right - left)


@lru_cache(maxsize=64)
def _curve_of_peaks(shape: TimeShape, shortest: int, longest: int, cycle_time: int) -> Curve:
    """Each peak is cut off at the shortest and the longest time, and keeps its share of the tasks."""
    # Unlike that of floats, the exponential of decimals is rounded in the same way on every machine.
    with localcontext(Context(prec=20)):
        width = Decimal(longest - shortest) / _SLICES
        middles = [(shortest + width * (2 * each + 1) / 2) * 1000 / cycle_time for each in range(_SLICES)]
        shares = [Decimal(0)] * _SLICES
        for percent, mean, deviation in shape.peaks:
            densities = [(-(((time - mean) / deviation) ** 2) / 2).exp() for time in middles]
            scale = percent / sum(densities, Decimal(0))
            shares = [share + scale * density for share, density in zip(shares, densities, strict=True)]
        percentiles = [0, *(round(total * _WHOLE / 100) for total in accumulate(shares))]
    return [(percentile, each * _WHOLE // _SLICES) for each, percentile in enumerate(percentiles)]
