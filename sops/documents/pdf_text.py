"""The text of a PDF. This runs in a process of its own."""

import json
import re
from itertools import takewhile

import pypdfium2

from evacportal.common.errors import Invalid
from sops.documents import plain, uploads
from sops.signals import limits

_MARGIN_LINES = 6
_PAGE_NUMBER = re.compile(r"\bpage:? \d+(?: ?(?:of|/) ?\d+)?\b", re.IGNORECASE)


def read(data: bytes) -> bytes:
    try:
        pages = _pages(pypdfium2.PdfDocument(data))
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise Invalid("The PDF needs a password. Save a copy without one, and upload that.") from None
        raise Invalid("The PDF is damaged or cut short. Save it again, and upload that.") from None
    blank = [str(number) for number, text in enumerate(pages, 1) if not text.strip()]
    warnings = ["A PDF keeps no headings or tables as such, so check the text against the original."]
    if len(blank) == len(pages):
        warnings = [
            "This PDF has no text in it: it looks like a scan. The draft is empty and the original is "
            "attached. Type the text in, or run the scan through OCR and upload it again."
        ]
    elif blank:
        warnings.append(f"These pages have no text, and may be scans: {', '.join(blank[:30])}.")
    running, lines = _without_margins([page.split("\n") for page in pages if page.strip()])
    if running:
        warnings.append("The lines that head or foot each page are given once, at the top.")
    text = "\n\n".join(filter(None, map(plain.to_markdown, [*running, "\n".join(lines)])))
    return json.dumps({"text": text, "warnings": warnings}).encode()


def _without_margins(pages: list[list[str]]) -> tuple[list[str], list[str]]:
    """The running headers and footers, and all other lines. In place, they would land in mid-sentence."""
    bare = [[_unnumbered(line, number) for line in page] for number, page in enumerate(pages, 1)]
    heads = _margin(bare)
    feet = _margin([page[::-1] for page in bare])
    running = []
    body = []
    for page, lines, start, foot in zip(pages, bare, heads, feet, strict=True):
        end = max(start, len(lines) - foot)
        running += lines[:start] + lines[end:]
        body += page[start:end]
    return list(filter(None, dict.fromkeys(running))), body


def _margin(pages: list[list[str]]) -> list[int]:
    """How many of each page's first lines are the same on every page. A title page may go without."""
    alike = pages[1:] if len(pages) > 2 else pages
    if len(alike) < 2:
        return [0] * len(pages)
    shared = alike[0][: min(_shared_lines(alike), _MARGIN_LINES)]
    return [_shared_lines([page, shared]) for page in pages]


def _shared_lines(pages: list[list[str]]) -> int:
    return len(list(takewhile(lambda lines: len(set(lines)) == 1, zip(*pages, strict=False))))


def _unnumbered(line: str, number: int) -> str:
    words = " ".join(_PAGE_NUMBER.sub("", line).split())
    return "" if re.fullmatch(rf"[-– ]*{number}(?: ?(?:of|/) ?\d+)?[-– ]*", words) else words


def _pages(document: pypdfium2.PdfDocument) -> list[str]:
    if len(document) > uploads.PAGES:
        raise Invalid(f"The PDF has {len(document):,} pages, and the limit is {uploads.PAGES}.")
    pages: list[str] = []
    for page in document:
        # PDFium marks a hyphen at a line's end with U+FFFE or U+0002, and joins the lines.
        text = page.get_textpage().get_text_range().replace("\ufffe", "-").replace("\x02", "-")
        pages.append(text.replace("\r\n", "\n"))
        page.close()
        if sum(map(len, pages)) > limits.TEXT_CHARACTERS:
            raise Invalid(f"The PDF has more than {limits.TEXT_CHARACTERS:,} characters, which is the limit.")
    return pages
