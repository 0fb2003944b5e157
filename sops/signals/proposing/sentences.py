"""Splits blocks into sentences, each with its quotations and what its surroundings say that it is about."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from sops.signals.proposing import cleaning, layout, topics
from sops.signals.proposing.cleaning import Span, Traced

_MAX_SENTENCES = 1200
_MAX_CHARACTERS = 800
_TITLE_BLOCKS = 4
_NEXT_SIGNAL = re.compile(
    r"(?i)(?:,|(?<!blast)(?<!blasts)(?<!long)(?<!short) and| while) "
    r"(?=(?:and )?(?:one|two|three|four|five|\d) )"
)
_QUOTED = r'"[^"]{1,600}"'
# Without quotation marks, a message is known by its capitals or by whom it addresses.
_UNQUOTED = (
    r"(?:^|(?<=: ))(?:(?i:attention|all (?:units|companies|crews|personnel)(?! (?:shall|will|must))"
    r"|command to|emergency traffic[,.!]|(?:evacuate|abandon),)[^\"]+$|[^a-z:\"]{12,}$)"
)
# A quotation is matched whole, so that a full stop inside it ends nothing.
_BREAK = re.compile(
    rf'{_QUOTED}(?<![.!?]")'
    rf"|(?P<end>{_QUOTED}(?= [A-Z])|(?<!\b[a-zA-Z])(?<!(?i:approx))[.!?]\)?(?= [^a-z])|;)"
    rf"|{_QUOTED}"
)
SAYS = (
    r"announc|broadcast|transmi|\bstat(?:e|es|ed|ing)\b|\bsay|\bread|\bcalls?\b|\bwords?\b|wording"
    r"|message|phrase|\bradio|script"
)
_NOUNS = {
    "horn": r"\b(?:air ?)?horns?\b|\bblasts?\b|\bsirens?\b|\bwhistles?\b",
    "tone": r"\btones?\b|\bwarble\w*|\bbeeps\b|\balert \d\b",
    "message": (
        r"\bmessages?\b|\bannounc\w+|\bbroadcast\w*|\bphrase\b|\bwords\b|\bstatement|\bsa(?:ys?|id)\b"
        r"|\breadings\b|~+"
    ),
}
NOUN = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _NOUNS.items()))

# In "sound the horn after the message for 30 s", the message only says when.
_WHEN = re.compile(
    r"\b(?:after|before|following|during|until|as|(?:end|completion) of) "
    r"(?:(?!tone|message|horn)\w+ ){0,2}$"
)


@dataclass(frozen=True)
class Quotation:
    words: str
    origin: Span


@dataclass(frozen=True)
class Sentence:
    """In `text` a quoted message is a tilde, so that its words are not read as instructions."""

    traced: Traced
    quotations: list[Quotation]
    topic: str
    lead: str  # The heading or list parent that it stands under.
    subject: str  # The horn, tone or message that was last spoken of.

    @property
    def text(self) -> str:
        return self.traced.text

    @property
    def introduces_words(self) -> bool:
        return self.text.endswith(":") and bool(self.search(SAYS))

    def search(self, pattern: str) -> re.Match[str] | None:
        return re.search(pattern, self.text)

    def subject_at(self, position: int) -> str:
        nouns = [
            noun for noun in NOUN.finditer(self.text) if not _WHEN.search(self.text[: noun.start()][-50:])
        ]
        if not nouns and self.search(r"\b(?:pattern|sets?|rounds|cycles?|series)\b"):
            return "horn"
        earlier = [noun for noun in nouns if noun.start() < position]
        nearest = earlier[-1:] or nouns[:1]
        return str(nearest[0].lastgroup) if nearest else self.subject


def sentences(document: str) -> list[Sentence]:
    found: list[Sentence] = []
    leads: dict[Span, Sentence] = {}
    title_topic = topics.UNKNOWN
    for place, (block, parts) in enumerate(_parts(document)):
        parent = leads.get(block.parent.span) if block.parent else None
        topic = (parent.topic if parent else "") or title_topic
        if block.style == "row":
            topic = topics.topic_of(": ".join(part.text for part in parts).lower(), topic)
        for part in parts:
            running_topic = topic
            is_message = found and found[-1].introduces_words and re.match(_UNQUOTED, part.text)
            pieces = [part[:_MAX_CHARACTERS]] if is_message else _split(part)
            for position, piece in enumerate(pieces):
                sentence = _sentence(
                    piece, running_topic, parent.text if parent else "", found[-1] if found else None
                )
                # A passing mention of another subject does not carry over to the next sentence.
                if sentence.topic != topics.OTHER or not position or NOUN.search(sentence.text):
                    running_topic = sentence.topic
                found.append(sentence)
                is_aside = position and sentence.topic == topics.OTHER
                if (position < 2 and not is_aside) or sentence.text.endswith(":"):
                    leads[block.span] = sentence
                is_title = place < _TITLE_BLOCKS and len(part.text) < 90 and not part.text.endswith(".")
                if is_title and sentence.topic == topics.EVACUATE:
                    title_topic = topics.EVACUATE
                if len(found) == _MAX_SENTENCES:
                    return found
    return found


def _parts(document: str) -> Iterator[tuple[layout.Block, list[Traced]]]:
    """Each block whole, except that a row of a wide table comes cell by cell."""
    header: list[str] = []
    for block in layout.blocks(document):
        cells = _cells(document, block.span) if block.style == "row" else []
        if len(cells) < 3:
            header = []
            whole = cleaning.without_markup(document, block.span)
            yield block, [whole.replace(r"^\| ?| ?\|$", "").replace(r":? ?\| ?", ": ")]
        elif header:
            yield block, _labelled(cells, header)
        else:
            header = [cell.text[:40] for cell in cells]
            if any(len(cell.text) > 30 for cell in cells):
                yield block, cells


def _cells(document: str, span: Span) -> list[Traced]:
    cells = re.compile(r"[^|\t\r\n]+").finditer(document, *span)
    return [cleaning.without_markup(document, cell.span()) for cell in cells]


def _labelled(cells: list[Traced], header: list[str]) -> list[Traced]:
    """A cell reads as "row label column label: value"."""
    row = cells[0].text if re.fullmatch(r"\D{1,30}", cells[0].text) and "blast" not in cells[0].text else ""
    columns = header if len(header) == len(cells) else [""] * len(cells)
    pairs = zip(cells[1:], columns[1:], strict=True)
    return [cells[0], *(cell.labelled(f"{row} {column}: ") for cell, column in pairs if cell.text)]


def _split(block: Traced) -> Iterator[Traced]:
    ends = [found.end() for found in _BREAK.finditer(block.text) if found["end"]]
    for start, end in zip([0, *ends], [*ends, len(block.text)], strict=True):
        piece = block[start : min(end, start + _MAX_CHARACTERS)].replace("^ ", "")
        lowered = piece.text.lower()
        # One sentence may list several signals.
        is_list = len(topics.named_in(lowered)) > 1 and lowered.count("blast") > 1 and '"' not in lowered
        cuts = [found.end() for found in _NEXT_SIGNAL.finditer(piece.text)] if is_list else []
        for left, right in zip([0, *cuts], [*cuts, len(piece.text)], strict=True):
            if re.search("[A-Za-z]", piece.text[left:right]):
                yield piece[left:right]


def _sentence(piece: Traced, topic: str, lead: str, previous: Sentence | None) -> Sentence:
    subject = previous.subject_at(len(previous.text)) if previous else ""
    introduced = bool(previous and previous.introduces_words)
    quotations = []

    def lift(found: re.Match[str]) -> str:
        words = found[0].strip('" ')
        if not _is_message(words, piece.text[: found.start()], piece.text[found.end() :], introduced):
            return found[0]
        quotations.append(Quotation(words, piece.origin(found.span())))
        return "~"

    is_announced = introduced or re.search(rf"(?i)(?:{SAYS})[^:]{{0,40}}: ", piece.text)
    pattern = _UNQUOTED if is_announced and '"' not in piece.text else _QUOTED
    masked = cleaning.regular(piece.replace(pattern, lift))
    topic = topics.topic_of(piece.text.lower(), topic)
    return Sentence(masked, quotations, topic, lead, subject)


def _is_message(words: str, before: str, after: str, introduced: bool) -> bool:
    """Quotation marks also set off names and terms."""
    is_name = re.search(r"(?i)\b(?:tones?|signal|silence|procedure)\W*$", words) and len(words.split()) < 7
    if is_name or re.match(r"(?i) (?:tones?|signal|button|means|is (?:used|reserved))\b", after):
        return False
    is_said = re.search(rf"(?i)(?:{SAYS})[^.]{{0,40}}$", before) and not re.search(
        r"(?i)\b(?:term|word) $", before
    )
    return bool(
        re.search(r"\w", words) and (len(words.split()) > 2 or is_said or (introduced and not before))
    )
