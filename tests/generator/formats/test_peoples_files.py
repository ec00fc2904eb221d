"""Instance files as people and their programs save them."""

import csv
import gzip
import io

import numpy as np
import pytest
import scipy.io
import xlsxwriter

from generator import InputError, read_instance
from generator.formats import parse_instance, read_instances, write_instance

TABLE = "task,time,predecessors\nA,4,\nB,2,A\nC,3,A B\n"
ALB = (
    "<number of tasks>\n3\n<cycle time>\n9\n<task times>\n1 4\n2 2\n3 3\n<precedence relations>\n1,2\n<end>\n"
)
GRAPH = (
    '<graphml><key id="t" for="node" attr.name="time"/><graph edgedefault="directed">'
    '<node id="a"><data key="t">1</data></node><node id="b"><data key="t">2</data></node>{}</graph></graphml>'
)


def parse(text, cycle_time=9):
    return parse_instance(
        text if isinstance(text, bytes) else text.encode(), "line.txt", cycle_time=cycle_time
    )


def workbook(**sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, row in enumerate(rows, 2):
                for column, cell in enumerate(row, 1):
                    if cell == "#REF!":
                        sheet.write_formula(line, column, "=#REF!", None, "#REF!")
                    else:
                        sheet.write(line, column, cell)
    return out.getvalue()


@pytest.mark.parametrize("format", ["json", "alb", "csv", "graphml"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r").encode() + b"\x1a",
        lambda text: gzip.compress(text.encode()),
        lambda text: f"```\n{text}```\n".encode(),
    ],
    ids=["bom", "utf-16", "utf-16 unmarked", "cr and ctrl-z", "gzip", "code fence"],
)
def test_encodings_and_line_ends_change_nothing(format, save, nine):
    written = write_instance(nine, format)
    assert parse_instance(save(written.data.decode()), "nine.txt") == parse_instance(written.data, "nine.txt")


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "Pump line\n\n Predecessors ;Task time (s);Remark;TASK\n-;4;first;A\na;2,0;;B\nA, B;3;;C\n;;;\n",
        "task\ttime\tpredecessors\nA\t4\nB\t2\tA\nC\t3\tA;B\nTotal\t9\n",
        "task time predecessors\nA 4 -\nB 2 A\nC 3 A B\n",
        "task,time,predecessors\nA,4\nB,2,A\nC,3,A,B\n",
        ",task,time,predecessors\n0,A,4.0,[]\n1,B,2.0,['A']\n2,C,3.0,\"['A', 'B']\"\n",
        "task,time,successors\nA,4,B C\nB,2,C\nC,3,none\n",
        "ID,Task,Time,Predecessors\nA,Fit,4,\nB,Bolt,2,A\nC,Test,3,A B\n",
        "No.,Task,Time,Predecessors\n1,A,4,\n2,B,2,A\n3,C,3,A B\n",
        workbook(
            About=[["Pump"]],
            Tasks=[["Task", "Time", "Predecessors"], ["A", 4], ["B", 2, "A"], ["C", 3, "A\nB"]],
        ),
    ],
    ids=range(10),
)
def test_a_task_table_in_any_layout(text):
    instance = parse(text).instance
    assert (instance.labels, instance.times) == (("A", "B", "C"), (4, 2, 3))
    assert instance.precedences == ((1, 2), (1, 3), (2, 3))


def test_numbered_tasks_keep_their_numbers_whatever_the_order_of_the_rows():
    instance = parse("task,time,predecessors\n3,5,1.0\n1,4,0\n2,2,3\n").instance
    assert (instance.labels, instance.times, instance.precedences) == (None, (4, 2, 5), ((1, 3), (3, 2)))


def test_decimal_times_are_scaled_exactly():
    instance, notes = parse("task;time;predecessors\nA;0,1;\nB;0,29;A\nC;1,005;\n", cycle_time=1.1)
    assert (instance.times, instance.max_cycle_time, instance.time_scale) == ((100, 290, 1005), 1100, 1000)
    assert any("multiplied by 1,000" in note for note in notes)


@pytest.mark.parametrize(("name", "encoding"), [("Gehäuse", "cp1252"), ("Установить крышку", "cp1251")])
def test_a_code_page_is_read_with_a_note(name, encoding):
    instance, notes = parse(TABLE.replace("A B", "A;B").replace("A", name).encode(encoding))
    assert instance.labels[0] == name
    assert any(encoding in note for note in notes)


def test_one_tool_stays_one_however_its_accent_is_stored():
    data = "task,time,tool,predecessors\n1,1,clé,\n2,1,cle\u0301,\n3,1,clé,\n".encode() + b"4,1,cl\xe9,\n"
    assert set(parse(data).instance.tools) == {"clé"}


def test_tools_that_differ_only_in_case_are_noted():
    instance, notes = parse("task,time,tool,predecessors\n1,1,Hand,\n2,1,hand,\n")
    assert instance.tools == ("Hand", "hand")
    assert notes == ["some tools differ only in case or punctuation, and count as different"]


def test_a_given_cycle_time_replaces_the_files_with_a_note():
    instance, notes = parse(ALB, cycle_time=12)
    assert (instance.max_cycle_time, notes) == (12, ["the cycle time 12 replaces the file's 9"])


def test_alb_notes_a_wrong_order_strength_an_unknown_section_and_no_end():
    instance, notes = parse(ALB.replace("<end>", "<order strength>\n0,9\n<linked tasks>\n2,3"))
    assert instance.order_strength == pytest.approx(1 / 3)
    assert all(word in note for word, note in zip(("<end>", "linked", "0.333"), notes, strict=True))


