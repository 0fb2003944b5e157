"""A procedure's Markdown: as HTML, as a tree for a PDF, as sections for the editor, and as a redline.

Raw HTML is never markup and images are never fetched, so whatever an author writes stays text.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from django.utils.safestring import SafeString, mark_safe

from evacportal.common import offload
from sops.library import comparison
from sops.library.comparison import Span

MAX_SECTIONS = 100
LONG_TEXT = 60_000
_LINK = re.compile(r"https?://|mailto:|tel:|/(?![/\\])|#", re.IGNORECASE)


@dataclass(frozen=True)
class Section:
    heading: str
    body: str


@dataclass(frozen=True)
class Page:
    html: SafeString
    contents: tuple[tuple[str, str], ...]  # The anchor and words of each main heading.


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt

    parser: Any = (
        MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
    )
    parser.validateLink = lambda url: bool(_LINK.match(url))
    return parser


def _tokens(text: str) -> list[Any]:
    tokens = _parser().parse(text)
    lists: list[list[Any]] = []
    for token in tokens:
        if token.type.startswith("heading_") and token.tag == "h1":
            token.tag = "h2"  # The page has its own title.
        elif token.type in ("th_open", "td_open"):
            token.attrs = {}  # Alignment comes as an inline style, which the CSP forbids.
        elif token.type == "ordered_list_open":
            lists.append([])
        elif token.type == "list_item_open" and token.info:
            lists[-1].append(token)
        elif token.type == "ordered_list_close":
            # A policy cites its own clauses, so the numbers are the typed ones, unless all are alike.
            items = lists.pop()
            alike = len({item.info for item in items}) == 1
            for place, item in enumerate(items):
                item.attrSet("value", int(item.info) + place * alike)
    return tokens


def _worked_out(work: Callable[..., Any], *texts: str) -> Any:
    """A whole manual takes seconds to parse, which a web process must not spend."""
    if sum(map(len, texts)) <= LONG_TEXT:
        return work(*texts)
    return offload.call(work, *texts, what="Laying out the text", seconds=60)


@lru_cache(maxsize=32)
def page(text: str) -> Page:
    html, contents = _worked_out(_page, text)
    return Page(mark_safe(html), tuple(map(tuple, contents)))


def _page(text: str) -> tuple[str, list[tuple[str, str]]]:
    tokens = _tokens(text)
    contents: list[tuple[str, str]] = []
    for place, token in enumerate(tokens):
        if token.type == "heading_open" and token.tag == "h2":
            token.attrSet("id", anchor := f"section-{len(contents) + 1}")
            contents.append((anchor, "".join(child.content for child in tokens[place + 1].children)))
    parser = _parser()
    return parser.renderer.render(tokens, parser.options, {}), contents


def tree(text: str) -> list[dict[str, Any]]:
    """Nodes of `kind`, with `text` or `children`, for documents/prose.typ."""
    return _worked_out(_tree, text)


def _tree(text: str) -> list[dict[str, Any]]:
    from markdown_it.tree import SyntaxTreeNode

    def plain(node: Any, depth: int) -> dict[str, Any]:
        if depth > 12:  # Deeper than any real document, and than typst will follow.
            return {"kind": "text", "text": " ".join(n.content for n in node.walk() if n.type == "text")}
        children = [plain(child, depth + 1) for child in node.children]
        words = "" if children or not node.token else node.content
        return {"kind": node.type, "tag": node.tag, "text": words, "children": children, **node.attrs}

    return [plain(node, 0) for node in SyntaxTreeNode(_tokens(text)).children]


def sections(text: str) -> list[Section]:
    """Split at each `##` heading. What comes before the first has no heading."""
    lines = text.split("\n")
    starts = dict(_worked_out(_headings, text))
    cuts = list(starts)[: MAX_SECTIONS - 1]
    found = [
        Section(starts.get(start, ""), "\n".join(lines[start + 1 : end]).strip("\n").rstrip())
        for start, end in zip([-1, *cuts], [*cuts, len(lines)], strict=True)
    ]
    return [section for section in found if section.heading or section.body]


def _headings(text: str) -> list[tuple[int, str]]:
    """The line and words of each."""
    tokens = _parser().parse(text)
    return [
        (token.map[0], tokens[place + 1].content)
        for place, token in enumerate(tokens)
        if token.type == "heading_open"
        and token.markup == "##"
        and not token.level
        and tokens[place + 1].content
    ]


def joined(parts: list[Section]) -> str:
    pieces = [piece for part in parts for piece in (part.heading and f"## {part.heading}", part.body)]
    return "\n\n".join(filter(None, pieces))


@lru_cache(maxsize=8)
def redline(old: str, new: str) -> list[Span]:
    return [Span(kind, text) for kind, text in _worked_out(_redline, old, new)]


def _redline(old: str, new: str) -> list[tuple[str, str]]:
    return [(span.kind, span.text) for span in comparison.redline(old, new)]
