"""A word-level redline.

difflib alone is quadratic or worse, and takes minutes on a long manual. So long stretches are first split at
phrases that occur once in each text, and difflib sees only the short gaps between them.
"""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

_TOKEN = re.compile(r"\s*(?:\w+(?:['’.-]\w+)*|\S)")
_SMALL = 10_000  # Pairs of words that difflib may weigh in one gap.
_BUDGET = 3_000_000  # And in all. After that, a gap is shown as replaced whole.
_PHRASE_LENGTHS = (6, 3, 1)
_REACH = 200

Kind = Literal["same", "removed", "added"]


@dataclass(frozen=True)
class Span:
    kind: Kind
    text: str


def redline(old: str, new: str) -> list[Span]:
    """Without its removed spans, this is the new text. Wrapping a line differently is no change."""
    before, after = _TOKEN.findall(old.rstrip()), _TOKEN.findall(new.rstrip())
    matcher = _Matcher([token.lstrip() for token in before], [token.lstrip() for token in after])
    pieces: list[tuple[Kind, list[str]]] = []
    i = j = 0
    for at_old, at_new, size in [*matcher.runs(0, len(before), 0, len(after)), (len(before), len(after), 0)]:
        if not size and (at_old, at_new) != (len(before), len(after)):
            continue
        removed = before[i:at_old]
        if removed and at_new == 0 and size:
            removed.append(before[at_old].removesuffix(after[0].lstrip()))  # The space that went with it.
        found: list[tuple[Kind, list[str]]] = [("removed", removed), ("added", after[j:at_new])]
        for kind, tokens in [*found, ("same", after[at_new : at_new + size])]:
            if pieces and pieces[-1][0] == kind:
                pieces[-1][1].extend(tokens)
            elif tokens:
                pieces.append((kind, tokens))
        i, j = at_old + size, at_new + size
    return [Span(kind, "".join(tokens)) for kind, tokens in pieces]


class _Matcher:
    def __init__(self, old: list[str], new: list[str]) -> None:
        self.old, self.new, self.budget = old, new, _BUDGET

    def runs(self, i: int, i_end: int, j: int, j_end: int, depth: int = 0) -> Iterator[tuple[int, int, int]]:
        """Runs of words that both texts share, in order: where in the old, where in the new, how many."""
        most, head, tail = min(i_end - i, j_end - j), 0, 0
        while head < most and self.old[i + head] == self.new[j + head]:
            head += 1
        while tail < most - head and self.old[i_end - tail - 1] == self.new[j_end - tail - 1]:
            tail += 1
        yield i, j, head
        if head + tail < most:
            yield from self._middle(i + head, i_end - tail, j + head, j_end - tail, depth)
        yield i_end - tail, j_end - tail, tail

    def _middle(self, i: int, i_end: int, j: int, j_end: int, depth: int) -> Iterator[tuple[int, int, int]]:
        old, new = self.old[i:i_end], self.new[j:j_end]
        if (pairs := len(old) * len(new)) <= min(_SMALL, self.budget):
            self.budget -= pairs
            blocks = SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
            yield from ((i + block.a, j + block.b, block.size) for block in blocks)
        elif depth < len(_PHRASE_LENGTHS):
            at_old, at_new = i, j
            for a, b in _anchors(old, new, _PHRASE_LENGTHS[depth]):
                if (i + a, j + b) != (at_old, at_new):
                    yield from self.runs(at_old, i + a, at_new, j + b, depth + 1)
                yield i + a, j + b, 1
                at_old, at_new = i + a + 1, j + b + 1
            yield from self.runs(at_old, i_end, at_new, j_end, depth + 1)
        else:
            yield from self._walk(i, i_end, j, j_end)

    def _walk(self, i: int, i_end: int, j: int, j_end: int) -> Iterator[tuple[int, int, int]]:
        """For text so repetitive that nothing occurs once: rejoin soonest after each difference."""
        while i < i_end and j < j_end and self.budget > 0:
            if self.old[i] == self.new[j]:
                yield i, j, 1
                i, j = i + 1, j + 1
                continue
            self.budget -= 5 * _REACH
            old, new = self.old[i : min(i + _REACH, i_end)], self.new[j : min(j + _REACH, j_end)]
            first = {phrase: b for b, phrase in reversed(list(enumerate(_phrases(new, 3))))}
            meetings = [(a, first[phrase]) for a, phrase in enumerate(_phrases(old, 3)) if phrase in first]
            a, b = min(meetings, key=sum, default=(len(old), len(new)))
            i, j = i + a, j + b


def _phrases(words: list[str], length: int) -> list[tuple[str, ...]]:
    return list(zip(*(words[offset:] for offset in range(length)), strict=False))


def _unique_phrases(words: list[str], length: int) -> dict[tuple[str, ...], int]:
    phrases = _phrases(words, length)
    counts = Counter(phrases)
    return {phrase: index for index, phrase in enumerate(phrases) if counts[phrase] == 1}


def _anchors(old: list[str], new: list[str], length: int) -> list[tuple[int, int]]:
    """The most phrases that occur once in each text and in the same order (patience sorting)."""
    in_new = _unique_phrases(new, length)
    in_old = {in_new[phrase]: a for phrase, a in _unique_phrases(old, length).items() if phrase in in_new}
    piles: list[int] = []
    previous: dict[int, int] = {}
    for b in in_old:
        pile = bisect_left(piles, b)
        piles[pile : pile + 1] = [b]
        previous[b] = piles[pile - 1] if pile else -1
    chain, b = [], piles[-1] if piles else -1
    while b >= 0:
        chain.append((in_old[b], b))
        b = previous[b]
    return chain[::-1]
