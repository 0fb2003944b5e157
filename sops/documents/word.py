"""A Word file as Markdown, with tracked changes accepted. This runs in a process of its own.

mammoth and pandoc were tried in its place. Each lost meaning from at least three of six awkward documents.
"""

import io
import json
import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import docx
from docx.oxml.ns import qn

from evacportal.common.errors import Invalid, Refusal
from sops.documents import plain
from sops.documents.word_numbering import Numbering, setting

_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
_SKIPPED = {qn("w:del"), qn("w:moveFrom"), qn("w:pPr"), qn("w:txbxContent"), _FALLBACK}
_SYMBOL = "(symbol)"
_CHARACTERS = {
    qn("w:tab"): " ",
    qn("w:ptab"): " ",
    qn("w:br"): "\n",
    qn("w:cr"): "\n",
    qn("w:noBreakHyphen"): "-",
    qn("w:sym"): _SYMBOL,
}
# Run into the line, a raised 2 would turn ten squared into 102.
_SHIFTED = {
    "superscript": str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"),
    "subscript": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
}
_STYLED = {"b": "Strong", "i": "Emphasis"}
_LEFT_OUT = {
    ".//w:drawing | .//w:pict | .//w:object": "Pictures and drawings are only in the original.",
    ".//w:footnoteReference | .//w:endnoteReference": "Footnotes are only in the original.",
    ".//m:oMath": "Equations are only in the original.",
    ".//w:sym": f"A character from a special font is shown as {_SYMBOL}. Type each one in.",
    ".//w:ins | .//w:del": "The document has tracked changes. The draft reads as if all were accepted.",
}


def read(data: bytes) -> bytes:
    try:
        document = docx.Document(io.BytesIO(data))
        found = [warning for path, warning in _LEFT_OUT.items() if document.element.body.xpath(path)]
        _drop_deleted(document.element.body)
        _spell_out_links(document)
        reader = _Reader(document)
        text = "\n\n".join(filter(None, reader.blocks(document.element.body)))
        headers = [rel.target_part for rel in document.part.rels.values() if rel.reltype.endswith("/header")]
        header = "\n".join(_text(p) for part in headers for p in part.element.iter(qn("w:p")))
    except (Refusal, MemoryError):
        raise
    except Exception:  # python-docx, lxml, zipfile and zlib each have their own ways to fail.
        raise Invalid("This Word file cannot be read. Open it, save it as .docx, and upload that.") from None
    if not text.strip():
        found = ["This document has no text in it: it may hold only scans. The original is attached."]
    result = {"text": text, "title": reader.title, "header": header, "warnings": found}
    return json.dumps(result).encode()


def _drop_deleted(body: Any) -> None:
    """Left in, an emptied paragraph would still take a number, and every later clause would be one out."""
    for element in body.xpath(".//w:tr[w:trPr/w:del] | .//w:p[w:pPr/w:rPr[w:del or w:moveFrom]]"):
        if element.tag == qn("w:tr") or not _text(element).strip():
            element.getparent().remove(element)


def _spell_out_links(document: Any) -> None:
    for link in document.element.body.xpath(".//w:hyperlink[@r:id]"):
        target = document.part.rels.get(link.get(qn("r:id")))
        address = target.target_ref.removeprefix("mailto:") if target else ""
        words = _text(link)
        if words.strip() and address.rstrip("/") not in words:
            link.add_r().text = f" ({address})"


