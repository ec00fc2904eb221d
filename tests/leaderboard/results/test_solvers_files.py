"""Results as solvers write them."""

import json
import zipfile

import pytest

import generator
from leaderboard.results import Refusal, read_results
from leaderboard.results.folders import file_or_folder
from leaderboard.tracks import STANDARD
from tests.support import MISREAD

SIX = {"six": generator.read_instance(MISREAD / "six.csv")}
A, B = [1, 2, 3, 4, 5, 6], [2, 1, 4, 3, 5, 6]
a, b = "1 2 3 4 5 6", "2 1 4 3 5 6"


def read(data, name="six.txt", **options):
    upload = read_results(data.encode() if isinstance(data, str) else data, name, SIX, **options)
    return [run.sequences.tolist() for run in upload.runs], " ".join(upload.notes)


def by_task(sequence, stations, start=""):
    return "".join(f"{start}{task},{station}\n" for task, station in zip(sequence, stations, strict=True))


@pytest.mark.parametrize(
    ("name", "expected", "note"),
    [
        (
            "runs-between-blank-lines.txt",
            read((MISREAD / "runs-numbered.csv").read_bytes())[0],
            "to separate runs",
        ),
        ("position-column.txt", [[B]], "taken as the positions"),
        ("task-and-station.csv", [[A]], "gives the same stations"),
        ("station-per-line.txt", [[A]], "gives the same stations"),
        ("jmetal-study.zip", [[[1, 3, 2, 4, 5, 6], B]] * 2, "count from 0"),
    ],
)
def test_a_file_is_read_as_its_author_meant_it(name, expected, note):
    runs, notes = read((MISREAD / name).read_bytes(), name)
    assert runs == expected and note in notes


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{a}\n\n{b}\n\n{a}\n\n", [[A, B, A]]),
        (f"Results\n\n{a}\n{b}\n\n\n{b}\n\n", [[A, B], [B]]),
        (f"instance,sequence\n\nsix,{a}\nsix,{b}\n,\nsix,{b}\n", [[A, B], [B]]),
        (f"instance,sequence\nsix,{a}\n\nsix,{b}\n\n", [[A, B]]),
        (f"run,sequence\n1,{a}\n1,{b}\n\n1,{b}\n", [[A, B, B]]),
        (f"Run 1: {a}\nRun 2: {b}\nRun 2: {a}\n", [[A], [B, A]]),
        (f"Solution 1: {a}\nSolution 2: {b}\n", [[A, B]]),
        (f",id,sequence\n0,1,{a}\n1,2,{b}\n", [[A, B]]),
        ("position,task\n" + "".join(f"{B.index(task) + 1},{task}\n" for task in A), [[B]]),
        ("Task,Station\n" + by_task(A, "112223") + by_task(B, "112223"), [[A, B]]),
        ("run,task,station\n" + by_task(A, "112223", "1,") + by_task(B, "112223", "2,"), [[A], [B]]),
        ("task,station\n" + by_task([6, 3, 4, 5, 1, 2], "322211"), [[A]]),
        ("station,tasks,load\n1,2 1,10\n2,4 3 5,10\n3,6,7\n", [[B]]),
        (
            "Solution 1\nWS1: 1 2 (load 10)\nWS2: 3 4 5\nWS3: 6\n\n"
            "Solution 2\nWS1: 2 1\nWS2: 4 3 5\nWS3: 6\n",
            [[A, B]],
        ),
    ],
    ids=range(14),
)
def test_runs_and_solutions_are_told_apart(text, expected):
    assert read(text)[0] == expected


def test_a_file_named_after_one_run_stays_one():
    runs, notes = read(f"{a}\n{b}\n\n{b}\n", "six_run2.txt")
    assert runs == [[A, B, B]] and "were not taken to separate runs" in notes


@pytest.mark.parametrize(
    "text",
    ["task,station\n" + by_task(A, "122334"), "sequence\n1 | 2 3 | 4 5 | 6\n", "S1: 1 S2: 2 3 S3: 4 5 S4: 6"],
)
def test_a_note_says_when_filling_changes_the_users_stations(text):
    runs, notes = read(text)
    assert (
        runs == [[A]]
        and "changes your stations" in notes
        and "station 1 gets 2 tasks where you have 1" in notes
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"Lauf,sequence\n1,{a}\n1,{b}\n2,{a}\n", "'Lauf' may tell runs apart"),
        (f"Lauf,sequence\n1,{a}\n2,{b}\n", "'Lauf' may tell runs apart"),
        (f"semilla,sequence\n42,{a}\n42,{b}\n7,{a}\n7,{b}\n", "'semilla' may tell runs apart"),
        (f",sequence\n1,{a}\n1,{b}\n2,{a}\n", "a column with no heading may tell runs apart"),
        (json.dumps([{"lauf": n, "sequence": A} for n in (1, 1, 2)]), "'lauf' may tell runs apart"),
        ("Lauf,task,station\n" + by_task(A, "112223", "1,") + by_task(B, "112223", "2,"), "'Lauf' may tell"),
        (f"{a}\n{b}\n\n" * 6, "track allows, since blank lines separate runs"),
        ("1 1 2 2 2 3", "if these are the stations of the tasks"),
        ("Station 1: 1 2\n3 4 5\nStation 2: 6\n", "line 2: this line may hold tasks"),
        ("task,station\n" + by_task(A[:5], "11222"), "task 6 is missing"),
    ],
    ids=range(10),
)
def test_what_could_be_a_run_or_a_task_is_not_ignored(text, cause):
    with pytest.raises(Refusal, match=cause):
        read(text, track=STANDARD)


def test_a_jmetal_study_is_read_from_its_folder_one_algorithm_at_a_time(tmp_path):
    zipfile.ZipFile(MISREAD / "jmetal-study.zip").extractall(tmp_path)
    folder = tmp_path / "data" / "NSGAII" / "six"
    (folder / "VAR2.csv").write_text("0,1,2,3,4,5\n1,0,3,2,4,5\n")
    for name in ("FUN0.csv", "HV", "IGD+", "BEST_HV_VAR.csv", "../../../QualityIndicatorSummary.csv"):
        (folder / name).write_text("1,0,3,2,4,5\n")
    runs, notes = read(*file_or_folder(tmp_path))
    assert (len(runs), runs[2]) == (3, [A, B]) and "only the VAR files of a study" in notes
    (other := tmp_path / "data" / "SPEA2" / "six").mkdir(parents=True)
    (other / "VAR7.csv").write_text("1,0,3,2,4,5\n")
    with pytest.raises(Refusal, match="holds the algorithms NSGAII, SPEA2"):
        read(*file_or_folder(tmp_path))
    assert read(*file_or_folder(other.parent))[0] == [[B]]
