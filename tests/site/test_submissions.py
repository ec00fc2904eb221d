import json

import pytest

from tests.results import results, with_a_backward_sequence
from tests.site.helpers import API, board, file, get, work
from tests.support import EXAMPLES
from tpgweb.jobs import tasks
from tpgweb.jobs.models import Job
from tpgweb.standings import audit
from tpgweb.submissions import names
from tpgweb.submissions.models import Entry, Result, Submission, UploadedFile

ALPHA, BETA, SINGLE = ((EXAMPLES / f"{name}.csv").read_bytes() for name in ("alpha", "beta", "single"))
EXPECTED = json.loads((EXAMPLES / "expected-ranking.json").read_text())["instances"]["nine"]


def test_the_sites_board_is_the_worked_ranking(worked):
    rows = json.loads(json.dumps(board()["entries"]), parse_float=lambda text: round(float(text), 9))
    assert [row["algorithm"] for row in rows] == ["alpha", "single", "beta"]
    assert {row["algorithm"]: {key: row[key] for key in EXPECTED["alpha"]} for row in rows} == EXPECTED
    assert not UploadedFile.objects.exists()


@pytest.mark.parametrize("path", sorted((EXAMPLES / "as-saved").iterdir()), ids=lambda path: path.name)
def test_a_file_as_saved_scores_as_the_clean_one(ada, path):
    ada.enter(path.read_bytes(), filename=path.name)
    assert board()["entries"][0]["hypervolume"] == pytest.approx(EXPECTED["alpha"]["hypervolume"], abs=1e-9)


def test_the_example_file_is_accepted_and_ranked_in_all_classes(ada):
    ranks = ada.submit(get("submissions/example"))["ranks"]
    assert sum(row["set"] == "phase2" and row["rank"] == 1 and len(row["class"]) == 4 for row in ranks) == 25


def test_one_infeasible_sequence_refuses_the_whole_upload(ada):
    ada.enter(results(1))
    before = board("phase2")
    refused = ada.submit(with_a_backward_sequence(results(2), line=40), filename="mine.csv")
    (problem,) = refused["problems"]
    assert (refused["status"], problem["file"], problem["line"]) == ("failed", "mine.csv", 40)
    assert "comes before its predecessor" in problem["cause"]
    assert board("phase2") == before


def test_an_entry_is_ranked_where_it_is_complete_and_listed_with_what_it_lacks(ada):
    ada.enter(results(slug="core", prefix="g1d1"))
    ranked = {
        (slug, scope)
        for slug in ("core", "phase2")
        for scope in ("g1d1", "g1d2", "g1", "all")
        if board(slug, **{"class": scope})["entries"]
    }
    assert ranked == {("core", "g1d1"), ("phase2", "g1d1")}
    assert board("phase2", **{"class": "g1"})["unranked"][0]["lacks"] == [f"g1d{d}-01" for d in (2, 3, 4, 5)]


def test_uploading_an_instance_again_replaces_its_runs_alone(ada):
    first = ada.enter(results(prefix="g1d1"), "Mine")
    ada.enter(ALPHA, "Mine")
    again = ada.submit(SINGLE, "  MINE ")
    assert again["entry_id"] == first and "replaced" in again["notes"][-1]
    assert board()["entries"][0]["front_size"] == 1
    assert board("phase2", **{"class": "g1d1"})["count"] == 1
    assert audit.differences() == []


def test_the_later_upload_stands_whichever_is_scored_first(ada):
    ada.upload(ALPHA)
    later = ada.upload(SINGLE).json()["id"]
    tasks.run_job(str(Submission.objects.get(id=later).job_id))
    work()
    assert board()["entries"][0]["front_size"] == 1


def test_tracks_have_their_own_boards_and_limits_and_share_only_the_best_known_front(ada):
    six_runs = b"instance,run,sequence\n" + b"".join(b"nine,%d,2 3 6 1 5 8 4 7 9\n" % n for n in range(1, 7))
    assert "runs" in ada.submit(six_runs)["problems"][0]["cause"]
    ada.enter(BETA, "beta")
    assert board()["entries"][0]["error_ratio"] == 0
    assert board()["entries"][0]["igd_plus"] == 0
    ada.enter(six_runs, "six", track="open")
    ada.enter(ALPHA, "alpha", track="open")
    assert [(row["algorithm"], row["error_ratio"]) for row in board()["entries"]] == [("beta", 0)]
    assert board()["entries"][0]["igd_plus"] > 0
    assert board(track="open")["count"] == 2


def test_a_retried_upload_makes_one_submission(ada):
    first = ada.upload(ALPHA).json()["id"]
    assert ada.upload(ALPHA).json()["id"] == first
    work()
    assert ada.upload(ALPHA).json()["id"] == first
    keyed = [ada.submit(b"nonsense", headers={"Idempotency-Key": "k"})["id"] for _ in range(2)]
    assert keyed[0] == keyed[1] and Submission.objects.count() == 2


def test_going_back_to_an_earlier_file_is_no_retry(ada):
    assert len({ada.submit(data)["id"] for data in (ALPHA, SINGLE, ALPHA)}) == 3
    assert board()["entries"][0]["front_size"] == 4


def test_a_check_gives_the_scores_of_an_upload_and_stores_nothing(ada, client):
    ada.enter(BETA, "beta")
    ada.enter(SINGLE, "single")
    before = board(), Job.objects.count(), Result.objects.count()
    checked = client.post(API + "checks", {"file": file(ALPHA)}).json()
    assert (checked["scores"][0]["weights"], checked["ranks"][0]["rank"]) == (EXPECTED["alpha"]["weights"], 1)
    assert "would rank <b>1</b> of 3" in client.post("/check/", {"file": file(ALPHA)}).text
    assert (board(), Job.objects.count(), Result.objects.count()) == before
    refusal = client.post(API + "checks", {"file": file(with_a_backward_sequence(ALPHA, 3))})
    assert (refusal.status_code, refusal.json()["problems"][0]["line"]) == (422, 3)


@pytest.mark.parametrize(
    "name", ["HGA", " h.g.a ", "nsga-ii", "NSGA2", "АСО", "ＰＬＳ", "Rándom", "M0GA", "exact", "Deep"]
)
def test_nobody_can_take_a_baselines_name(ada, name):
    assert "baselines" in ada.upload(ALPHA, name).json()["detail"]


@pytest.mark.parametrize("name", ["ACO+", "HGA-2", "NSGA-III", "遗传算法"])
def test_other_names_are_free(ada, name):
    assert ada.upload(ALPHA, name).status_code == 202


def test_whoever_had_a_name_before_it_was_reserved_keeps_it(ada, bob, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(names, "is_reserved", lambda name: False)
        entry = ada.enter(ALPHA, "DEEP")
    assert ada.enter(BETA, "deep") == entry
    assert bob.upload(BETA, "deep").status_code == 422


def test_the_same_name_from_another_owner_is_another_entry(ada, bob):
    assert ada.enter(ALPHA) != bob.enter(SINGLE)
    assert [(row["owner"], row["front_size"]) for row in board()["entries"]] == [("ada", 4), ("bob", 1)]


def test_limits_are_settings(ada, settings):
    settings.UPLOAD_LIMITS = settings.UPLOAD_LIMITS | {"sequences": 5, "upload_bytes": 1000}
    assert "5" in ada.submit(ALPHA)["problems"][0]["cause"]
    assert ada.upload(b"x" * 1001).status_code == 422
    assert ada.upload(b"x" * 200_000).json()["code"] == "too_large"
    assert not Entry.objects.exists()
