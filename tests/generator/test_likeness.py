"""Instances like a given product."""

import csv
from dataclasses import replace

import networkx as nx
import pytest
from scipy import stats

import generator
from generator import Instance, UnreachableError
from generator.formats import write_instance
from tests.generator.graphs import measured


@pytest.fixture(scope="module")
def product():
    made = generator.generate(60, 0.5, 20, 0.5, 9, chain_share=0.3, times="bimodal", direction_kinds=3)
    words = {"labels": [f"secret{task}" for task in range(60)], "tools": [f"secret-{t}" for t in made.tools]}
    return replace(made, name="secret", generator=None, **words)


def test_every_graph_of_scholl_has_a_twin_with_times_of_a_like_shape(classic_data):
    rows = list(csv.DictReader((classic_data / "scholl" / "graphs.csv").read_text().splitlines()))
    assert len(rows) == 25
    for row in rows:
        product = generator.read_instance(classic_data / "scholl" / row["file"], cycle_time=row["longest"])
        twin = generator.generate_from(generator.like(product).inputs)
        own, other = measured(twin), measured(product)
        slack = {"order_strength": 0.03, "chain_share": 0.08, "mean_predecessors": 0.25}
        for name, most in (slack | {"depth": other["depth"] / 4}).items():
            assert abs(own[name] - other[name]) <= most, (row["name"], name)
        assert (min(twin.times), max(twin.times)) == (min(product.times), max(product.times))
        assert twin.total_time == pytest.approx(product.total_time, rel=0.1)
        assert stats.skew(twin.times) == pytest.approx(stats.skew(product.times), abs=0.5)


def test_twins_come_from_the_measures_alone(product):
    inputs, notes = generator.like(product)
    assert notes == []
    backward = [(61 - before, 61 - after) for before, after in product.precedences]
    renumbered = replace(product, precedences=backward, times=product.times[::-1], labels=None, name="other")
    assert generator.like(renumbered).inputs == inputs
    twins = list(generator.generate_many(inputs, 5))
    assert len({twin.precedences for twin in twins}) == 5
    for twin in twins:
        assert b"secret" not in write_instance(twin).data
        assert not nx.is_isomorphic(twin.to_networkx(), product.to_networkx())
        assert len(set(twin.directions)) == 3
        assert twin.tool_frequency_ratio == product.tool_frequency_ratio


def test_what_the_user_gives_replaces_what_was_measured(product):
    larger, _ = generator.like(product, tasks=120, times="middle", frequency_ratio=0.8, modules=2, seed=5)
    assert (larger.stages, larger.time_variability, larger.seed) == (2 * product.structure.depth, 4, 5)
    assert larger.asked["tool_frequency_ratio"] == 0.8
    assert generator.like(product, time_variability=300).inputs.time_variability == 300
    with pytest.raises(UnreachableError, match="the seed"):
        generator.like(product, seed=-1)


def test_whatever_cannot_be_matched_is_named():
    seven = [f"way{task % 7}" for task in range(21)]
    odd = Instance(name="odd", max_cycle_time=10**9, times=[10**8, 10**7, 1] * 7, directions=seven)
    inputs, notes = generator.like(odd)
    assert (inputs.max_cycle_time, inputs.direction_kinds, inputs.order_strength) == (10**6, 3, 0)
    assert notes == [
        "the times are scaled to the cycle time 1,000,000",
        "the product has 7 kinds of direction; the instances get 3 kinds at a frequency ratio of 1",
        "the product has no tools; the instances get 4 kinds at a frequency ratio of 0.4",
    ]


def test_a_dense_product_with_no_chains_keeps_its_depth():
    dense = generator.generate(200, 0.7, 4, 0.4, stages=4)
    inputs, notes = generator.like(dense)
    assert dense.structure.mean_predecessors > 10
    assert (inputs.stages, inputs.targets, len(notes)) == (4, None, 3)


@pytest.mark.parametrize("tasks", [2, 3, 4, 5])
@pytest.mark.parametrize("is_chain", [False, True])
def test_the_smallest_products_have_twins_and_a_warning(tasks, is_chain):
    arcs = [(task, task + 1) for task in range(1, tasks)] * is_chain
    inputs, notes = generator.like(Instance(name="a", max_cycle_time=1, times=[1] * tasks, precedences=arcs))
    assert generator.generate_from(inputs).order_strength == is_chain
    assert "may equal the product's" in notes[-1]
