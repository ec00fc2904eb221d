"""What earlier releases stored must open, whole. Never change the files under releases/: add a folder."""

import gzip
import json
from pathlib import Path

import pytest

from tests.live.harness import Site

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())


def within(found, kept):
    """`found`, less the fields that later releases have added to `kept`."""
    if isinstance(kept, dict):
        return {key: within(found[key], value) for key, value in kept.items()}
    if isinstance(kept, list):
        return [within(*pair) for pair in zip(found, kept, strict=True)]
    return found


@pytest.mark.parametrize("form", ["database", "backup"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_site_opens_with_the_same_boards(tmp_path, release, form):
    kept = json.loads((release / "answers.json").read_text())
    with Site(tmp_path, TPG_PUBLIC_URL="http://tpg.example.org") as site:
        if form == "database":
            site.data.mkdir()
            (site.data / "site.sqlite3").write_bytes(
                gzip.decompress((release / "site.sqlite3.gz").read_bytes())
            )
            site.tpg("manage", "migrate")
        else:
            site.tpg("manage", "restore", release / "site.backup")
        assert site.tpg("manage", "rescore").stdout == "No difference.\n"
        site.start_web()
        site.http.headers["Authorization"] = f"Bearer {kept['token']}"
        assert within({route: site.get(route) for route in kept["routes"]}, kept["routes"]) == kept["routes"]
