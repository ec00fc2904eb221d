"""Real results files for the site's tests, from short runs."""

from functools import cache

import generator
from leaderboard.results import write_results
from leaderboard.solvers import solve


@cache
def curated(slug):
    return generator.suite(slug).generate()


@cache
def results(seed=1, *, slug="phase2", prefix="", evaluations=30, runs=1):
    """CSV from random search on the instances of a set whose names start with `prefix`."""
    instances = [each for each in curated(slug) if each.name.startswith(prefix)]
    solved = [solve(each, "random", runs=runs, evaluations=evaluations, seed=seed) for each in instances]
    return write_results([run for each in solved for run in each], "csv")


def with_a_backward_sequence(data, line):
    lines = data.decode().splitlines()
    start, _, sequence = lines[line - 1].rpartition(",")
    lines[line - 1] = f"{start},{' '.join(reversed(sequence.split()))}"
    return "\n".join(lines).encode()
