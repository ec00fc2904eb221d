"""What is written reads back the same, here and in the tools that researchers use."""

import hashlib
import io
import subprocess
import sys
import zipfile
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from python_calamine import CalamineWorkbook

import generator
from generator import FormatError, Instance
from generator.formats import FORMATS, json_format, parse_instance, spreadsheet_text, write_instance

FULL = ["json", "matrices", "mat", "csv", "xlsx", "graphml"]
AWKWARD = Instance(
    name="pump",
    max_cycle_time=1250,
    time_scale=100,
    times=[150, 225, 1000, 5, 75, 300, 100, 100],
    labels=["=SUM(A1)", "Fit, then bolt", 'a "b"; c', "Gehäuse <1>", "007", "-", "_x0041_", "'@x"],
    directions=["+x", "-x", "+x", "z+", "z+", "-x", "+x", "+x"],
    tools=["手", "@key", "手", "1.50", "1.50", "手", "手", "手"],
    precedences=[(1, 3), (2, 3), (3, 4), (4, 5), (6, 5), (6, 7), (5, 8), (7, 8)],
)


def back(instance, format):
    written = write_instance(instance, format)
    return parse_instance(written.data, written.filename).instance


@pytest.mark.parametrize("format", FULL)
def test_a_round_trip_keeps_name_and_checksum(format):
    for instance in (generator.generate(40, 0.4, 4, 0.4), generator.generate(2, 0, 1, 1)):
        read = back(instance, format)
        assert (read.name, read.checksum) == (instance.name, instance.checksum)


@pytest.mark.parametrize("format", [*FULL, "alb"])
def test_a_line_balancing_instance_survives_every_format(format, nine):
    plain = replace(nine, directions=None, tools=None)
    assert back(plain, format) == plain
    assert write_instance(plain, format).dropped == []


@pytest.mark.parametrize("format", ["json", "mat", "csv", "xlsx", "graphml"])
def test_names_of_tasks_and_decimal_times_survive(format):
    assert back(AWKWARD, format) == AWKWARD


@pytest.mark.parametrize("format", [*FULL, "alb"])
def test_the_content_and_not_the_name_gives_the_format(format, nine):
    assert parse_instance(write_instance(nine, format).data, "nine.txt").instance.times == nine.times


def test_json_is_the_example_to_the_byte_and_keeps_the_generator_record(nine, examples):
    assert write_instance(nine).data == (examples / "nine.json").read_bytes()
    made = generator.generate(15, 0.6, 8, 0.2, seed=7)
    assert json_format.loads(write_instance(made).data) == made


def test_what_a_format_cannot_hold_is_named():
    assert write_instance(AWKWARD, "alb").dropped == ["directions", "tools", "task names", "time scale"]
    assert write_instance(AWKWARD, "matrices").dropped == ["task names"]
    assert back(AWKWARD, "matrices") == replace(AWKWARD, labels=None)
    assert write_instance(generator.generate(15, 0.6, 8, 0.2), "csv").dropped == ["generator record"]


def test_labels_and_scales_that_would_read_back_otherwise_are_dropped_for_the_checksum(nine):
    odd = replace(nine, labels=list("987654321"), time_scale=3)
    assert write_instance(odd, "csv").dropped == ["task names", "time scale"]
    assert back(odd, "csv").checksum == nine.checksum


def test_other_tools_open_the_matrices(nine):
    expected = np.zeros((9, 9))
    for before, after in nine.precedences:
        expected[before - 1, after - 1] = 1
    files = zipfile.ZipFile(io.BytesIO(write_instance(nine, "matrices").data))
    assert (np.loadtxt(files.open("nine.precedence.csv"), delimiter=",") == expected).all()
    assert pd.read_csv(files.open("nine.data.csv")).iloc[1].tolist() == ["z-", "T2", 7, 14]
    mat = scipy.io.loadmat(io.BytesIO(write_instance(nine, "mat").data), mat_dtype=True, squeeze_me=True)
    assert mat["precedence_matrix"].dtype == np.float64
    assert (mat["precedence_matrix"] == expected).all()
    assert mat["data_matrix"][1].tolist() == [3, 2, 7]
    assert mat["direction_names"].tolist() == ["x+", "y+", "z-"]


def test_networkx_opens_our_graphml_and_we_open_its(nine):
    graph = nx.parse_graphml(write_instance(nine, "graphml").data)
    assert graph.nodes["2"] == {"direction": "z-", "tool": "T2", "time": 7}
    assert sorted((int(a), int(b)) for a, b in graph.edges) == list(nine.precedences)
    assert parse_instance("\n".join(nx.generate_graphml(graph)).encode(), "g.xml").instance == nine


def test_no_name_becomes_a_formula():
    assert b"\n'=SUM(A1),1.5,'+x," in write_instance(AWKWARD, "csv").data
    book = write_instance(AWKWARD, "xlsx").data
    assert b"<f>" not in book
    rows = CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_index(0).to_python()
    assert [row[0] for row in rows[1:]] == list(AWKWARD.labels)
    assert [spreadsheet_text(text) for text in ("=1", " +1", "\tx", "x+", "it's")] == [
        "'=1",
        "' +1",
        "'\tx",
        "x+",
        "it's",
    ]


def test_a_name_cannot_leave_its_folder(nine):
    assert write_instance(replace(nine, name='../a/"b"')).filename == "_a_b_.json"


def test_in2_is_read_only(nine):
    assert not FORMATS["in2"].writable
    with pytest.raises(FormatError, match="choose one of json, alb"):
        write_instance(nine, "in2")


def test_the_bytes_of_each_format_never_change():
    files = b"".join(
        write_instance(AWKWARD, name).data for name in ("json", "alb", "mat", "csv", "xlsx", "graphml")
    )
    assert (
        hashlib.sha256(files).hexdigest()
        == "77c6aeb67383df5c11250403b4bc8b06001adb92322fad0f18d67d2707573e2c"
    )


def test_importing_the_library_loads_no_heavy_reader():
    heavy = {"pandas", "networkx", "scipy.io", "python_calamine"}
    code = f"import generator, sys; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
