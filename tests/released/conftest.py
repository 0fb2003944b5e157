import io
import os
import subprocess
import tarfile

import pytest

from tests.operations.support import ROOT

RELEASE = "5e433a6dac6c8ff9ba206d370ec70e48c1d0f43e"


@pytest.fixture(scope="session")
def released_tree(tmp_path_factory):
    """A folder that holds the released commit's code."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        reason = f"needs the released commit {RELEASE[:7]}, which a shallow clone or a tarball lacks"
        if os.environ.get("EVACPORTAL_TEST_EVERYTHING"):
            pytest.fail(f"This run may leave nothing out, and {reason}.\n{archive.stderr.decode()}")
        pytest.skip(reason)
    tree = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # Python 3.11.4 brought filters.
        files.extractall(tree)
    return tree
