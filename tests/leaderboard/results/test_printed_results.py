"""Stations as programs print them, and counts of evaluations."""

import json

import pytest

from leaderboard.results import Refusal, read_results
from tests.leaderboard.results.test_solvers_files import SIX
from tests.support import MISREAD

ORDER = [1, 2, 3, 4, 5, 6]


def read(text):
    return read_results(text.encode(), "six.txt", SIX)


@pytest.mark.parametrize(
    "name",
    [
        "station-underscore.txt",
        "station-number-first.txt",
        "station-arrow.txt",
        "station-list-column.csv",
        "units-row-results.csv",
    ],
)
def test_a_sample_gives_its_sequence_with_a_note(name):
    upload = read((MISREAD / name).read_text())
    assert [run.sequences.tolist() for run in upload.runs] == [[ORDER]] and upload.notes


@pytest.mark.parametrize(
    "line",
    [
        "Estación {n}: {commas} (tiempo 10)",
        "工位{n}：{spaces}",
        "WS-{n} | {spaces} | 10 | 95%",
        "Station {n} (load 10): {commas}",
        "Station #{n}: load=10, tasks=[{commas}], idle=0",
        "Workstation {n}: Tasks: {commas}  Total time: 10.5",
        "Station {n} [{commas}] 10",
        "Station {n} => ({commas}) 10 s",
        "Istasyon {n} - {spaces} -> 10s",
        "{n}) {commas}",
        "{n}. {{{commas}}}",
        "station {n}: {timed}",
        "S{n}: {named}",
    ],
)
def test_stations_under_any_label_and_beside_any_figures(line):
    def printed(n, tasks):
        forms = {
            "spaces": ("{}", " "),
            "commas": ("{}", ", "),
            "timed": ("{}(4)", " "),
            "named": ("T{}", " "),
        }
        return line.format(
            n=n, **{k: mark.join(map(form.format, tasks)) for k, (form, mark) in forms.items()}
        )

    text = "\n".join(printed(n, tasks) for n, tasks in enumerate([[1, 2], [3, 4, 5], [6]], 1))
    assert [run.sequences.tolist() for run in read(text).runs] == [[ORDER]]
    with pytest.raises(Refusal):
        read(text.replace("6", "5"))


def test_numbered_lines_that_are_whole_sequences_stay_sequences():
    assert read("1: 1 2 3 4 5 6\n2: 2 1 3 4 5 6").runs[0].sequences.tolist() == [ORDER, [2, 1, 3, 4, 5, 6]]


@pytest.mark.parametrize(
    "text",
    [
        (MISREAD / "n-eval.csv").read_text(),
        json.dumps([{"run": 1, "n_eval": count, "sequence": ORDER} for count in (100, 300, 1000)]),
        json.dumps({"run": 1, "evaluations": [100, 300, 1000], "sequences": [ORDER] * 3}),
        "evaluations,task,position\n" + "".join(f"{n},{t},{t}\n" for n in (100, 300, 1000) for t in ORDER),
    ],
    ids=range(4),
)
def test_counts_that_change_within_a_run_are_its_history(text):
    upload = read(text)
    assert (upload.runs[0].history, upload.runs[0].evaluations) == ([100, 300, 1000], None)
    assert "found_after" in " ".join(upload.notes)


def test_a_column_of_counts_is_a_history_for_all_runs_or_a_budget_for_all():
    def runs(*counts):
        rows = [f"{run},{count},1 2 3 4 5 6" for run, count in zip((1, 1, 1, 2), counts, strict=True)]
        return [
            (run.evaluations, run.history)
            for run in read("\n".join(["run,evaluations,sequence", *rows])).runs
        ]

    assert runs(5, 5, 9, 7) == [(None, [5, 5, 9]), (None, [7])]
    assert runs(9, "", 9, 7) == [(9, [None] * 3), (7, [None])]
    assert read((MISREAD / "thousands-point.csv").read_text()).runs[0].evaluations == 2500