class _Reader:
    def __init__(self, document: Any) -> None:
        self.styles = {
            style.get(qn("w:styleId")): style for style in document.styles.element.iter(qn("w:style"))
        }
        self.numbering = Numbering(document)
        self.title = ""
        self.depth = -1  # Of the bullet before, since Markdown cannot skip a level.

    def blocks(self, parent: Any) -> Iterator[str]:
        for child in parent:
            if child.tag == qn("w:p"):
                yield self._paragraph(child)
                for box in child.iter(qn("w:txbxContent")):
                    if next(box.iterancestors(_FALLBACK), None) is None:
                        yield from self.blocks(box)
            elif child.tag == qn("w:tbl"):
                yield self._table(child)
            elif child.tag not in _SKIPPED:
                yield from self.blocks(child)

    def _inherited(self, paragraph: Any, path: str) -> str | None:
        """A paragraph's own setting, or else that of its style or the styles that it is based on."""
        holder = paragraph
        style = setting(paragraph, "w:pPr/w:pStyle")
        for _ in range(10):
            value = setting(holder, path)
            if value is not None or style not in self.styles:
                return value
            holder = self.styles[style]
            style = setting(holder, "w:basedOn")
        return None

    def _paragraph(self, paragraph: Any) -> str:
        level = int(self._inherited(paragraph, "w:pPr/w:numPr/w:ilvl") or 0)
        label = self.numbering.next(self._inherited(paragraph, "w:pPr/w:numPr/w:numId"), level)
        words = " ".join(_text(paragraph).split())
        if not words:
            return ""
        style = (self._inherited(paragraph, "w:name") or "").lower()
        outline = int(self._inherited(paragraph, "w:pPr/w:outlineLvl") or 9)
        if style == "title" and not self.title:
            self.title = words
            return ""
        indented = re.fullmatch(r"list bullet (\d)", style)
        if indented:  # Each of these is a list of one level.
            level = max(level, int(indented[1]) - 1)
        self.depth = min(level, self.depth + 1) if label == "-" else -1
        if label == "-":
            return f"{'  ' * self.depth}- {_marked_up(paragraph)}"
        bold = all(marks[0] for text, marks in _runs(paragraph) if text.strip())
        if outline < 9 or (bold and len(words) <= 70 and words[-1] not in '.!?”"'):
            depth = min(outline, 3) + 2 if outline < 9 else 2
            return "#" * depth + " " + plain.escape(f"{label} {words}".strip())
        return f"{plain.escape(label)} {_marked_up(paragraph)}".strip()

    def _table(self, table: Any) -> str:
        rows = [
            [cell for each in _within(row, "w:tc") for cell in self._cell(each)]
            for row in _within(table, "w:tr")
        ]
        width = max(map(len, rows), default=0)
        if width < 2:  # A frame around ordinary text.
            return "\n\n".join(row[0] for row in rows if row)
        lines = [f"| {' | '.join(row + [''] * (width - len(row)))} |" for row in rows]
        lines = [re.sub(r"\\?\n+(?:#+ )?|(?<=\| )#+ ", " ", line) for line in lines]
        return "\n".join([lines[0], "|" + " --- |" * width, *lines[1:]])

    def _cell(self, cell: Any) -> list[str]:
        span = min(int(setting(cell, "w:tcPr/w:gridSpan") or 1), 63)
        text = "\n\n".join(filter(None, self.blocks(cell)))
        return [re.sub(r"(?<!\\)\|", r"\\|", text), *[""] * (span - 1)]


def _within(element: Any, tag: str) -> Iterator[Any]:
    """The nearest such elements, through content controls, links and other wrappers."""
    for child in element:
        if child.tag == qn(tag):
            yield child
        elif child.tag not in _SKIPPED:
            yield from _within(child, tag)


def _runs(paragraph: Any) -> Iterator[tuple[str, tuple[bool, ...]]]:
    for run in _within(paragraph, "w:r"):
        text = "".join((c.text or "") if c.tag == qn("w:t") else _CHARACTERS.get(c.tag, "") for c in run)
        if text and not _is_on(run, "vanish"):
            shifted = text.translate(_SHIFTED.get(setting(run, "w:rPr/w:vertAlign") or "", {}))
            yield (
                shifted,
                (_is_on(run, "b"), _is_on(run, "i"), _is_on(run, "strike") or _is_on(run, "dstrike")),
            )


def _is_on(run: Any, mark: str) -> bool:
    own = setting(run, f"w:rPr/w:{mark}")
    if own is not None:
        return own not in ("0", "false", "off")
    return mark in _STYLED and setting(run, "w:rPr/w:rStyle") == _STYLED[mark]


def _text(paragraph: Any) -> str:
    return "".join(text for text, _ in _runs(paragraph))


def _marked_up(paragraph: Any) -> str:
    parts = []
    for (bold, italic, struck), runs in groupby(_runs(paragraph), key=lambda run: run[1]):
        text = plain.escape("".join(text for text, _ in runs))
        mark = "".join(sign for sign, used in (("~~", struck), ("**", bold), ("*", italic)) if used)
        # Markdown sees no emphasis that starts or ends on a space, nor always one that ends on punctuation.
        found = re.search(r"[^\W_](?:.*[^\W_])?", text, re.DOTALL) if mark else None
        parts.append(
            f"{text[: found.start()]}{mark}{found[0]}{mark[::-1]}{text[found.end() :]}" if found else text
        )
    lines = [" ".join(line.split()) for line in "".join(parts).split("\n")]
    return "\\\n".join(plain.escape_start(line) for line in lines if line)
