from contextlib import ExitStack

import pytest

from tests.operations.support import Site


@pytest.fixture
def new_site(tmp_path_factory):
    """Makes a site on the database that the tests are run on."""
    with ExitStack() as stack:
        yield lambda: stack.enter_context(Site(tmp_path_factory.mktemp("site")))


@pytest.fixture
def site(tmp_path):
    """A site on SQLite. A test that asks for no other is left out of the run on PostgreSQL."""
    with Site(tmp_path, postgresql=False) as made:
        yield made
