import hashlib
import pickle
from dataclasses import replace

import pytest

from generator import Instance, InstanceError

CHAIN = {"name": "chain", "max_cycle_time": 5, "times": [1, 2, 4], "precedences": [(1, 2), (2, 3)]}


def test_the_checksum_is_the_sha256_of_the_documented_text():
    assert Instance(**CHAIN).checksum == hashlib.sha256(b"[5,[1,2,4],null,null,[[1,2],[2,3]]]").hexdigest()


def test_the_checksum_covers_content_and_not_form(nine):
    same = replace(nine, name="other", labels="abcdefghi", precedences=[(1, 9), *reversed(nine.precedences)])
    assert same.checksum == nine.checksum == pickle.loads(pickle.dumps(nine)).checksum
    changes = [
        {"max_cycle_time": 15},
        {"times": nine.times[::-1]},
        {"tools": nine.tools[::-1]},
        {"directions": None},
        {"precedences": nine.precedences[1:]},
    ]
    assert len({nine.checksum, *(replace(nine, **change).checksum for change in changes)}) == 6


def test_measures(nine):
    assert (nine.total_time, nine.time_variability, nine.order_strength) == (42, 4, 19 / 36)
    assert (nine.direction_frequency_ratio, nine.tool_frequency_ratio) == (0.5, 0.5)
    assert nine.graph.stages() == [1, 1, 1, 2, 2, 2, 3, 3, 4]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"precedences": [(1, 2), (2, 3), (3, 2)], "labels": "ABC"}, "cycle: B → C → B"),
        ({"precedences": [(1, 1)]}, "cycle: 1 → 1"),
        ({"precedences": [(1, 4)]}, "unknown task 4"),
        ({"times": [1, 2, 6]}, "task 3 takes 6, longer than the cycle time 5"),
        ({"times": [1, 0, 2]}, "time of task 2 must be a whole number"),
        ({"times": [1, 1.5, 2]}, "time of task 2 must be a whole number"),
        ({"tools": ["T1"]}, "3 tasks but 1 tools"),
        ({"labels": "AAB"}, "two tasks are named A"),
    ],
)
def test_bad_data_is_refused_with_its_cause(change, message):
    with pytest.raises(InstanceError, match=message):
        Instance(**CHAIN | change)
