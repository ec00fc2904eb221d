"""From inputs to an instance."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from generator import stages, task_data
from generator.graph import draw_graph
from generator.inputs import Inputs
from generator.instance import Instance
from generator.stream import Purpose, Stream

# Golden checksums pin this version. Any change to a draw or a rule is a new one, beside it.
VERSION = 1


def generate(
    tasks: int,
    order_strength: float,
    time_variability: float,
    frequency_ratio: float,
    seed: int = 1,
    *,
    name: str | None = None,
    **options: Any,
) -> Instance:
    """Make an instance. `options` are the other fields of `Inputs`. Raises `UnreachableError`."""
    inputs = Inputs(
        tasks=tasks,
        order_strength=order_strength,
        time_variability=time_variability,
        frequency_ratio=frequency_ratio,
        seed=seed,
        **options,
    )
    return generate_from(inputs, name=name)


def generate_from(inputs: Inputs, *, name: str | None = None) -> Instance:
    """Make the instance that `inputs` determine."""
    stream = Stream(inputs.seed, Purpose.GRAPH)
    sizes = stages.draw_sizes(inputs.planned_sizes, inputs.accepted_pairs, stream)
    record = inputs.as_record()
    directions, tools = _draw_directions_and_tools(inputs)
    return Instance(
        name=name or default_name(inputs),
        max_cycle_time=inputs.max_cycle_time,
        precedences=draw_graph(sizes, inputs.accepted_pairs, stream),
        times=task_data.draw_times(inputs.tasks, inputs.time_limits, Stream(inputs.seed, Purpose.TIMES)),
        directions=directions,
        tools=tools,
        generator={"version": VERSION, "seed": record.pop("seed"), "inputs": record},
    )


def generate_many(inputs: Inputs, count: int) -> Iterator[Instance]:
    """`count` instances, with the seed of `inputs` and the seeds that follow it."""
    for offset in range(count):
        yield generate_from(inputs.later(offset))


def recorded_inputs(instance: Instance) -> Inputs | None:
    """The inputs that make `instance` again, if this version of the generator made it."""
    record = instance.generator
    if not record or record.get("version") != VERSION or "inputs" not in record:
        return None
    return Inputs(**record["inputs"], seed=record["seed"])


def add_directions_and_tools(
    instance: Instance, *, frequency_ratio: float, seed: int = 1, **options: Any
) -> Instance:
    """Turn a line-balancing instance into a combined one, with the data that `generate` would draw.

    `options` are the fields of `Inputs` that concern directions and tools.
    """
    inputs = Inputs(
        tasks=instance.tasks,
        order_strength=0,
        time_variability=1,
        frequency_ratio=frequency_ratio,
        seed=seed,
        **options,
    )
    directions, tools = _draw_directions_and_tools(inputs)
    added = {"frequency_ratio": inputs.frequency_ratio, **options}
    record = {"version": VERSION, "seed": inputs.seed, "added_directions_and_tools": added}
    return replace(instance, directions=directions, tools=tools, generator=record)


def default_name(inputs: Inputs) -> str:
    return (
        f"n{inputs.tasks}-os{inputs.order_strength:g}-tv{inputs.time_variability:g}"
        f"-fr{inputs.frequency_ratio:g}-s{inputs.seed}"
    )


def _draw_directions_and_tools(inputs: Inputs) -> tuple[list[str], list[str]]:
    directions, tools = Stream(inputs.seed, Purpose.DIRECTIONS), Stream(inputs.seed, Purpose.TOOLS)
    return (
        task_data.draw_kinds(inputs.tasks, inputs.direction_names, inputs.direction_limits, directions),
        task_data.draw_kinds(inputs.tasks, inputs.tool_names, inputs.tool_limits, tools),
    )
