"""Full-text search that behaves alike on SQLite and PostgreSQL.

Each version keeps the distinct stems of its words in one short column, and a term matches a stem's start.
The databases' own full-text engines stem differently from one another, so neither is used.
"""

import re
import unicodedata

from django.db.models import Q

from sops.signals.content import Content

MAX_TERMS = 8
_WORD = re.compile(r"[^\W_]+(?:[.-][0-9]+)*")  # "602-6" and "2.12" are each one word.
_ENDING = re.compile(r"(?<=\w{4})(?:ions?|ings?|ies|e[sd]?|y|(?<!s)s)$|(?<=\w\w[^s])s$")


def stems(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", text.casefold())
    if not plain.isascii():
        plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return list(dict.fromkeys(_ENDING.sub("", word) for word in dict.fromkeys(_WORD.findall(plain))))


def index(content: Content) -> str:
    spec = content.spec
    parts = [spec.number, spec.title, spec.category, spec.text, *spec.related]
    for signal in spec.signals:
        parts += [signal.name, signal.prompt]
        parts += [f"{step.say} {step.name}" for step in signal.radio.steps] if signal.radio else []
    rules = spec.rules
    parts += [rule.instruction for rule in (rules.par, rules.mayday, rules.reentry) if rule]
    parts += [item.label for item in rules.evacuation_checklist]
    if rules.mayday:
        parts += [item.label for item in (*rules.mayday.report_fields, *rules.mayday.checklist)]
    parts += [attachment.name for attachment in content.attachments]
    return " " + " ".join(stems(" ".join(parts)))


def terms(query: str) -> list[str]:
    return stems(query[:200])[:MAX_TERMS]


def matching(query: str) -> Q:
    """Versions that hold every word of the query."""
    return Q(*[("words__contains", f" {term}") for term in terms(query)])


def excerpt(text: str, query: str, width: int = 180) -> tuple[str, str, str] | None:
    """The words before the first match, the match, and the words after it."""
    wanted = "|".join(re.escape(term) for term in terms(query))
    found = re.search(rf"\b(?:{wanted})\w*", text, re.IGNORECASE) if wanted else None
    if not found:
        return None
    start = max(0, found.start() - width // 3)
    end = found.end() + width * 2 // 3
    before, after = (
        re.sub(r"[\s#*_|>`\\]+", " ", part) for part in (text[start : found.start()], text[found.end() : end])
    )
    if start:
        before = "… " + before.partition(" ")[2]
    if end < len(text):
        after = after.rpartition(" ")[0] + " …"
    return before, found[0], after
