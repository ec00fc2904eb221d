"""Any bytes give an instance or our own error."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from generator import InputError
from generator.formats import parse_instance, write_instance

PIECES = st.binary(max_size=4) | st.sampled_from(
    [b",", b"\n", b'"', b"-1", b"0", b"1e99", b"null", b"[", b"{}", b"<", b" ", b"9" * 5000, "²".encode()]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), PIECES), min_size=1, max_size=3)


def edited(data, edits):
    for share, length, piece in edits:
        at = int(share * len(data))
        data = data[:at] + piece + data[at + length :]
    return data


@given(st.binary(max_size=200))
def test_random_bytes(data):
    with suppress(InputError):
        assert parse_instance(data, "x", cycle_time=99).instance.tasks >= 2


@pytest.mark.parametrize("format", ["json", "alb", "csv", "graphml", "matrices"])
@given(edits=EDITS)
def test_damaged_files(format, nine, edits):
    with suppress(InputError):
        assert parse_instance(edited(write_instance(nine, format).data, edits), "x").instance.tasks >= 2


@pytest.mark.parametrize("format", ["mat", "xlsx"])
@settings(max_examples=3)
@given(at=st.integers(130, 900), byte=st.binary(min_size=1, max_size=1))
def test_damaged_files_of_native_parsers(format, nine, at, byte):
    data = write_instance(nine, format).data
    with suppress(InputError):
        assert parse_instance(data[:at] + byte + data[at + 1 :], "x").instance.tasks >= 2
