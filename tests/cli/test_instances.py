"""tpg generate, inspect and convert."""

import json
import zipfile

import pytest
from typer.testing import CliRunner

import generator
from generator import realistic
from generator.formats import json_format, read_instances
from tests.generator.graphs import measured
from tpgweb.cli import app


def tpg(*args):
    return CliRunner().invoke(app, [str(arg) for arg in args], catch_exceptions=False)


def test_generate_prints_json_and_shows_asked_and_achieved_values():
    result = tpg("generate", "--tasks", 15, "--os", 0.4, "--tv", 4, "--fr", 0.8, "--seed", 3)
    assert json_format.loads(result.stdout) == generator.generate(15, 0.4, 4, 0.8, seed=3)
    assert "tool FR 0.75 (asked 0.8)" in result.stderr


def test_the_flags_of_structure_reach_the_generator_and_inspect_measures_the_result(tmp_path):
    flags = "--tasks 50 --os 0.5 --fr 0.4 --chain-share 0.3 --bottlenecks 2 --mean-predecessors 1.3"
    flags += " --modules 3 --module-cohesion 1 --times bottom"
    result = tpg("generate", *flags.split(), "--out", tmp_path / "made.json")
    options = {"chain_share": 0.3, "bottlenecks": 2, "mean_predecessors": 1.3, "modules": 3}
    expected = generator.generate(50, 0.5, 20, 0.4, **options, module_cohesion=1, times="bottom")
    assert generator.read_instance(tmp_path / "made.json") == expected
    assert "chain share 0.3 (asked 0.3), bottlenecks 2 (asked 2)" in result.stderr
    assert "modules 3 (asked 3), direction cohesion 1 (asked 1)" in result.stderr
    found = json.loads(tpg("inspect", tmp_path / "made.json", "--json").stdout)
    assert found.items() >= expected.structure.measures.items()


def test_generate_like_a_table_with_decimal_times(tmp_path):
    rows = [f"part{task},{task % 5 + 0.5},{f'part{task // 2}' if task > 1 else ''}" for task in range(1, 21)]
    (tmp_path / "lamp.csv").write_text("\n".join(["Nr,Dauer,Nach", *rows]))
    columns = "task=Nr,time=Dauer,predecessors=Nach"
    like = "generate", "--like", tmp_path / "lamp.csv", "--columns", columns, "--cycle-time", 12.5
    result = tpg(*like, "--count", 3, "--seed", 4, "--out", tmp_path / "twins")
    twins = [each.instance for each in read_instances(tmp_path / "twins")]
    assert [(twin.generator["seed"], twin.max_cycle_time, max(twin.times)) for twin in twins] == [
        (seed, 125, 45) for seed in (4, 5, 6)
    ]
    assert "the product has no tools" in result.stderr and "depth 5 (asked 5)" in result.stderr
    for arguments, words in (
        ([*like, "--class", "g1d1"], "not both"),
        (["generate", "--like", tmp_path / "twins"], "holds 3 instances"),
        (["generate", "--class", "g1d1", "--columns", columns], "the file of --like"),
        (["generate", "--class", "g1d1", "--time-profile", "1.5,2"], "whole numbers"),
    ):
        with pytest.raises(generator.InputError, match=words):
            tpg(*arguments)


def test_every_flag_reaches_the_generator_and_overrides_the_class():
    flags = (
        "--class g3d3 --tasks 30 --stages 5 --os-tolerance 0.02 --cycle-time 500 --direction-kinds 3 "
        "--tool-kinds 2 --direction-fr 0.5 --tool-fr 1 --longest-time 100 200 --name mine"
    )
    expected = generator.generate(
        30,
        0.4,
        4,
        0.4,
        name="mine",
        stages=5,
        order_strength_tolerance=0.02,
        max_cycle_time=500,
        direction_kinds=3,
        tool_kinds=2,
        direction_frequency_ratio=0.5,
        tool_frequency_ratio=1,
        longest_time=(100, 200),
    )
    assert json_format.loads(tpg("generate", *flags.split()).stdout) == expected


def test_a_count_fills_a_folder_with_consecutive_seeds(tmp_path):
    tpg("generate", "--class", "g1d1", "--count", 2, "--seed", 5, "--name", "a", "--out", tmp_path / "os0.6")
    found = [each.instance for each in read_instances(tmp_path / "os0.6")]
    assert [(each.name, each.generator["seed"]) for each in found] == [("a-01", 5), ("a-02", 6)]


def test_a_set_goes_to_a_zip(tmp_path):
    tpg("generate", "--set", "phase2", "--out", tmp_path / "p.zip")
    assert [each.instance for each in read_instances(tmp_path / "p.zip")] == generator.suite(
        "phase2"
    ).generate()
    assert "p/alb/g5d5-01.alb" in zipfile.ZipFile(tmp_path / "p.zip").namelist()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tasks 40 --tv 4", "give --os, --fr"),
        ("--set core --seed 2", "a curated set is fixed"),
        ("--class g1d1 --count 2", "add --out"),
        ("--class g1d1 --count 2 --out one.json", "names one file"),
        ("--class g1d1 --format docx", "choose one of json"),
        ("--class g1d1 --format alb --out one.json", "disagree"),
    ],
)
def test_generate_refuses_with_a_remedy(flags, message):
    with pytest.raises(generator.InputError, match=message):
        tpg("generate", *flags.split())


def test_inspect_prints_a_line_a_file(examples, nine):
    lines = tpg("inspect", examples / "nine.json", examples / "nine.json", "--json").stdout.splitlines()
    assert len(lines) == 2
    assert json.loads(lines[0]) == {
        "name": "nine",
        "tasks": 9,
        "max_cycle_time": 14,
        "total_time": 42,
        "order_strength": 19 / 36,
        "time_variability": 4,
        "direction_frequency_ratio": 0.5,
        "tool_frequency_ratio": 0.5,
        **{name: value for name, value in measured(nine).items() if name != "order_strength"},
        "checksum": nine.checksum,
    }
    assert tpg("inspect", examples / "nine.json").stdout.splitlines()[1].split()[:4] == [
        "nine",
        "9",
        "14",
        "42",
    ]


def test_convert_says_what_it_drops(examples):
    result = tpg("convert", examples / "nine.json", "--format", "alb")
    assert result.stdout.startswith("<number of tasks>\n9\n")
    assert "directions, tools" in result.stderr


def test_convert_takes_the_format_from_the_file_and_a_decimal_cycle_time(examples, nine, tmp_path):
    tpg("convert", examples / "nine.json", "--cycle-time", "12.5", "--out", tmp_path / "line.csv")
    assert (tmp_path / "line.csv").read_text().splitlines()[1] == "1,4,x+,T1,,12.5"
    tpg("convert", examples / "nine.json", "--format", "matrices", "--out", tmp_path)
    assert generator.read_instance(tmp_path / "nine.data.csv") == nine


def test_a_class_of_the_realistic_set_gives_its_typical_instance():
    made = json_format.loads(tpg("generate", "--class", "N30r2", "--seed", 4).stdout)
    typical = realistic.CLASSES["n30r2"].inputs(realistic.TYPICAL_GRAPH, seed=4)
    assert made.checksum == generator.generate_from(typical).checksum
