"""Measuring the structure of a graph, and generating a graph of a given structure."""

import csv
import math
from collections import Counter
from dataclasses import replace
from statistics import mean, pstdev

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import generator
from generator import Inputs, Instance, UnreachableError, shaping
from generator.formats import write_instance
from generator.generation import achieved, recorded_inputs
from generator.stream import Stream
from tests.generator.graphs import measured

seeds = st.integers(0, 2**32 - 1)
FOUR = {"tasks": 40, "order_strength": 0.4, "time_variability": 4, "frequency_ratio": 0.4}


def inputs(**changes):
    return Inputs(**FOUR | changes)


def make(**changes):
    return generator.generate_from(inputs(**changes))


def with_arcs(tasks, arcs):
    return Instance(name="graph", max_cycle_time=1, times=[1] * tasks, precedences=arcs)


def test_the_measures_of_a_graph_that_can_be_checked_by_eye():
    # 1 → 2 and 3 lead to the bottleneck 4, which splits into 5 and 6 → 7. 8 is alone, and 1 → 7 is implied.
    structure = with_arcs(8, [(1, 2), (2, 4), (3, 4), (4, 5), (4, 6), (6, 7), (1, 7)]).structure
    assert (structure.chain_tasks, structure.bottleneck_tasks) == ({1, 2, 6, 7}, {4})
    assert list(structure.measures.values()) == pytest.approx([0.5, 1, 0.75, 5, 8 / 9, 8 / 9])


@given(st.integers(2, 14), st.lists(st.tuples(st.integers(1, 14), st.integers(1, 14)), max_size=25))
def test_the_measures_of_any_graph_are_those_of_networkx(tasks, pairs):
    instance = with_arcs(tasks, [(a, b) for a, b in pairs if tasks >= a > b])
    assert {"order_strength": instance.order_strength, **instance.structure.measures} == measured(instance)


def test_the_measures_are_those_that_otto_otto_and_scholl_published(classic_data):
    rows = csv.DictReader((classic_data / "otto-details.csv").read_text().splitlines())
    published = {row["instance"]: row for row in rows}
    files = list((classic_data / "otto").iterdir())
    assert len(files) >= 11
    for path in files:
        instance = generator.read_instance(path)
        found = instance.structure.measures
        found["bottleneck_share"] = found.pop("bottlenecks") / instance.tasks
        found["tasks_per_stage"] = instance.tasks / found.pop("depth")
        assert found == pytest.approx({name: float(published[path.stem][name]) for name in found}, abs=0.0011)


@settings(max_examples=80)
@given(
    st.integers(24, 90),
    st.integers(30, 75),
    st.fixed_dictionaries(
        {"chain_share": st.integers(0, 50)},
        optional={
            "bottlenecks": st.integers(0, 2),
            "mean_predecessors": st.integers(110, 135),
            "modules": st.integers(1, 3),
            "stages": st.integers(40, 55),
        },
    ),
    seeds,
)
def test_a_structure_like_that_of_real_products_is_met(tasks, percent, asked, seed):
    asked = {
        name: v / 100 if name in ("chain_share", "mean_predecessors") else v for name, v in asked.items()
    }
    if "stages" in asked:
        asked["stages"] = round(asked["stages"] / 100 * tasks * math.sqrt(percent / 100))
    wanted = inputs(tasks=tasks, order_strength=percent / 100, seed=seed, **asked)
    instance = generator.generate_from(wanted)
    found = measured(instance)
    assert achieved(instance).items() >= found.items()
    # No chain has a single task, so a share near one task may be a whole task off.
    chain_slack = (1 if asked["chain_share"] * tasks < 1.5 else 0.5) / tasks
    slack = {
        "order_strength": 0.01,
        "chain_share": max(0.01, chain_slack),
        "mean_predecessors": max(0.02, 0.5 / tasks),
    }
    for name in wanted.asked.keys() & found.keys():
        assert abs(found[name] - wanted.asked[name]) <= slack.get(name, 0) + 1e-12, name
    assert found["mean_predecessors"] == len(instance.precedences) / tasks
    assert instance.graph.stages() == sorted(instance.graph.stages())
    assert recorded_inputs(instance) == wanted


@given(st.integers(30, 80), st.integers(1, 8), st.integers(30, 80), seeds)
def test_a_module_leads_to_one_last_task_which_alone_is_joined_to_other_modules(tasks, count, percent, seed):
    wanted = inputs(tasks=tasks, order_strength=percent / 100, modules=count, seed=seed)
    instance = generator.generate_from(wanted)
    graph, modules = instance.to_networkx(), generator.modules_of(instance)
    assert achieved(instance)["modules"] == len(set(modules)) == count
    assert [degree for _, degree in graph.out_degree].count(0) == 1
    for module in set(modules):
        own = graph.subgraph(task for task in graph if modules[task - 1] == module)
        (last,) = (task for task, degree in own.out_degree if not degree)
        assert len(nx.ancestors(own, last)) == len(own) - 1 >= 1
        assert {before for before, _ in nx.edge_boundary(graph, own)} <= {last}


def test_the_modules_of_an_edited_or_foreign_graph_are_unknown(nine):
    made = make(modules=3)
    for instance in (nine, replace(made, precedences=made.precedences[1:])):
        with pytest.raises(generator.InputError, match="are unknown"):
            generator.modules_of(instance)


def sharing(words, modules):
    """The tasks that have the commonest kind of their module."""
    counts = Counter(zip(modules, words, strict=True))
    return sum(max(n for (own, _), n in counts.items() if own == module) for module in set(modules))


