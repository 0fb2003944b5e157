"""Reads a signal's tone and quoted words, and builds its radio part."""

import re
from collections.abc import Iterator

from sops.signals import limits
from sops.signals.proposing import topics
from sops.signals.proposing.claims import Claim, Findings, claim
from sops.signals.proposing.sentences import Sentence
from sops.signals.spec import ChannelOrder, Radio, RadioStep

_SOUNDS = {
    "hi-lo": r"\bhi(?:gh)?[-/ ]{1,3}low?\b|\balternating|\b2[- ](?:tone|pitch)",
    "warble": r"\bwarbl\w+|\boscillat\w+|\byelp|\bwavering",
    "pulsed": r"\bpuls\w+|\bbeep\w*|\bintermittent|\binterrupted",
    "steady": r"\bsteady|\bsolid|\bunvarying"
    r"|\b(?:continuous|constant|unbroken|flat|1[- ]pitch),? (?:\S+ ){0,3}tone",
}
_NO_TONE = (
    r"\b(?:no|not|never|without)\b(?: \w+){0,3} tones?\b|tones?\b[\w ]{0,20} (?:not|never) "
    r"|tones?: (?:no|n/a|-$)|tone of voice"
)
_CHANNELS = {
    ChannelOrder.ALL: r"\b(?:all|every|each) (?:[\w']+ ){0,3}(?:channels?|talk ?groups?|frequenc\w+)",
    ChannelOrder.PRIMARY: (
        r"\b(?:on|over) the (?:\w+ )?(?:primary|tactical|fire ?ground) (?:\w+ )?(?:channel|talk ?group"
        r"|frequency)"
    ),
}
_BLANK = re.compile(
    r"\[[^\[\]]{0,60}\]|\([^()]{1,60}\)|<[^<>]{1,60}>|\{[^{}]{0,60}\}|"
    r"(?:_{2,}|#{2,}|\b[Xx]{3,}\b)(?: ?[(\[][^()\[\]]{1,40}[)\]]| (?:Street|Avenue|Road)\b)?|"
    r"\b0{3,}(?: [A-Z]\w+){1,3}"
)
_BLANK_NAMES = {
    "muster_point": r"muster|rally|assembl|staging|meeting|collection|report to|meet at|safe",
    "box": r"\bbox|incident n|alarm n|run n",
    "hazard": r"hazard(?! area| zone)|reason|nature|condition|danger|due to|because|problem",
    "address": r"address|location|street|premises|incident|scene|\bat $",
    "area": (
        r"area|division|sector|floor|side|zone|building|structure|(?:evacuate|leave|abandon|from|exit) "
        r"(?:the )?$"
    ),
}
_STOCK_WORDS = {
    "evacuate": "All personnel at {address}, evacuate immediately.",
    "withdraw": "All personnel at {address}, withdraw from the building.",
    "cease-work": "All personnel, cease work.",
    "resume": "All personnel, resume work.",
    "hazard-alert": "All personnel, hazard alert: {hazard}.",
}


def read(sentence: Sentence) -> Iterator[Claim]:
    yield from _tone(sentence)
    yield from _words(sentence)
    spoken = sentence.search(
        r"\bannounc\w+|\bbroadcast\w*|\bmessage|\b(?:by|over|on|via) (?:the )?radio"
        r"|transmit\w* (?:\w+ ){1,3}order"
    )
    if spoken and not sentence.search(r"\b(?:no|not|never)\b"):
        yield claim("spoken", True, sentence, spoken.span())
    if spoken or sentence.quotations or sentence.search(r"\btones?\b|\brepeat"):
        for channels, pattern in _CHANNELS.items():
            found = sentence.search(pattern)
            if found:
                yield claim("channels", channels, sentence, found.span())


def _tone(sentence: Sentence) -> Iterator[Claim]:
    named = sentence.search(r"\btones?\b|\bwarbler?\b|\bbeeps\b|\bhi-lo\b(?! siren)")
    if sentence.search(_NO_TONE):
        return
    if named:
        yield claim("has_tone", True, sentence, named.span())
    for sound, pattern in _SOUNDS.items():
        found = sentence.search(pattern)
        if found and "tone" in (sentence.subject_at(found.end() + 12), sentence.subject_at(found.end())):
            yield claim("tone", sound, sentence, found.span())
    counted = sentence.search(
        r"(?<![\w.#])(?<!alert )(?<!tone )(?<!step )(\d) (?:(?!times|and|the)[\w.-]+,? ){0,4}(?:tones"
        r"|warbles|beeps)\b"
    )
    if counted:
        yield claim("tone_times", int(counted[1]), sentence, counted.span())


