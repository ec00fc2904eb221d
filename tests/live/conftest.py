import fcntl
import os
import shutil

import pytest

from tests.live.harness import POSTGRES_URL, Site
from tests.support import require


@pytest.fixture(scope="session")
def prepared(tmp_path_factory):
    """A data folder with the curated sets, to copy. The workers of one test run share it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "prepared"
    with Site(folder) as site, (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "done").exists():
            site.tpg("manage", "prepare")
            (folder / "done").touch()
    return site.data


@pytest.fixture(scope="session")
def services():
    require(POSTGRES_URL, "TPG_TEST_POSTGRES_URL does not name a PostgreSQL server")
    require(shutil.which("redis-server"), "redis-server is not installed")


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("TPG_TEST_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    require(path, "Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
