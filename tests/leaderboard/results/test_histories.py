"""`found_after` in each format that can hold it."""

import json

import numpy as np
import pytest

from leaderboard import solve
from leaderboard.results import Refusal, write_results
from leaderboard.tracks import STANDARD

A, B = [2, 1, 5, 3, 6, 4, 8, 7, 9], [1, 3, 2, 4, 6, 5, 7, 8, 9]
TEXT_A, TEXT_B = (" ".join(map(str, each)) for each in (A, B))


def table(first, second, evaluations=""):
    rows = (f"nine,{evaluations},{count},{text}" for count, text in ((first, TEXT_A), (second, TEXT_B)))
    return "\n".join(["instance,evaluations,found_after,sequence", *rows])


def test_every_format_gives_the_same_history(read, save):
    by_task = "".join(
        f"{count},{place},{task}\n"
        for count, tasks in ((1200, A), (7, B))
        for place, task in enumerate(tasks, 1)
    )
    lines = (json.dumps({"run": 1, "foundAfter": n, "sequence": tasks}) for n, tasks in ((1200, A), (7, B)))
    files = {
        "results.csv": table(1200, 7),
        "nine.csv": f"Sequence;Found after\n{TEXT_A};1,200\n{TEXT_B};7.0",
        "nine.txt": "found_after,position,task\n" + by_task,
        "nine.json": json.dumps({"sequences": [A, B], "found_after": [1200, 7]}),
        "nine.jsonl": "\n".join(lines),
        "nine.xlsx": save.xlsx({"Sheet1": [["found_after", "sequence"], [1200, TEXT_A], [7, TEXT_B]]}),
        "nine.mat": save.mat(sequences=np.array([A, B], float), found_after=np.array([[1200.0], [7.0]])),
        "nine.npz": save.npz(sequences=[A, B], found_after=[1200, 7]),
    }
    for name, data in files.items():
        (run,) = read(data, name).runs
        assert (run.sequences.tolist(), run.history) == ([A, B], [1200, 7]), name


def test_stacked_runs_keep_their_own_histories(read, save):
    stacked, counts = np.array([[A, B], [B, A]]), np.array([[1, 2], [3, 4]])
    files = {
        "nine.npz": save.npz(sequences=stacked, found_after=counts),
        "nine.mat": save.mat(sequences=np.moveaxis(stacked, 0, 2), found_after=counts.T),
    }
    for name, data in files.items():
        assert [run.history for run in read(data, name).runs] == counts.tolist(), name


@pytest.mark.parametrize("format", ["json", "csv"])
def test_what_is_written_is_read_back(read, nine, format):
    runs = solve(nine, "moga", runs=2, evaluations=400, history=True)[:1]
    runs += solve(nine, "moga", runs=2, evaluations=400)[1:]
    again = read(write_results(runs, format), f"results.{format}").runs
    assert [(r.sequences.tolist(), r.history) for r in again] == [
        (r.sequences.tolist(), r.history) for r in runs
    ]


@pytest.mark.parametrize(
    ("data", "line", "cause"),
    [
        (table(5, 0), 3, "a whole number from 1, not '0'"),
        (table(-1, 5), 2, "a whole number from 1"),
        (table(5, 2.5), 3, "a whole number from 1"),
        (table(5, 10_001), 3, "the standard track allows 10,000"),
        (table(501, 5, 500), 2, "run 1 of nine declares only 500"),
        (table(5, ""), 2, "for 1 of its 2 sequences"),
        (
            f'{{"instance": "nine",\n"found_after": [5],\n"sequences": {[A, B]}}}',
            2,
            "1 values for 2 sequences",
        ),
        (
            f'{{"instance": "nine", "sequences": {[A, B]}, "found_after": [5,\n0]}}',
            2,
            "a whole number from 1",
        ),
    ],
)
def test_a_history_out_of_range_is_refused_with_its_line(problems, data, line, cause):
    (problem,) = problems(data, track=STANDARD)
    assert problem.line == line
    assert cause in problem.cause


def test_a_vector_of_another_length_is_refused(read, save):
    with pytest.raises(Refusal, match="3 values for 2 sequences"):
        read(save.npz(sequences=[A, B], found_after=[1, 2, 3]), "nine.npz")