def _words(sentence: Sentence) -> Iterator[Claim]:
    is_example = sentence.search(r"e\.g|i\.e|example|such as|similar") or "example" in sentence.lead
    is_reply = sentence.search(
        r"acknowledg|\brepl(?:y|ies)|\brespond|\banswer|\b(?:not|never) (?:use|say|be used)"
    )
    for quotation in sentence.quotations:
        lowered = quotation.words.lower()
        cue = topics.CUES[sentence.topic or topics.EVACUATE]
        if sentence.topic in (topics.EVACUATE, topics.UNKNOWN):
            cue += r"|withdraw|\bleave\b|\bexit\b|\bout\b|(?<!all )\bclear\b"
        words, is_understood = _with_placeholders(quotation.words)
        if is_reply and not sentence.search("announc|broadcast|transmit"):
            continue
        if re.search(cue, f'"{lowered}'):
            sure = is_understood and not is_example and len(words.split()) > 1
            yield Claim("words", words, sentence, quotation.origin, sure)
        elif re.search(r"stand[- ]?by|emergency traffic|attention", lowered):
            yield Claim("preamble", words, sentence, quotation.origin, sure=False)
        else:
            yield Claim("other_words", words, sentence, quotation.origin, sure=False)


def _with_placeholders(quoted: str) -> tuple[str, bool]:
    """The message, and whether all of it could be kept and each blank named."""
    unnamed = []

    def placeholder(blank: re.Match[str]) -> str:
        before = " ".join(quoted[: blank.start()].lower().split()[-2:]) + " "
        for clue in (blank[0].lower(), before):
            for name, pattern in _BLANK_NAMES.items():
                if re.search(pattern, clue):
                    return f"\0{name}\1"
        unnamed.append(blank)
        return "" if re.search("[a-z]", blank[0]) else "\0address\1"

    words = _BLANK.sub(placeholder, quoted, count=limits.PLACEHOLDERS_PER_MESSAGE)
    words = " ".join(re.sub("[{}]", "", words).split()).strip(", ")
    if len(words) > limits.MESSAGE_CHARACTERS or not re.search(r"[^\W_]", words):
        return _STOCK_WORDS[topics.EVACUATE], False
    is_understood = not unnamed and not re.search(
        r"[_#<>\[\]()]|\.{3}|…|\x01 ?\x00", words.replace("muster_", "")
    )
    return words.replace("\0", "{").replace("\1", "}"), is_understood


def build(findings: Findings) -> Radio | None:
    if not findings.about("has_tone", "words", "preamble", "spoken"):
        return None
    steps: list[RadioStep] = []
    preamble = findings.best("preamble")
    if preamble:
        steps.append(RadioStep(say=findings.take("preamble", "radio.steps.0.say", "")))
    if findings.about("has_tone"):
        path = f"radio.steps.{len(steps)}"
        tone = findings.take("tone", f"{path}.tone", "hi-lo")
        seconds = findings.take("tone_seconds", f"{path}.seconds", 3.0, limits.TONE_SECONDS)
        times = findings.take_count("tone_times", f"{path}.times", limits.TIMES)
        steps.append(RadioStep(tone=tone, seconds=seconds, times=times))
    path = f"radio.steps.{len(steps)}"
    field = "words" if findings.about("words") or preamble else "other_words"
    words = findings.take(field, f"{path}.say", _STOCK_WORDS[findings.key])
    repeats = findings.best("times")
    with_tone = repeats and repeats.sentence.search(
        r"tones? and|and (?:the )?tone|sequence|steps|both|whole|entire"
    )
    if preamble and repeats and repeats.sentence is preamble.sentence:
        findings.assumed.append(f"{path}.times")
    plays = 1
    if repeats and steps and not with_tone and not findings.about("pause"):
        steps.append(RadioStep(say=words, times=findings.take_count("times", f"{path}.times", limits.TIMES)))
    else:
        steps.append(RadioStep(say=words))
        plays = findings.take_count("times", "radio.plays", limits.PLAYS)
    pause = findings.take("pause", "radio.pause", 1.0, limits.PAUSE_SECONDS) if plays > 1 else 1.0
    if plays == 1 and findings.about("pause"):
        findings.assumed.append("radio.plays")
    return Radio(tuple(steps), plays, pause, findings.take("channels", "radio.channels", ChannelOrder.ALL))