@given(st.integers(0, 100), st.integers(2, 6), seeds)
def test_cohesion_goes_its_share_of_the_way_and_changes_nothing_else(percent, count, seed):
    plain = inputs(tasks=70, modules=count, seed=seed)
    none, some, whole = (
        generator.generate_from(replace(plain, module_cohesion=value)) for value in (None, percent / 100, 1)
    )
    modules = generator.modules_of(none)
    assert (some.precedences, some.times) == (none.precedences, none.times)
    for noun in ("direction", "tool"):
        words = [getattr(each, f"{noun}s") for each in (none, some, whole)]
        assert Counter(words[0]) == Counter(words[1])
        low, found, high = (sharing(each, modules) for each in words)
        assert achieved(some)[f"{noun}_cohesion"] == (found - low) / (high - low)
        assert -0.5 <= found - low - percent / 100 * (high - low) <= 1.5


def test_whole_cohesion_makes_most_of_a_module_alike_and_one_kind_has_none():
    wanted = inputs(tasks=120, modules=8, module_cohesion=1, tool_kinds=1, tool_frequency_ratio=1)
    instance = generator.generate_from(wanted)
    assert sharing(instance.directions, generator.modules_of(instance)) >= 0.8 * 120
    assert achieved(instance)["tool_cohesion"] is None


@pytest.mark.parametrize(
    ("shape", "variability", "peaks"),
    [
        ("bottom", 20, [(1, 100, 100)]),
        ("middle", 4, [(1, 500, 120)]),
        ("bimodal", 30, [(0.85, 100, 150), (0.15, 500, 50)]),
        ("bimodal", 4, [(0.85, 100, 150), (0.15, 500, 50)]),
    ],
)
@pytest.mark.parametrize("scale", [1, 50])
def test_times_follow_their_normal_distributions_between_the_two_limits(shape, variability, peaks, scale):
    instance = make(tasks=500, times=shape, time_variability=variability, max_cycle_time=1000 * scale)
    times = [time / scale for time in instance.times]
    cut = [
        (share, stats.truncnorm((min(times) - middle) / sd, (max(times) - middle) / sd, middle, sd))
        for share, middle, sd in peaks
    ]
    assert stats.kstest(times, lambda x: sum(share * each.cdf(x) for share, each in cut)).statistic < 0.01
    assert instance.time_variability == variability


def test_the_peak_at_the_bottom_is_that_of_a_published_instance(classic_data):
    theirs = generator.read_instance(classic_data / "otto" / "instance_n=1000_1.txt").times
    ours = make(tasks=1000, times="bottom", time_variability=20).times
    assert (mean(ours), pstdev(ours)) == pytest.approx((mean(theirs), pstdev(theirs)), rel=0.05)


def test_each_new_input_changes_its_own_part_alone_and_uniform_times_are_version_1():
    plain, shaped, timed = make(), make(chain_share=0.3), make(times="bottom")
    assert (shaped.times, shaped.directions, shaped.tools) == (plain.times, plain.directions, plain.tools)
    assert (timed.precedences, timed.directions) == (plain.precedences, plain.directions)
    assert write_instance(make(times="uniform")) == write_instance(plain)
    added = generator.add_directions_and_tools(plain, frequency_ratio=0.5)
    assert [each.generator["version"] for each in (plain, added, shaped, timed)] == [1, 1, 2, 2]


def test_a_seed_whose_search_fails_gets_another_graph_that_meets_the_inputs(monkeypatch):
    wanted = inputs(chain_share=0.3, bottlenecks=1, mean_predecessors=1.25, stages=12, modules=3)
    failed = shaping.search(wanted.targets, shaping.example(wanted.targets), Stream(1), 0, mixing=0)
    monkeypatch.setattr(shaping, "_best_search", lambda *_, **__: failed._replace(miss=1))
    made = list(generator.generate_many(wanted, 3))
    for found in map(measured, made):
        assert [found[name] for name in ("chain_share", "bottlenecks", "depth")] == [0.3, 1, 12]
    assert not nx.is_isomorphic(made[0].to_networkx(), made[1].to_networkx())


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"bottlenecks": 13}, "bottlenecks", "40 tasks hold at most 12"),
        ({"chain_share": 1, "bottlenecks": 2}, "chain_share", "at most 0.950"),
        ({"chain_share": 1.5}, "chain_share", "from 0 to 1"),
        ({"order_strength": 0, "mean_predecessors": 1}, "mean_predecessors", "at most 0.000"),
        ({"chain_share": 0.3, "stages": 39}, "order_strength", "from 0.950 to 0.999"),
        ({"mean_predecessors": 0.3}, "mean_predecessors", "The nearest that it found has an order"),
        ({"modules": 21}, "modules", "from 1 to 20"),
        ({"module_cohesion": 0.5}, "module_cohesion", "two modules or more"),
        ({"times": "normal"}, "times", "uniform, bottom, middle, bimodal"),
        ({"times": ["bottom"]}, "times", "uniform, bottom, middle, bimodal"),
        ({"times": "bottom", "time_profile": [500] * 11}, "times", "not both"),
        ({"time_profile": [1, 2]}, "time_profile", "11 numbers"),
        ({"time_profile": [*range(10), 3]}, "time_profile", "number 11 of the rising profile"),
    ],
)
def test_what_cannot_be_reached_is_refused_before_any_instance_is_made(changes, field, words):
    with pytest.raises(UnreachableError, match=words) as refusal:
        inputs(**changes)
    assert refusal.value.field == field


def test_a_class_refuses_a_kind_of_graph_that_is_out_of_reach_at_once():
    from generator import UnreachableError, realistic

    with pytest.raises(UnreachableError):
        realistic.CLASSES["n30r1"].inputs(realistic.GraphKind(30, 100, 300, 20), seed=1)
