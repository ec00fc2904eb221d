import re

from tests.doc_examples import run_python_examples
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_setting_is_documented():
    source = "".join((ROOT / name).read_text() for name in ("tpgweb/settings.py", "docker-compose.yml"))
    names = set(re.findall(r'["{](TPG_[A-Z_]*[A-Z]|[A-Z]+_URL|SECRET_KEY)[":]', source))
    documented = set(re.findall(r"`([A-Z_]+)`", (ROOT / "docs/hosting.md").read_text()))
    assert len(names) > 20 and names - documented == set()


def test_every_link_leads_to_a_file_and_the_readme_lists_every_page():
    links = {
        page: {
            (page.parent / link).resolve() for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
        }
        for page in PAGES
    }
    assert [link for found in links.values() for link in found if not link.exists()] == []
    assert set(PAGES[1:]) <= links[PAGES[0]]


def test_the_generators_example_runs_and_writes_nothing(tmp_path):
    assert run_python_examples(tmp_path, "generator.md") == []
