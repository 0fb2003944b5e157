import os
import subprocess

import pytest

from tests.rig.release import RELEASE, unpack_release


@pytest.fixture(scope="session")
def released_tree(tmp_path_factory):
    """A folder that holds the released commit's code."""
    try:
        return unpack_release(tmp_path_factory.mktemp("released"))
    except subprocess.CalledProcessError as error:
        reason = f"needs the released commit {RELEASE[:7]}, which a shallow clone or a tarball lacks"
        if os.environ.get("EVACPORTAL_TEST_EVERYTHING"):
            pytest.fail(f"This run may leave nothing out, and {reason}.\n{error.stderr.decode()}")
        pytest.skip(reason)
