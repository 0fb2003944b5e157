"""A word-level redline. RapidFuzz aligns the words: difflib takes minutes on a long manual."""

import re
from dataclasses import dataclass
from typing import Literal

# A word or a mark, with the space before it.
_TOKEN = re.compile(r"\s*(?:\w+(?:['’.-]\w+)*|\S)")

Kind = Literal["same", "removed", "added"]


@dataclass(frozen=True)
class Span:
    kind: Kind
    text: str


def redline(old: str, new: str) -> list[Span]:
    """Without its removed spans, this is the new text. Wrapping a line differently is no change."""
    from rapidfuzz.distance import Levenshtein

    before = _TOKEN.findall(old.rstrip())
    after = _TOKEN.findall(new.rstrip())
    edits = Levenshtein.editops([token.lstrip() for token in before], [token.lstrip() for token in after])
    spans = []
    old_at = new_at = 0
    for old_start, new_start, size in edits.as_matching_blocks():  # The last block is empty, at both ends.
        removed = "".join(before[old_at:old_start])
        if removed and size and new_start == 0:
            removed += before[old_start].removesuffix(after[0].lstrip())  # The space that went with it.
        spans += [
            Span("removed", removed),
            Span("added", "".join(after[new_at:new_start])),
            Span("same", "".join(after[new_start : new_start + size])),
        ]
        old_at = old_start + size
        new_at = new_start + size
    return [span for span in spans if span.text]
