import math
from collections import Counter
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import generator
from generator import UnreachableError
from generator.generation import recorded_inputs
from generator.stream import Stream

seeds = st.integers(0, 2**32 - 1)


def make(tasks=40, order_strength=0.4, time_variability=4, frequency_ratio=None, **options):
    if frequency_ratio is None:
        frequency_ratio, options = 1, {"direction_kinds": 1, "tool_kinds": 1} | options
    return generator.generate(tasks, order_strength, time_variability, frequency_ratio, **options)


def as_networkx(instance):
    graph = nx.DiGraph(instance.precedences)
    graph.add_nodes_from(range(1, instance.tasks + 1))
    return graph


def test_the_stream_is_the_reference_mersenne_twister():
    # The first outputs of Matsumoto and Nishimura's mt19937ar.c for its test key.
    assert Stream(0x123, 0x234, 0x345, 0x456).words(3).tolist() == [1067595299, 955945823, 477289528]


@given(st.integers(2, 90), st.floats(0, 1) | st.sampled_from([0, 1, 0.001, 0.999]), seeds)
def test_every_order_strength_is_met_by_a_reduced_graph_numbered_stage_by_stage(tasks, asked, seed):
    instance = make(tasks, asked, seed=seed)
    graph, pairs = as_networkx(instance), math.comb(tasks, 2)
    achieved = nx.transitive_closure_dag(graph).number_of_edges() / pairs
    assert instance.order_strength == achieved
    assert abs(achieved - asked) <= max(0.01, 0.5 / pairs) + 1e-12
    assert set(nx.transitive_reduction(graph).edges) == set(instance.precedences)
    stages = instance.graph.stages()
    assert stages == sorted(stages)


@pytest.mark.parametrize("tasks", range(2, 15))
def test_every_count_of_pairs_is_met_exactly_with_no_tolerance(tasks):
    pairs = math.comb(tasks, 2)
    for count in range(pairs + 1):
        assert make(tasks, count / pairs, order_strength_tolerance=0).graph.ordered_pairs() == count


def test_order_strength_0_has_no_arc_and_1_is_a_chain():
    assert make(300, 0).precedences == ()
    assert make(300, 1).precedences == tuple((task, task + 1) for task in range(1, 300))


def test_stages_default_to_the_number_nearest_the_root_and_can_be_given():
    assert max(make(80, 0.2).graph.stages()) == 9
    assert max(make(80, 0.2, stages=3).graph.stages()) == 3


@given(st.integers(2, 40), st.integers(1, 6), st.integers(1, 100), seeds)
def test_the_frequency_ratio_is_the_nearest_possible_or_refused(tasks, kinds, percent, seed):
    kinds, asked = min(kinds, tasks), Fraction(percent, 100)
    gap = min(
        abs(Fraction(low, high) - asked)
        for low, high in product(range(1, tasks + 1), repeat=2)
        if low <= high and (kinds - 1) * low + high <= tasks <= (kinds - 1) * high + low
    )
    arguments = {
        "frequency_ratio": percent / 100,
        "direction_kinds": kinds,
        "tool_kinds": kinds,
        "seed": seed,
    }
    if gap > Fraction(15, 100):
        with pytest.raises(UnreachableError, match="nearest that can be reached"):
            make(tasks, **arguments)
        return
    instance = make(tasks, **arguments)
    for words in (instance.directions, instance.tools):
        counts = Counter(words).values()
        assert len(counts) == kinds
        assert abs(Fraction(min(counts), max(counts)) - asked) == gap


@given(st.integers(2, 40), st.integers(10, 400), st.integers(3, 120), seeds)
def test_the_time_variability_is_the_nearest_possible(tasks, tenths, limit, seed):
    asked = Fraction(tenths, 10)
    longest = range(math.ceil(limit / 3), 2 * limit // 3 + 1)
    gap = min(abs(Fraction(high, low) - asked) for high in longest for low in range(1, high + 1))
    try:
        times = make(tasks, time_variability=tenths / 10, max_cycle_time=limit, seed=seed).times
    except UnreachableError:
        assert gap > asked / 50
        reject()
    assert abs(Fraction(max(times), min(times)) - asked) == gap <= asked / 50
    assert max(times) in longest


def test_the_smallest_and_most_even_instance():
    instance = generator.generate(tasks=2, order_strength=1, time_variability=1, frequency_ratio=1)
    assert instance.precedences == ((1, 2),)
    assert instance.times[0] == instance.times[1]
    assert sorted(instance.directions) == ["x+", "x-"]


def test_fifteen_tasks_give_075_for_08():
    assert make(15, frequency_ratio=0.8).tool_frequency_ratio == 0.75


@pytest.mark.parametrize(
    ("change", "part"),
    [
        ({"time_variability": 2}, "times"),
        ({"order_strength": 0.6}, "precedences"),
        ({"tool_frequency_ratio": 0.8}, "tools"),
        ({"direction_kinds": 6}, "directions"),
    ],
)
def test_changing_one_input_changes_one_part(change, part):
    before, after = make(frequency_ratio=0.4), make(frequency_ratio=0.4, **change)
    parts = ("times", "precedences", "tools", "directions")
    assert [name for name in parts if getattr(before, name) != getattr(after, name)] == [part]


def test_an_instance_records_what_makes_it_again():
    instance = make(frequency_ratio=0.3, stages=5, longest_time=(100, 200), tool_kinds=7, seed=9)
    assert generator.generate_from(recorded_inputs(instance)) == instance


@pytest.mark.parametrize(
    ("arguments", "field", "message"),
    [
        ({"tasks": 1}, "tasks", "from 2 to 10,000"),
        ({"tasks": 10.5}, "tasks", "whole number"),
        ({"order_strength": math.nan}, "order_strength", "from 0 to 1"),
        ({"seed": 2**32}, "seed", "4,294,967,295"),
        ({"stages": 2, "order_strength": 0.9}, "order_strength", "from 0.026 to 0.513"),
        ({"tasks": 15, "frequency_ratio": 1}, "direction_frequency_ratio", "reached, 0.75,"),
        ({"time_variability": 900}, "time_variability", "reached, 666,"),
        ({"direction_kinds": 7}, "direction_kinds", "from 1 to 6"),
        ({"longest_time": (10, 2000)}, "longest_time", "to 1,000"),
    ],
)
def test_a_refusal_names_the_input_and_what_can_be_reached(arguments, field, message):
    with pytest.raises(UnreachableError, match=message) as refusal:
        make(**arguments)
    assert refusal.value.field == field


def test_added_directions_and_tools_leave_times_and_precedences_alone():
    plain = generator.Instance(name="line", max_cycle_time=9, times=[1, 2, 3] * 4, precedences=[(2, 1)])
    combined = generator.add_directions_and_tools(plain, frequency_ratio=1, seed=4)
    assert (combined.times, combined.precedences) == (plain.times, plain.precedences)
    assert Counter(combined.tools) == {"T1": 3, "T2": 3, "T3": 3, "T4": 3}


@pytest.mark.parametrize(
    ("stages", "strength"), [(2, 0.5), (2, 0.1), (3, 0.45), (6, 0.75), (None, 0.4), (None, 0.97)]
)
def test_the_arcs_are_estimated_within_a_factor_of_two(stages, strength):
    inputs = generator.Inputs(
        tasks=300, order_strength=strength, time_variability=2, frequency_ratio=0.5, stages=stages
    )
    assert 0.5 < len(generator.generate_from(inputs).precedences) / inputs.estimated_arcs < 2
