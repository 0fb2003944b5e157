"""Plain text as Markdown that reads the same: nothing is dropped, and no character turns into markup."""

import re

BULLET = re.compile(r"(?:[•◦▪■●○·‣⁃➢\uf0a7\uf0b7\uf0d8]\s*|[-*–o]\s+)(?=\S)")
_NUMBERED = re.compile(r"(?:\d{1,3}(?:\.\d{1,3})+\.?|\(?(?:\d{1,3}|[A-Za-z]|[IVXivx]{2,5})[.)])\s")
_INLINE_MARKUP = re.compile(r"[\\`*\[|~]|<(?=[A-Za-z])|(?<![^\W_])_|_(?![^\W_])|&(?=#?\w+;)")


def escape(text: str) -> str:
    return _INLINE_MARKUP.sub(r"\\\g<0>", text)


def escape_start(line: str) -> str:
    return re.sub(r"^(?:#+(?= |$)|>|[-+](?= |$)|[-=](?=[-= ]*$))", r"\\\g<0>", line)


def to_markdown(text: str) -> str:
    lines = [" ".join(line.split()) for line in text.split("\n")]
    lengths = sorted(len(line) for line in lines if line)
    width = lengths[len(lengths) * 9 // 10] if lengths else 0
    blocks: list[str] = []
    previous = ""
    spaced = False
    for line in lines:
        if not line:
            # A sentence may go on past an empty line, as in double-spaced text or at the end of a page.
            spaced = True
            continue
        if spaced and not (line[0].islower() and previous[-1:] not in ".:;!?"):
            previous = ""
        spaced = False
        bullet = BULLET.match(line)
        if bullet:
            blocks.append(f"- {escape_start(escape(line[bullet.end() :]))}")
        elif _continues(previous, line, width):
            blocks[-1] += f" {escape(line)}"
        elif _is_heading(line):
            blocks.append(f"## {escape(line)}")
        else:
            blocks.append(escape_start(escape(line)))
        previous = "" if blocks[-1].startswith("## ") else line
    return "\n\n".join(blocks)


def _is_heading(line: str) -> bool:
    """A short line in capitals, or one numbered as in "2.0 Scope"."""
    set_off = line.isupper() or bool(re.match(r"\d{1,2}\.0 [A-Z]", line))
    return set_off and 3 < len(line) <= 70 and line[-1] not in '.,;!?"”' and not re.search(r": \S", line)


def _continues(previous: str, line: str, width: int) -> bool:
    """Whether the line before was broken only because it was full."""
    if not previous or _NUMBERED.match(line):
        return False
    if line[0].islower():
        return True
    full = 50 <= width <= 140 and len(previous) + len(line.split()[0]) >= width * 0.85
    return full and previous[-1] not in ".:!?" and (previous.isupper() or not _is_heading(line))
