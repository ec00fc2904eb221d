import random
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import generator
from generator import InfeasibleError, InputError, evaluate

GOOD = [2, 3, 6, 1, 5, 8, 4, 7, 9]


def by_definition(instance, sequence):
    loads = [sum(instance.times[t - 1] for t in s) for s in generator.split_into_stations(instance, sequence)]
    changes = [
        sum(kinds[a - 1] != kinds[b - 1] for a, b in pairwise(sequence))
        for kinds in (instance.directions, instance.tools)
    ]
    return [*changes, max(loads), len(loads), sum(max(loads) - load for load in loads) / len(loads)]


def test_one_sequence_by_hand(nine):
    assert generator.split_into_stations(nine, GOOD) == [[2, 3], [6, 1, 5], [8, 4], [7, 9]]
    assert evaluate(nine, GOOD).tolist() == [3, 6, 12, 4, 1.5]


def test_all_284_sequences_follow_the_definitions(nine):
    sequences = list(nx.all_topological_sorts(nx.DiGraph(nine.precedences)))
    assert len(sequences) == 284
    assert evaluate(nine, sequences) == pytest.approx(np.array([by_definition(nine, s) for s in sequences]))


def test_a_permutation_is_accepted_exactly_when_it_respects_every_arc(nine):
    shuffler, verdicts = random.Random(1), set()
    for _ in range(300):
        sequence = GOOD.copy()
        sequence.insert(shuffler.randrange(9), sequence.pop(shuffler.randrange(9)))
        feasible = all(sequence.index(a) < sequence.index(b) for a, b in nine.precedences)
        verdicts.add(feasible)
        assert np.isnan(generator.objectives.evaluate_leniently(nine, [sequence])).all() != feasible
        assert (generator.why_infeasible(nine, sequence) is None) == feasible
    assert verdicts == {True, False}


def test_without_directions_and_tools_nothing_changes(nine):
    assert evaluate(replace(nine, directions=None, tools=None), GOOD).tolist() == [0, 0, 12, 4, 1.5]


@pytest.mark.parametrize("kind", [np.uint8, np.int16, np.int32, np.uint64, np.float32, object])
def test_any_numeric_type_and_layout(nine, kind):
    batch = np.asfortranarray(np.array([GOOD, GOOD], dtype=kind))
    assert evaluate(nine, batch).tolist() == [[3, 6, 12, 4, 1.5]] * 2


@pytest.mark.parametrize(
    ("sequence", "cause"),
    [
        ([2, 3, 6, 1, 8, 5, 4, 7, 9], "task 8 comes before its predecessor 5"),
        ([2, 3, 6, 1, 5, 8, 4, 7, 7], "task 7 appears twice"),
        ([2, 3, 6, 1, 5, 8, 4, 7, 0], "there is no task 0"),
        ([2, 3, 6, 1, 5, 8, 4, 7, 2**32 + 9], "there is no task 4294967305"),
        ([2, 3, 6, 1, 5, 8, 4, 7, 9.5], "9.5 is not a task id"),
        ([2, 3, 6, 1, 5, 8, 4, 7, float("nan")], "nan is not a task id"),
        ([2, 3, 6, 1, 5, 8, 4, 7], "has 8 of the 9 tasks; task 9 is missing"),
    ],
)
def test_an_infeasible_row_is_named_with_its_cause(nine, sequence, cause):
    with pytest.raises(InfeasibleError, match=f"sequence 2: .*{cause}"):
        evaluate(nine, [GOOD, sequence])


def test_no_rows_give_no_objectives_and_other_shapes_are_refused(nine):
    assert evaluate(nine, []).shape == (0, 5)
    with pytest.raises(InputError, match="shape"):
        evaluate(nine, [[GOOD]])


def test_threads_give_the_same_values_and_find_the_same_row(nine):
    batch = np.tile([GOOD, list(range(1, 10))], (60_000, 1))
    assert np.array_equal(evaluate(nine, batch, threads=3), evaluate(nine, batch, threads=1))
    batch[100_000] = GOOD[::-1]
    with pytest.raises(InfeasibleError) as refusal:
        evaluate(nine, batch, threads=3)
    assert refusal.value.row == 100_000


@pytest.mark.parametrize("sequence", [range(9), [1, 1, 1], [1, 2, 3], range(9, 0, -1)])
def test_only_a_solution_is_split_into_stations(nine, sequence):
    with pytest.raises(generator.InfeasibleError):
        generator.split_into_stations(nine, sequence)
