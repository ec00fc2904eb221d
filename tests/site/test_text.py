"""Users' text stays text."""

import csv
import io
import json
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from plotly.graph_objects import Figure

from tests.results import results
from tests.site.helpers import API, board, get
from tests.support import EXAMPLES, require
from tpgweb.hosting import publishing
from tpgweb.web.text import for_filename, for_latex

ALPHA = (EXAMPLES / "alpha.csv").read_bytes()
MARKUP = '<img src=x>"%{x}'
NAMES = [
    "=1+1",
    "@SUM(A1)",
    "-2+3",
    r"a_b & 50% #1 $x^2$ ~ {\input",
    "}[1]*\\",
    "Müller-ε 遗传 😀",
    "^^5c <|>",
]


def test_markup_in_a_name_reaches_no_page_and_no_chart(ada, client):
    upload = ada.submit(results(1), MARKUP, version="<b>", description=MARKUP, filename="<img src=x>.csv")
    entry, rival = upload["entry_id"], ada.enter(results(2), "</script><b>")
    snapshot = client.post("/leaderboard/cite/").url
    figures = []
    for page in (
        *("/map/", "/leaderboard/", "/leaderboard/lead/", "/instances/g1d1-01/", "/account/", snapshot),
        *(f"/entries/{entry}/", f"/submissions/{upload['id']}/", f"/compare/?entries={entry},{rival}"),
        "/advice/?tasks=15&os=0.6&tv=8&fr=0.2&entries=all",
    ):
        response = ada.pages.get(page)
        assert "&lt;img src=x&gt;" in response.text and "<img src=x>" not in response.text, page
        assert "script-src 'self'" in response["Content-Security-Policy"]
        figures += re.findall(r'<script type="application/json">(.*?)</script>', response.text)
    # Plotly checks each figure against its schema.
    names = {trace.name for text in figures for trace in Figure(json.loads(text)).data}
    assert '&lt;img src=x&gt;"&#37;{x} &lt;b&gt;' in names
    assert not any("<" in name for name in names if name)


def test_markup_in_a_task_is_text_in_its_charts(nine, ada, client):
    odd = replace(nine, name="odd é#?", labels=[f"<i>{n}" for n in range(9)], tools=["<i>"] * 9)
    publishing.publish_imported("odd", [odd])
    ada.enter("instance,sequence\nodd é#?,2 3 6 1 5 8 4 7 9".encode())
    link = re.search(r'href="(/instances/odd[^"]*)"', client.get("/sets/odd/").text)[1]
    page = client.get(link, {"point": "3-0-12-4"})
    assert page.context["solution"] and "<i>" not in page.text and "\\u003Ci\\u003E" not in page.text
    assert re.fullmatch(
        r'attachment; filename="[\w.-]+"', client.get(API + link[1:-1])["Content-Disposition"], re.ASCII
    )


@pytest.mark.parametrize(
    "link", ["javascript:alert(1)", "data:text/html,x", "ftp://example.org/a", "//example.org"]
)
def test_links_are_http_or_https(ada, link):
    assert ada.upload(ALPHA, code_url=link).json()["problems"][0]["field"] == "code_url"
    patch = ada.api.patch(
        f"{API}entries/{ada.enter(ALPHA)}", {"paper_url": link}, content_type="application/json"
    )
    assert patch.status_code == 422


def test_no_exported_cell_is_a_formula(ada):
    for name in NAMES:
        ada.enter(ALPHA, name, version="+1")
    for data in (board(format="csv"), get("instances/nine/front", format="csv")):
        cells = [cell for row in csv.reader(io.StringIO(data.decode("utf-8-sig"))) for cell in row]
        assert "'=1+1" in cells and not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)


def test_the_latex_table_and_the_bibtex_compile_whatever_the_names(ada, client, tmp_path):
    require(shutil.which("pdflatex"), "pdflatex is not installed")
    for name in NAMES:
        ada.enter(ALPHA, name)
    snapshot = client.post(API + "snapshots?set=worked").json()
    (tmp_path / "board.tex").write_bytes(board(format="tex"))
    (tmp_path / "board.bib").write_text(snapshot["bibtex"])
    body = (
        rf"\input{{board}}\cite{{tpgweb-{snapshot['id']}}}\bibliographystyle{{plain}}\bibliography{{board}}"
    )
    (tmp_path / "paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    latex = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    for command in (latex, ["bibtex", "paper"], latex):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout
    assert snapshot["id"] in (tmp_path / "paper.bbl").read_text()


def test_escapes():
    assert for_latex("é_λ{") == r"{\'{e}}\_$\lambda$\textbraceleft{}"
    assert for_filename('../a"\r\nb.csv') == "a_b.csv"


def test_what_no_database_takes_is_refused_or_made_printable(ada, client):
    assert client.get("/instances/a%00b/").status_code == 400
    assert ada.upload(ALPHA, "a\0b").status_code == ada.upload(ALPHA, "a\u202eb").status_code == 422
    data = b'{"format": "tpg-results/1", "runs": [{"instance": "a\\u0000\\ud800", "sequences": [[1, 2]]}]}'
    assert "tried" not in ada.submit(data, filename="a.json")["problems"][0]["cause"]
