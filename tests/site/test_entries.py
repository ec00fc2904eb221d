"""Private, published, withdrawn and hidden entries, and the records that they hold."""

import csv
import io
from unittest import mock

import numpy as np
import pytest
from django.test import Client

from tests.site.helpers import API, Person, board, get, work
from tests.support import EXAMPLES
from tpgweb.baselines import tasks as baseline_tasks
from tpgweb.catalog.service import find_instance
from tpgweb.jobs import tasks
from tpgweb.jobs.models import Job
from tpgweb.standings import audit
from tpgweb.standings.models import Board, Proof
from tpgweb.submissions import packing
from tpgweb.submissions.models import Entry, Result, Submission

ALPHA, BETA, SINGLE = ((EXAMPLES / f"{name}.csv").read_bytes() for name in ("alpha", "beta", "single"))


def public_face():
    routes = ["leaderboard?set=worked", "leaderboard?set=worked&format=csv", "leaderboard/lead?set=worked"]
    routes += ["instances/nine/front", "instances/nine/scores", "entries"]
    pages = ["/leaderboard/?set=worked", "/instances/nine/", "/compare/", "/"]
    return [get(route) for route in routes] + [Client().get(page).content for page in pages]


def finders():
    return {
        p["point"]: (p["finder"] and p["finder"]["algorithm"], p["found_at"])
        for p in get("instances/nine/front")["points"]
    }


def test_a_private_entry_changes_nothing_public_and_shows_where_it_would_rank(ada, bob):
    ada.enter(BETA, "beta")
    ada.enter(SINGLE, "single")
    before = public_face()
    submission = bob.submit(ALPHA, "alpha", visibility="private")
    assert public_face() == before
    assert [(row["rank"], row["ranked"], row["weighted_sum"]) for row in submission["ranks"]] == [(1, 3, 13)]
    assert "would rank <b>1</b> of 3" in bob.pages.get(f"/entries/{submission['entry_id']}/").text
    bob.do("publish", submission["entry_id"])
    assert get(f"entries/{submission['entry_id']}")["ranks"] == submission["ranks"]


def test_more_runs_leave_a_private_entry_private_and_a_public_one_takes_no_private_runs(ada):
    ada.enter(ALPHA, visibility="private")
    ada.enter(BETA)
    assert board()["entries"] == []
    ada.enter(SINGLE, visibility="public")
    assert board()["count"] == 1
    assert ada.upload(ALPHA, visibility="private").status_code == 409


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize(
    ("wishes", "outcome"),
    [
        (("private", ""), "private"),
        (("", ""), "public"),
        (("", "private"), "private"),
        (("private", "public"), "public"),
        (("public", "private", ""), "private"),
    ],
)
def test_the_latest_word_on_visibility_stands_in_whatever_order_workers_finish(
    ada, wishes, outcome, backward
):
    uploads = [ada.upload(ALPHA + b"\n" * n, visibility=wish).json()["id"] for n, wish in enumerate(wishes)]
    for upload in reversed(uploads) if backward else uploads:
        tasks.run_job(str(Job.objects.get(subject=upload).id))
        assert outcome == "public" or board()["entries"] == []
    assert [get(f"submissions/{upload}", ada.api)["status"] for upload in uploads] == ["done"] * len(uploads)
    assert Entry.objects.get().visibility == outcome


def test_a_refused_upload_publishes_nothing_that_waits(ada):
    ada.upload(ALPHA, visibility="private")
    tasks.run_job(str(Job.objects.get(subject=ada.upload(b"nonsense", visibility="public").json()["id"]).id))
    ada.enter(BETA)
    assert Entry.objects.get().visibility == "private"


def test_a_waiting_upload_undoes_no_withdrawal_and_no_deletion(ada):
    entry = ada.enter(SINGLE)
    ada.upload(ALPHA, visibility="public")
    ada.do("withdraw", entry)
    work()
    assert (Entry.objects.get().visibility, Result.objects.get().sequence_count) == ("withdrawn", 14)
    ada.upload(BETA)
    ada.api.delete(f"{API}entries/{entry}")
    work()
    assert not Entry.objects.exists()


def test_private_runs_are_refused_if_their_entry_became_public_as_they_were_accepted(ada):
    ada.enter(SINGLE)
    waiting = ada.upload(ALPHA).json()["id"]
    Submission.objects.filter(id=waiting).update(visibility="private")
    work()
    assert get(f"submissions/{waiting}", ada.api)["status"] == "failed"
    assert board()["entries"][0]["front_size"] == 1


