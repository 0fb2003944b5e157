"""Rewrites text into one regular form, and remembers where each character came from."""

import re
from collections.abc import Callable
from dataclasses import dataclass

Span = tuple[int, int]

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_VALUES = {word: value for value, word in enumerate(_SMALL.split())}
_VALUES |= {word: 20 + 10 * place for place, word in enumerate(_TENS.split())}
_NUMBER_WORD = rf"\b(?:(?:{_TENS.replace(' ', '|')})[- ])?(?:{'|'.join(_VALUES)})\b"
_UNIT = r"(?:seconds?|secs?|minutes?|mins?)\b"

_MARKUP = [
    (r"~~[^~]{1,600}~~", ""),  # Struck out.
    (r"\\(?=[^\w\s]|_|\n)|[*`\u00ad\u200b]|</?(?:[biup]|em|strong|span)\b[^<>]{0,80}>", ""),
    (r"(?<![\w\[])_{1,2}(?=[A-Za-z“\"])|(?<=[A-Za-z.!”\"])_{1,2}(?!\w)", ""),
    (r"(?<=[a-z])-\n(?=[a-z]{3})(?!second|minute|entry|enter|low|five)", ""),
    (r"(?:^ {0,8}>|\n[ >]{0,8}|<br ?/?>|&nbsp;|[\s\x00-\x1f\x7f-\x9f\ud800-\udfff])+", " "),
    (r"(?<=[(“]) | (?=[)”])", ""),
    (r"[“”„«»]", '"'),
    (r"(?<![^ (])['‘](?=\w[^‘]{0,300}?['’](?!\w))", '"'),
    (r"(?<=\S)['’](?!\w)(?<!s['’](?= [a-z]))", '"'),
    (r"’", "'"),
    (r"[‐‑–—]", "-"),
    (r"(?i)\b(emerg|evac|msg|co|approx|incl|dept|freq|ops)\.(?= \w)", r"\1"),  # No sentence ends here.
]
_ABBREVIATIONS = {
    "emerg": "emergency",
    "msg": "message",
    "ofcr": "officer",
    "offr": "officer",
    "xmit": "transmit",
    "xmits": "transmits",
    "cmd": "command",
    "w/o": "without",
}
_NUMBERS = [
    (r"\b(?:a )?quarter(?: of an)?[- ]hour\b", "15 minutes"),
    (r"\bhalf(?: an)?[- ]hour\b", "30 minutes"),
    (r"\b(second|minute)s?'s?(?= )", r"\1"),
    (r"\b(\d+) hundred(?: and)? (\d\d)\b", r"\1\2"),
    (rf"\b(\d+)( {_UNIT}| times)? ?\(\1(?: ?(?:s|x|{_UNIT}))?\)", r"\1\2"),
    (r"\((\d+)\)(?=[- ]\w)", r"\1"),
    (r"\b(\d+)(?:[- ]and[- ](?:a|1)[- ]half| ?½| 1/2)", r"\1.5"),
    (rf"(?:\b(?:a |1[- ])?half(?: of)?(?: a)?|½|\b1/2)(?: \((?:0?\.5|½|1/2)\))?[- ](?={_UNIT})", "0.5 "),
    (r"\ba (?:full |whole )?minute\b", "1 minute"),
    (r"\b1 minute and a half", "90 seconds"),
    (r"\ba second and a half", "1.5 seconds"),
    (r"\bq (?=\d)", "every "),
    (r"\bea\b\.?", "each"),
    (r"\b(secs?|mins?)\.(?=.)", r"\1"),
    (r"\b(no|any|every|some|each|this|that)[- ]1\b(?![- .]\d| ?sec| ?min)", r"\1 one"),
    (r"\ba pair of\b", "2"),
    (rf"\b(\d+)(?=(?:, \d+){{0,6}},? and \d+ {_UNIT})(?<!between \d)", r"\1 seconds"),
    (r"\ba second\b(?= (?:apart|between|each|long|of|on|off)\b|[,.;)]|$)", "1 second"),
    (r"\btwice\b(?: \(2\))?", "2 times"),
    (r"\bthrice\b", "3 times"),
    (r"\ba (second|2nd) time\b", "1 more time"),
    (r"\bonce (more|again)\b", "1 more time"),
    (
        r"(?<!\bat )\bonce\b(?=$|[,.;)]| (?:only|after|on|over|for|and|by|with|in|before|following)\b)",
        "1 time",
    ),
    (r"\b(\d+) ?[x×](?! ?\d)(?!\w)|(?<!\w)[x×] ?(\d+)\b(?![- ]?s)", r"\1\2 times"),
    (r"\b(?:a |1 )?single\b", "1"),
]


@dataclass(frozen=True)
class Traced:
    """`origins` holds the span of the document that each character stands for."""

    text: str
    origins: list[Span]

    def __getitem__(self, part: slice) -> "Traced":
        return Traced(self.text[part], self.origins[part])

    def origin(self, span: Span) -> Span:
        return self.origins[span[0]][0], self.origins[span[1] - 1][1]

    def replace(self, pattern: str, new: str | Callable[[re.Match[str]], str]) -> "Traced":
        text = ""
        origins: list[Span] = []
        done = 0
        for found in re.finditer(pattern, self.text):
            words = found.expand(new) if isinstance(new, str) else new(found)
            text += self.text[done : found.start()] + words
            origins += self.origins[done : found.start()] + [self.origin(found.span())] * len(words)
            done = found.end()
        return Traced(text + self.text[done:], origins + self.origins[done:]) if done else self

    def labelled(self, label: str) -> "Traced":
        return Traced(label + self.text, self.origins[:1] * len(label) + self.origins)


def without_markup(document: str, span: Span) -> Traced:
    traced = Traced(document[slice(*span)], [(place, place + 1) for place in range(*span)])
    for pattern, new in _MARKUP:
        traced = traced.replace(pattern, new)
    return traced.replace(r"^ +| +$", "")


def regular(traced: Traced) -> Traced:
    """Lower case, with numbers as digits and every duration in seconds: "one (1) minute" becomes "60s"."""
    traced = Traced("".join(character.lower()[0] for character in traced.text), traced.origins)
    traced = traced.replace(rf"\b(?:{'|'.join(_ABBREVIATIONS)})\b", lambda found: _ABBREVIATIONS[found[0]])
    traced = traced.replace(_NUMBER_WORD, _digits)
    for pattern, new in _NUMBERS:
        traced = traced.replace(pattern, new)
    duration = (
        rf"(?<![\w.])(\d{{1,4}}(?:\.\d{{1,3}})?|\.\d)[- ]?(?:full |continuous |straight )?({_UNIT}|s\b)"
    )
    return traced.replace(duration, _seconds)


def _digits(found: re.Match[str]) -> str:
    return str(sum(_VALUES[word] for word in re.split("[- ]", found[0])))


def _seconds(found: re.Match[str]) -> str:
    return f"{float(found[1]) * (60 if found[2].startswith('m') else 1):g}s"
