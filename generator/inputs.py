"""Everything that determines a generated instance. Inputs that exist can be met."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from generator import stages, task_data
from generator.checks import number_fault
from generator.errors import UnreachableError
from generator.instance import MAX_TASKS, MIN_TASKS
from generator.stream import WORD
from generator.task_data import DIRECTIONS, Pair

DEFAULT_KINDS = 4
DEFAULT_CYCLE_TIME = 1000
DEFAULT_TOLERANCE = 0.01
# Every longest time in range is tried, so the cycle time bounds the work.
MAX_GENERATED_CYCLE_TIME = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """The generator's inputs; docs/generator.md defines each. Raises `UnreachableError` at once."""

    tasks: int
    order_strength: float
    time_variability: float
    frequency_ratio: float
    seed: int = 1
    stages: int | None = None
    order_strength_tolerance: float = DEFAULT_TOLERANCE
    max_cycle_time: int = DEFAULT_CYCLE_TIME
    direction_kinds: int | None = None
    tool_kinds: int | None = None
    direction_frequency_ratio: float | None = None
    tool_frequency_ratio: float | None = None
    longest_time: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        self._keep("tasks", "the number of tasks", int, MIN_TASKS, MAX_TASKS)
        self._keep("order_strength", "the order strength", float, 0, 1)
        self._keep("time_variability", "the time variability", float, 1, MAX_GENERATED_CYCLE_TIME)
        self._keep("frequency_ratio", "the frequency ratio", float, 1 / MAX_TASKS, 1)
        self._keep("seed", "the seed", int, 0, WORD - 1)
        self._keep("order_strength_tolerance", "the tolerance", float, 0, 1)
        self._keep("max_cycle_time", "the cycle time", int, 1, MAX_GENERATED_CYCLE_TIME)
        for name, what, kind, low, high in (
            ("stages", "the number of stages", int, 1, self.tasks),
            ("direction_kinds", "the kinds of direction", int, 1, min(len(DIRECTIONS), self.tasks)),
            ("tool_kinds", "the kinds of tool", int, 1, self.tasks),
            ("direction_frequency_ratio", "the frequency ratio of directions", float, 1 / MAX_TASKS, 1),
            ("tool_frequency_ratio", "the frequency ratio of tools", float, 1 / MAX_TASKS, 1),
        ):
            if getattr(self, name) is not None:
                self._keep(name, what, kind, low, high)
        if self.longest_time is not None:
            self._keep_longest_time(self.longest_time)
        _ = self.planned_sizes, self.direction_limits, self.tool_limits, self.time_limits

    def _keep(self, name: str, what: str, kind: type, low: float, high: float) -> None:
        object.__setattr__(self, name, checked(getattr(self, name), name, what, kind, low, high))

    def _keep_longest_time(self, ends: Any) -> None:
        if not isinstance(ends, Sequence) or len(ends) != 2:
            raise UnreachableError("the range of the longest time is a pair, (from, to)", "longest_time")
        low = checked(ends[0], "longest_time", "the longest time", int, 1, self.max_cycle_time)
        high = checked(ends[1], "longest_time", "the end of its range", int, low, self.max_cycle_time)
        object.__setattr__(self, "longest_time", (low, high))

    def later(self, offset: int) -> "Inputs":
        """The same inputs with the seed `offset` places on, as in a batch of instances."""
        return replace(self, seed=(self.seed + offset) % WORD)

    @property
    def estimated_arcs(self) -> int:
        """About how many precedences the instance will list.

        Pairs of tasks two or more stages apart soon follow from others. What the order strength asks for
        beyond those must be listed, as pairs of neighbouring stages.
        """
        sizes = self.planned_sizes
        apart = (self.tasks**2 - sum(size**2 for size in sizes)) // 2
        neighbouring = sum(one * other for one, other in pairwise(sizes))
        return 3 * self.tasks + max(0, self.accepted_pairs.start - (apart - neighbouring))

    def as_record(self) -> dict[str, Any]:
        """The inputs as JSON holds them, without those left open. `Inputs(**record)` gives them back."""
        values = asdict(self).items()
        return {name: list(v) if isinstance(v, tuple) else v for name, v in values if v is not None}

    @cached_property
    def accepted_pairs(self) -> range:
        # Whoever asks for 0 or 1 means no arcs, or one chain.
        at_end = self.order_strength in (0, 1) and self.stages is None
        tolerance = Fraction(0) if at_end else exact(self.order_strength_tolerance)
        return stages.accepted_pairs(self.tasks, exact(self.order_strength), tolerance)

    @cached_property
    def planned_sizes(self) -> list[int]:
        return stages.plan(self.tasks, self.stages, self.accepted_pairs)

    @property
    def direction_names(self) -> Sequence[str]:
        return DIRECTIONS[: self.direction_kinds or min(DEFAULT_KINDS, self.tasks)]

    @property
    def tool_names(self) -> Sequence[str]:
        return task_data.tool_names(self.tool_kinds or min(DEFAULT_KINDS, self.tasks))

    @cached_property
    def direction_limits(self) -> Sequence[Pair]:
        ratio = exact(self.direction_frequency_ratio or self.frequency_ratio)
        return task_data.count_limits(self.tasks, len(self.direction_names), ratio, "direction")

    @cached_property
    def tool_limits(self) -> Sequence[Pair]:
        ratio = exact(self.tool_frequency_ratio or self.frequency_ratio)
        return task_data.count_limits(self.tasks, len(self.tool_names), ratio, "tool")

    @property
    def time_limits(self) -> Sequence[Pair]:
        third = -(-self.max_cycle_time // 3)
        longest = self.longest_time or (third, max(third, 2 * self.max_cycle_time // 3))
        return task_data.time_limits(longest, exact(self.time_variability))


def exact(value: float) -> Fraction:
    """The decimal that the user wrote, so that no rule depends on binary rounding."""
    return Fraction(repr(value))


def checked(value: Any, field: str, what: str, kind: type, low: float, high: float) -> Any:
    """`value` as an int or a float (`kind`) in low..high."""
    if kind is int and not number_fault(value, what, low, high, whole=False) and value % 1 == 0:
        value = int(value)  # JSON and forms give 40.0 for 40.
    if fault := number_fault(value, what, low, high, whole=kind is int):
        raise UnreachableError(fault, field)
    return kind(value) + 0  # Adding 0 turns −0.0 into 0.0.
