"""The site inside the test's process, on SQLite, or on PostgreSQL if TPG_TEST_SITE_ON says so."""

import pytest

import generator
from tests.site.helpers import Person
from tests.support import EXAMPLES
from tpgweb.catalog import publishing


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        publishing.publish_curated()
        publishing.publish_imported("worked", [generator.read_instance(EXAMPLES / "nine.json")])


@pytest.fixture(autouse=True)
def _database(db):
    pass


@pytest.fixture
def ada():
    return Person("ada")


@pytest.fixture
def bob():
    return Person("bob")


@pytest.fixture
def worked(ada):
    """The ids of the worked example's three entries, uploaded in this order."""
    names = ("alpha", "beta", "single")
    return {name: ada.enter((EXAMPLES / f"{name}.csv").read_bytes(), name) for name in names}
