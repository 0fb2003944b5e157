"""Finds a document's headings, paragraphs, list items and table rows, and what each one stands under."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from sops.signals.proposing.cleaning import Span

# A longer document is read only on the pages that say most about signals, which bounds the time.
_PAGE = re.compile(r"(?s).{1,3000}(?:\n|\Z)|.{1,3000}")
_MAX_PAGES = 12
WHOLE_CHARACTERS = 30_000  # A text of this length surely fits those pages.
_CUES = ("evacuat", "abandon", "withdraw", "horn", "blast", " tone", "radio silence", "roll call", "re-ent")

_MARKER = re.compile(
    r"[ \t>*]{0,12}(?:(?P<hashes>#{1,6}) |(?P<bullet>[-*+•▪●o]) "
    r"|(?P<clause>\d{1,3}(?:\.\d{1,3}){1,4})\\?\.?\**\s"
    r"(?!\s?(?:sec|min|s\b))|(?:(?i:step|section) )?\(?(?P<item>\d{1,2}|[A-Za-z]|[IVX]{2,4}"
    r"|[ivx]{2,4})\\?[.):]{1,2}\**\s"
    r"(?!\s?(?:seconds?|minutes?|times)\b))"
)
_COUNT = re.compile(r"(?i)\b(?:one|two|three|four|five|six|ten|\w+teen|\w+ty)$")  # As in "two\\n(2) blasts".
_FIELD = re.compile(r"[A-Z][\w /-]{1,30}:")
_ENDED = re.compile(r"[.:;!?][\"”’)]?$")
_RUNS_ON = re.compile(r"(?i)\b(?:the|an?|of|to|and|or|for|by|with|all|any)$|^(?:when|if|upon|after)\b.{35}")
_VERB = re.compile(r"(?i)\b(shall|will|must|may|should|is|are)\b")


@dataclass
class Block:
    span: Span
    style: str  # Blocks of one style are siblings.
    last_line: str
    is_heading: bool = False
    parent: "Block | None" = None


def blocks(document: str) -> list[Block]:
    found: list[Block] = []
    after_blank = False
    for span in _lines(document):
        line = document[slice(*span)]
        plain = re.sub(r"[*#>]|^_+|_+$", "", line).strip()
        if not plain.strip("-=|:+ \t"):
            after_blank = True
            continue
        previous = found[-1] if found else None
        marker = (
            None
            if previous and _COUNT.search(previous.last_line[-12:]) and plain[0] == "("
            else _MARKER.match(line)
        )
        style = "row" if line.count("|") > 1 or (not marker and "\t" in plain) else _style(marker)
        if previous and not style and _continues(document, previous, span, plain, after_blank):
            previous.span = (previous.span[0], span[1])
            previous.last_line = plain
        else:
            start = span[0] + (marker.end() if marker and style != "row" else 0)
            block = Block((start, span[1]), style, plain)
            introduced = previous and not previous.is_heading and previous.last_line.endswith(":")
            words = document[start : span[1]].strip()
            stands_alone = not style and (after_blank or not previous)
            looks_like_heading = not introduced and _is_title(words, stands_alone)
            block.is_heading = style.startswith("#") or (
                looks_like_heading and not style.startswith(("row", "bullet"))
            )
            if block.is_heading and not style:
                block.style = "heading" if previous else "#0"
            block.parent = _parent(block, previous)
            found.append(block)
        after_blank = False
    return found


def _lines(document: str) -> Iterator[Span]:
    pages = list(_PAGE.finditer(document))
    pages.sort(key=lambda page: -sum(min(page[0].lower().count(cue), 3) for cue in _CUES))
    for page in sorted(pages[:_MAX_PAGES], key=lambda page: page.start()):
        for line in re.finditer(r"[^\n]*\n|[^\n]+", page[0]):
            yield page.start() + line.start(), page.start() + line.end()


def _style(marker: re.Match[str] | None) -> str:
    if not marker:
        return ""
    if marker["hashes"]:
        return f"#{len(marker['hashes'])}"
    if marker["bullet"]:
        return f"bullet {marker.start('bullet')}"
    if marker["clause"]:
        return f"clause {marker['clause'].removesuffix('.0').count('.')}"
    shape = marker[0].strip(" \t>*")
    for pattern, sample in ((r"\d+", "1"), ("[IVX]+", "#"), ("[A-Z]", "A"), ("[a-z]+", "a")):
        shape = re.sub(pattern, sample, shape)
    return f"item {shape}"


def _is_title(line: str, stands_alone: bool = False) -> bool:
    words = line.strip("*_: ").split()
    if not words or re.search(r'[.!,;]\W*$|^\W*["“]', line[-300:]):
        return False
    if line.rstrip(":").endswith("**") and line.count("**") < 3 and line.startswith("**"):
        return len(words) <= 14
    if stands_alone and line.endswith("?"):
        return True
    if len(words) > 8 or _RUNS_ON.search(line) or _VERB.search(line) or re.search(r":\W*\w", line):
        return False
    is_capitalised = all(not word[0].islower() for word in words if len(word) > 4)
    return not line[0].islower() and (is_capitalised or (stands_alone and len(line) < 42))


def _continues(document: str, block: Block, span: Span, line: str, after_blank: bool) -> bool:
    """A PDF breaks lines in mid-sentence, sometimes with a blank line between."""
    if block.style == "row" or block.style.startswith("#") or span[0] - block.span[1] > 20:
        return False
    if block.is_heading:
        return line[0].islower() and not after_blank
    so_far = document[max(block.span[0], block.span[1] - 600) : block.span[1]]
    if so_far.count("“") > so_far.count("”") or (so_far.count('"') % 2 and not after_blank):
        return True
    if _ENDED.search(block.last_line):
        return not after_blank and not _FIELD.match(line) and not _is_title(line)
    is_cut_short = len(block.last_line) > 40 or (not after_blank and _VERB.search(block.last_line))
    return line[0].islower() or bool(is_cut_short and not _FIELD.match(line))


def _parent(block: Block, previous: Block | None) -> Block | None:
    above: list[Block] = []
    while previous and len(above) < 12:
        above.append(previous)
        previous = previous.parent
    if block.style.startswith("#") or block.style == "heading":
        rank = block.style if block.style != "heading" else "#9"
        return next((each for each in above if each.style.startswith("#") and each.style < rank), None)
    if (
        above
        and above[0].last_line.endswith(":")
        and not above[0].is_heading
        and above[0].style != block.style
    ):
        return above[0]
    for each in above:
        if (
            block.style
            and each.style == block.style
            and (each.is_heading or not block.last_line.isupper() or not block.is_heading)
        ):
            is_list_in_section = each.is_heading and not block.is_heading and each.last_line.isupper()
            if not (is_list_in_section and block.style.startswith("item")):
                return each.parent
    if block.style and block.style != "row" and not block.is_heading:
        return next(iter(above), None)
    return next((each for each in above if each.is_heading), None)
