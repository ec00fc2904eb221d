import csv
import doctest
import json

import moocore
import networkx as nx
import numpy as np
import pytest
from pymoo.indicators.gd import GD
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.indicators.spacing import SpacingIndicator

import generator
from leaderboard import contest, fronts, indicators, ranking
from leaderboard.fronts import Bounds
from leaderboard.results import read_results
from leaderboard.scoring import SCORE_FIELDS, Attainment, Reference


def test_the_worked_ranking(nine, examples):
    entries = {
        name: read_results((examples / f"{name}.csv").read_bytes(), f"{name}.csv", {"nine": nine}).runs
        for name in ("alpha", "beta", "single")
    }
    rounded = json.loads(json.dumps(contest.rank([nine], entries)), parse_float=lambda x: round(float(x), 9))
    assert rounded == json.loads((examples / "expected-ranking.json").read_text())


def test_the_front_of_all_sequences_is_the_worked_one(nine, examples):
    objectives = generator.evaluate(nine, list(nx.all_topological_sorts(nx.DiGraph(nine.precedences))))
    rows = list(csv.reader((examples / "expected-front.csv").read_text().splitlines()))[1:]
    front = fronts.with_workload_variation(fronts.front(objectives), nine.total_time)
    assert front == pytest.approx(np.array([row[:5] for row in rows], dtype=float))
    normalised = Bounds.of(nine).normalise(fronts.as_points(objectives))
    assert normalised.min() >= 0 and normalised.max() <= 1


@pytest.mark.parametrize("seed", range(20))
def test_the_front_is_the_first_of_each_undominated_point(seed):
    points = np.random.default_rng(seed).integers(0, 4, (60, 4)).tolist()
    undominated = {tuple(p) for p in points if not any(q != p and all(np.less_equal(q, p)) for q in points)}
    assert fronts.front_rows(points).tolist() == [points.index(list(p)) for p in sorted(undominated)]


@pytest.mark.parametrize("seed", range(10))
def test_indicators_agree_with_pymoo_and_moocore_on_random_fronts(seed):
    random = np.random.default_rng(seed)
    bounds = Bounds.of(generator.generate(40, 0.4, 4, 0.4, seed))
    low, high = np.array(bounds.low[:4], dtype=int), np.array(bounds.high[:4], dtype=int)
    runs = [random.integers(low, high + 1, (80, 4)) for _ in range(3)]
    attained = Attainment.of(bounds, runs)
    reference = Reference(bounds, [attained.points, random.integers(low, high + 1, (300, 4))])
    own, best = bounds.normalise(attained.points), bounds.normalise(reference.points)
    volume = HV(ref_point=np.full(5, 1.1))
    mean_volume = np.mean([volume(bounds.normalise(run)) for run in runs])
    score = reference.score(attained)
    assert score["generational_distance"] == pytest.approx(GD(best)(own), abs=1e-12)
    assert score["igd_plus"] == pytest.approx(IGDPlus(best)(own), abs=1e-12)
    assert score["igd_plus"] == pytest.approx(moocore.igd_plus(own, ref=best), abs=1e-12)
    assert score["generational_distance"] == pytest.approx(moocore.igd(best, ref=own), abs=1e-12)
    shared = set(map(tuple, attained.points.tolist())) & set(map(tuple, reference.points.tolist()))
    assert score["pareto_count"] == len(shared)
    assert score["spacing"] == pytest.approx(SpacingIndicator()(own), abs=1e-12)
    assert score["hypervolume"] == pytest.approx(mean_volume / 1.1**5, abs=1e-12)
    assert score["hypervolume_ratio"] == pytest.approx(mean_volume / volume(best), abs=1e-12)


def test_equal_bounds_normalise_to_zero():
    instance = generator.Instance(name="pair", max_cycle_time=5, times=[2, 3])
    assert Bounds.of(instance).normalise(np.array([[0, 0, 5, 1]])).tolist() == [[0, 0, 0, 0, 0]]


def test_values_equal_to_nine_decimals_share_their_weights():
    assert ranking.weights([0.3, 0.1 + 0.2, 0.300000002], higher_is_better=True).tolist() == [1.5, 1.5, 3]


def test_a_scope_ranks_complete_entries_by_their_mean_and_lists_what_others_lack():
    def table(**counts):
        scores = {key: dict.fromkeys(SCORE_FIELDS, 1) | {"pareto_count": n} for key, n in counts.items()}
        return ranking.Table.of(scores)

    result = ranking.standings({"one": table(a=1, b=2, c=3), "two": table(a=5, b=4)})
    # Four tied indicators give 4 × 2 among three entries and 4 × 1.5 among two.
    assert {key: (row["weighted_sum"], row["rank"]) for key, row in result.ranked.items()} == {
        "a": ((8 + 1 + 6 + 2) / 2, 1),
        "b": ((8 + 2 + 6 + 1) / 2, 1),
    }
    assert result.unranked == {"c": ["two"]}
    assert ranking.standings({"one": table(a=1), "two": table()}).ranked == {}


@pytest.mark.parametrize("module", [indicators, ranking])
def test_the_examples_in_the_docstrings(module):
    result = doctest.testmod(module)
    assert result.attempted and not result.failed
