"""The released commit's code, from git."""

import io
import subprocess
import tarfile
from pathlib import Path

RELEASE = "5e433a6dac6c8ff9ba206d370ec70e48c1d0f43e"


def unpack_release(folder):
    root = Path(__file__).parents[2]
    archive = subprocess.run(["git", "archive", RELEASE], cwd=root, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # Python 3.11.4 brought filters.
        files.extractall(folder)
    return folder
