"""These checksums are published. If one fails, mend the code: never the checksum."""

import hashlib
from collections import Counter

import pytest

import generator

GOLDEN = {
    "phase2": "b4b97858fa5b25bcd424c0a89f7e22f6ec74bcd4df29a967c590b7aa8e314082",
    "core": "28afa049b14bda1da5480179caa89f03072b8eb85c94270a481be6a851e88eea",
    "phase1": "e41c30e05c6cd009c21b803da56595a927caec363a104478ae81cbcf2b6fbf8c",
    "large": "4d7e8af9a45a320346b64661ba1ddfd46d533c04b5668d6dbd1d27bae0b0b26f",
}


@pytest.fixture(scope="module")
def sets():
    return {slug: suite.generate() for slug, suite in generator.SUITES.items()}


@pytest.mark.parametrize("slug", generator.SUITES)
def test_golden_checksums(sets, slug):
    listing = "".join(f"{instance.name} {instance.checksum}\n" for instance in sets[slug])
    assert hashlib.sha256(listing.encode()).hexdigest() == GOLDEN[slug]


def test_golden_checksum_with_every_input_set():
    instance = generator.generate(
        130,
        0.93,
        2.5,
        0.5,
        2**32 - 1,
        stages=20,
        order_strength_tolerance=0,
        max_cycle_time=77,
        direction_kinds=6,
        tool_kinds=9,
        tool_frequency_ratio=0.1,
        longest_time=(20, 70),
    )
    assert instance.checksum == "00f0e046a6dd44265d3f814f8a79eb67f3ca214d6da987e3d67883eccc669f0d"


def test_the_sets_have_their_design(sets):
    assert {slug: len({each.checksum for each in members}) for slug, members in sets.items()} == {
        "core": 250,
        "phase2": 25,
        "phase1": 17,
        "large": 27,
    }
    assert sets["phase2"] == [each for each in sets["core"] if each.name.endswith("-01")]
    assert len({each.generator["seed"] for each in sets["core"]}) == 250
    assert Counter(each.tasks for each in sets["large"]) == {200: 9, 500: 9, 1000: 9}


def test_every_member_is_near_what_was_asked(sets):
    for instance in (each for members in sets.values() for each in members):
        asked = instance.generator["inputs"]
        assert abs(instance.order_strength - asked["order_strength"]) <= 0.01
        assert instance.time_variability == asked["time_variability"]
        assert abs(instance.tool_frequency_ratio - asked["frequency_ratio"]) <= 0.15


def test_classes_are_numbered_as_the_papers_problems():
    assert [each.problem for each in generator.CLASSES.values()] == list(range(1, 26))
    assert generator.difficulty_class("G2d4").values == {
        "tasks": 20,
        "order_strength": 0.5,
        "time_variability": 3,
        "frequency_ratio": 0.6,
    }
