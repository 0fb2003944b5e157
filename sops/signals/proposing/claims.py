"""What sentences say about a value, and how several such statements are settled into one."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sops.signals.proposing.cleaning import Span
from sops.signals.proposing.sentences import Sentence


@dataclass(frozen=True)
class Evidence:
    signal: str  # The signal's key, or "" for a rule.
    path: str
    sentence: tuple[int, int]  # Offsets into the text exactly as given.
    phrase: tuple[int, int]


@dataclass(frozen=True)
class Claim:
    """A `value` of None is a doubt: the sentence says something of this field that was not understood."""

    field: str
    value: Any
    sentence: Sentence
    phrase: Span
    sure: bool = True

    def evidence(self, signal: str, path: str) -> Evidence:
        return Evidence(signal, path, self.sentence.traced.origin((0, len(self.sentence.text))), self.phrase)


def claim(field: str, value: Any, sentence: Sentence, span: Span, sure: bool = True) -> Claim:
    return Claim(field, value, sentence, sentence.traced.origin(span), sure)


class Findings:
    """One signal's claims. Each value taken from them is recorded as evidenced, as assumed, or as both."""

    def __init__(self, key: str, claims: Iterable[Claim]) -> None:
        self.key = key
        self.claims = list(claims)
        self.evidence: list[Evidence] = []
        self.assumed: list[str] = []

    def about(self, *fields: str) -> list[Claim]:
        return [each for each in self.claims if each.field in fields and each.value is not None]

    def best(self, field: str) -> Claim | None:
        return min(self.about(field), key=lambda each: not each.sure, default=None)

    def is_doubted(self, field: str) -> bool:
        return any(each.field == field and each.value is None for each in self.claims)

    def cite(self, path: str, source: Claim) -> None:
        self.evidence.append(source.evidence(self.key, path))
        if not source.sure:
            self.assumed.append(path)

    def take(self, field: str, path: str, default: Any, most: float | None = None) -> Any:
        best = self.best(field)
        if not best:
            self.assumed.append(path)
            return default
        self.cite(path, best)
        if self.is_doubted(field) or any(
            each.sure and each.value != best.value for each in self.about(field)
        ):
            self.assumed.append(path)
        if most is not None and not 0.1 <= best.value <= most:
            self.assumed.append(path)
            return most if best.value > most else default
        return best.value

    def take_count(self, field: str, path: str, most: int) -> int:
        """Once needs no mark where the text mentions no repeat."""
        return self.take(field, path, 1, most) if self.about(field) or self.is_doubted(field) else 1