@pytest.mark.parametrize("ending", ["-1,-1\nremoved:\n2,3\n", "", "\nSmith (1970)\n", "-1,-1\x1a"])
def test_in2_ends_at_its_mark_or_at_prose(ending):
    instance = parse("3\n4\n2\n3\n1,2\n" + ending).instance
    assert (instance.times, instance.precedences) == ((4, 2, 3), ((1, 2),))


def test_the_papers_bare_matrices_are_read_from_either_file(tmp_path):
    (tmp_path / "p_precedence.csv").write_text(",1,2,3\n1,0,1,1\n2,0,0,0\n3,0,0,0\n")
    (tmp_path / "p_data.csv").write_text("+x,T1,4\n-x,T2,2\n+x,T1,3\n")
    for path in (*tmp_path.iterdir(), tmp_path):
        instance = read_instance(path, cycle_time=9)
        assert (instance.name, instance.directions) == ("p", ("+x", "-x", "+x"))
        assert instance.precedences == ((1, 2), (1, 3))


def test_a_researchers_own_mat_file_is_read_and_a_lower_triangle_is_noted():
    out = io.BytesIO()
    variables = {"P": np.array([[0, 0], [1, 0]]), "data": [[1, 2, 0.5], [2, 2, 3]], "ct": 4}
    scipy.io.savemat(out, variables, do_compression=True)
    instance, notes = parse(out.getvalue(), None)
    assert (instance.times, instance.tools, instance.precedences) == ((5, 30), ("2", "2"), ((2, 1),))
    assert "transpose" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace("A,4,", "A,4,C"), "cycle: A → (B → )?C → A"),
        (TABLE.replace("B,2,A", "B,2,Z"), "line 3: task B has the unknown predecessor 'Z'"),
        (TABLE.replace("B,2", "B,9.5"), "task B takes 9.5, longer than the cycle time 9"),
        (TABLE.replace("B,2", "A,2"), "line 3: task A is already on line 2"),
        (TABLE.replace("B,2", "B,n/a"), "line 3: the time of task B must be a number"),
        (TABLE.replace("4", "0.0000000001234"), "in a smaller unit"),
        (TABLE.replace("B,2", 'B,"2'), "line 3: a quotation mark is not closed"),
        ("task;time;predecessors\nA;1.250;\nB;2;\n", "line 2: 1.250 may be a decimal or a whole number"),
        ("task,time,before\nA,1,\nB,2,A\n", "no column named predecessors"),
        ("task,time,duration,predecessors\nA,1,2,\nB,2,3,A\n", "both give the time"),
        ("task,predecessors,time\nA,,1\nB,A,2,5\n", "line 3: the row has more cells"),
        ("task,time,tool,predecessors\nA,1,T1,\nB,2,,A\n", "task B has no tool"),
        (workbook(S=[["task", "time", "predecessors"], ["A", 1], ["B", 2, "#REF!"]]), "line 5: .*'#REF!'"),
        (ALB.replace("3 3\n", ""), "task 3 has no time"),
        (ALB.replace("1,2", "1,7"), "line 10: .*unknown task 7"),
        (ALB + ALB, "a file holds one instance"),
        (ALB.partition("<prec")[0], "<precedence relations> is missing"),
        ("3\n4\n2\n1,2\n-1,-1\n", "declares 3 tasks, but has 2 times"),
        ("3\n4\n2\n3\n1,2\nl,3\n2,3\n", "line 6: a precedence is two task numbers"),
        ("0,1\n0,0\n", "one of the two matrices.* as NAME.precedence.csv and NAME.data.csv"),
        ('{"tasks": [{"id": 1, "time": 1, "time": 2}]}', "'time' appears twice"),
        ('{"tasks": [{"id": 1, "time": 1}, {"id": 2, "time": 1}]}', '"precedences" must be'),
        ("[" * 100_000, "nested too deeply"),
        (GRAPH.format('<edge source="a" target="c"/>'), "unknown task 'c'"),
        (GRAPH.format('<edge source="a" target="b" directed="false"/>'), "undirected"),
        ('<!DOCTYPE g [<!ENTITY a "b">]>' + GRAPH.format("&a;"), "declares entities"),
        ("", "the file is empty"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "workbook",
)
def test_a_fault_is_refused_by_its_cause(text, message):
    with pytest.raises(InputError, match=f"^line.txt.*{message}"):
        parse(text)


def test_a_missing_cycle_time_says_what_to_give():
    with pytest.raises(InputError, match=r"--cycle-time.*longest task time, 4"):
        parse(TABLE, None)


def test_scholls_graphs_have_their_published_measures(classic_data):
    with (classic_data / "scholl" / "graphs.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 25
    for row in rows:
        graph = read_instance(classic_data / "scholl" / row["file"], cycle_time=row["longest"])
        assert (graph.tasks, graph.total_time) == (int(row["tasks"]), int(row["total_time"]))
        assert 100 * graph.order_strength == pytest.approx(float(row["order_strength_percent"]), abs=0.0051)
        assert graph.time_variability == pytest.approx(float(row["time_variability"]), abs=0.0051)


def test_ottos_instances_and_a_converted_graph_load_as_they_are(classic_data):
    for instance, notes in read_instances(classic_data / "otto"):
        assert instance.name.startswith(f"instance_n={instance.tasks}_")
        assert (instance.max_cycle_time, notes) == (1000, [])
    converted = read_instance(classic_data / "scholl" / "P11_10_JACKSON.txt")
    assert (
        converted.checksum == read_instance(classic_data / "scholl" / "JACKSON.IN2", cycle_time=10).checksum
    )
