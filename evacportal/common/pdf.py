"""PDFs in one house style, typeset by typst in a process of their own.

A template reads `json("data.json")` and imports "house.typ". Users' text arrives only as JSON strings,
which typst never reads as markup.
"""

import json
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evacportal.common import offload

HOUSE_STYLE = Path(__file__).with_name("house.typ")
MAX_SECONDS = 120


def render(template: Path, data: Mapping[str, Any], files: Mapping[str, bytes] | None = None) -> bytes:
    """`files` and the template's sibling `.typ` files can be read by name. Call it outside transactions."""
    with tempfile.TemporaryDirectory(prefix="evacportal-pdf-") as name:
        folder = Path(name)
        for source in (HOUSE_STYLE, *template.parent.glob("*.typ")):
            shutil.copy(source, folder)
        for filename, content in (files or {}).items():
            (folder / Path(filename).name).write_bytes(content)
        (folder / "data.json").write_bytes(json.dumps(data, ensure_ascii=False).encode(errors="replace"))
        return offload.run(
            _typeset, bytes(folder / template.name), what="Making the PDF", seconds=MAX_SECONDS
        )


def _typeset(path: bytes) -> bytes:
    import typst

    return typst.compile(path.decode())
