"""A pronunciation needs no approval, so it may respell a name but never reword an approved message."""

import re
from collections.abc import Mapping

from sops.signals.spec import Signal
from sops.signals.wording import PLACEHOLDER

_ORDER_WORD = re.compile(
    r"\b(?:evacuat\w*|abandon|withdraw\w*|leave|get out|stay|not|never|mayday|urgent|resume|cease)\b",
    re.IGNORECASE,
)


def order_word_in(words: str) -> str:
    found = _ORDER_WORD.search(words)
    return found[0] if found else ""


def allowed_in(signal: Signal, pronunciations: Mapping[str, str]) -> dict[str, str]:
    """Without any entry that has a word of an order, or that is an ordinary word of the signal's own."""
    wording = PLACEHOLDER.sub(" ", " ".join(step.say for step in signal.radio.steps) if signal.radio else "")

    def is_ordinary(written: str) -> bool:
        uses = re.findall(rf"(?<!\w){re.escape(written)}(?!\w)", wording, re.IGNORECASE)
        return any(word.islower() for use in uses for word in use.split())

    return {
        written: said
        for written, said in pronunciations.items()
        if not (order_word_in(f"{written}, {said}") or is_ordinary(written))
    }