@pytest.mark.parametrize("way", ["withdraw", "delete", "hide", "leave"])
def test_removing_an_entry_restores_what_would_be_without_it(ada, bob, way):
    ada.enter(BETA, "beta")
    before = public_face()
    entry = bob.enter(ALPHA, "alpha")
    assert public_face() != before
    if way == "withdraw":
        bob.pages.post(f"/entries/{entry}/withdraw/")
    elif way == "delete":
        bob.api.delete(f"{API}entries/{entry}")
    elif way == "hide":
        Person("staff", is_staff=True).pages.post(
            "/admin/submissions/entry/", {"action": "hide", "_selected_action": entry}
        )
        assert bob.api.post(f"{API}entries/{entry}/publish").status_code == 409
    else:
        bob.pages.post("/account/delete/", {"username": "bob"})
    assert public_face() == before
    assert audit.differences() == []


def test_a_later_equal_point_never_displaces_the_first_finder(ada, bob):
    early = bob.enter(ALPHA, "secret", visibility="private")
    first = ada.enter(ALPHA, "first")
    credited = finders()
    assert {name for name, _ in credited.values()} == {"first"}
    bob.enter(ALPHA, "second")
    bob.do("publish", early)
    ada.enter(ALPHA + b"\n", "first")
    assert finders() == credited
    ada.do("withdraw", first)
    assert {name for name, _ in finders().values()} == {"second"}


def test_an_entry_says_how_many_of_its_sequences_were_already_published(ada, bob):
    ada.enter(ALPHA, "alpha")
    copied = get("instances/nine/front", format="csv")
    assert ada.submit(copied, "alpha")["already_published"] == 0
    entry = bob.enter(copied + b"nine,,,,,,1 2 3 4 5 6 7 8 9,,,\n", "copy")
    assert get(f"entries/{entry}")["totals"] == {"instances": 1, "sequences": 5, "already_published": 4}
    assert "Of these, 4 were already published" in Client().get(f"/entries/{entry}/").text


def test_a_proof_joins_the_reference_front_without_being_an_entry(worked, client):
    assert (get("instances/nine/front")["status"], board()["entries"][0]["proven_share"]) == (
        "best known",
        None,
    )
    before, sums = finders(), [row["weighted_sum"] for row in board()["entries"]]
    # An earlier release stored such proofs, through this function.
    baseline_tasks.prove(mock.MagicMock(job=Job(subject="nine")))
    front = get("instances/nine/front")
    expected = [row[:4] for row in csv.reader(io.StringIO((EXAMPLES / "expected-front.csv").read_text()))][1:]
    assert (front["status"], [p["point"].split("-") for p in front["points"]]) == ("proven", expected)
    assert all(
        credit == before[point] if point in before else not credit[0] for point, credit in finders().items()
    )
    rows = board()["entries"]
    proven = {tuple(map(int, row)) for row in expected}
    for row in rows:
        own = Result.objects.get(entry=row["entry"]).points.tolist()
        assert row["proven_share"] == len(proven.intersection(map(tuple, own))) / 6
    assert [row["weighted_sum"] for row in rows] == sums
    assert len(rows) == 3 and "The exact solver" in client.get("/instances/nine/").text
    assert audit.differences() == []


def test_a_proof_that_an_entry_beats_is_not_called_proven(ada):
    sequences = packing.pack(np.array([[2, 3, 6, 1, 5, 8, 4, 7, 9]]))
    Proof.objects.create(instance=find_instance("nine"), points=[[3, 6, 12, 4]], front_sequences=sequences)
    ada.enter(ALPHA)
    assert get("instances/nine/front")["status"] == "best known"
    assert audit.differences() == ["the proof of nine: an entry has a point that it lacks"]


def test_a_point_is_drawn_as_stations_with_its_changes(ada, client):
    ada.enter(SINGLE)
    line = get("instances/nine/front/3-6-12-4")["line"]
    tasks_ = [task for station in line for task in station["tasks"]]
    assert [station["load"] for station in line] == [10, 12, 12, 8]
    assert [task["task"] for task in tasks_ if task["direction_change"]] == [3, 5, 4]
    assert sum(task["tool_change"] for task in tasks_) == 6
    assert "may have been beaten" in client.get("/instances/nine/?point=9-9-9-9").text


def test_an_owner_edits_the_description_and_gets_the_runs_back(ada, client):
    entry = ada.enter(ALPHA, paper_url="https://example.org/paper")
    ada.api.patch(f"{API}entries/{entry}", {"description": "Greedy."}, content_type="application/json")
    about = get(f"entries/{entry}")
    assert (about["description"], about["paper_url"], about["budget"]) == (
        "Greedy.",
        "https://example.org/paper",
        "declared",
    )
    assert get(f"entries/{entry}/runs", ada.api, format="csv").split() == ALPHA.split()


def test_rescore_finds_a_wrong_score_and_repairs_it(worked):
    before = board()
    Result.objects.filter(entry=worked["beta"]).update(hypervolume=0.5)
    assert f"entry {worked['beta']} on nine: hypervolume is 0.5, recomputed 0.0132" in audit.differences()[0]
    audit.repair()
    assert (audit.differences(), board()) == ([], before)
    Board.objects.filter(track="standard", instance_set__slug="worked").update(
        entries=list(reversed(worked.values()))
    )
    assert audit.differences() == ["the standard board all of worked: entries differ"]
