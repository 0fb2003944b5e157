"""Reads each duration and count in a sentence by the words around it. One that fits nothing is a doubt."""

import re
from collections.abc import Iterator

from sops.signals.proposing.claims import Claim, claim
from sops.signals.proposing.sentences import NOUN, Sentence

DURATION = r"(?<![\w.])(\d+(?:\.\d+)?)s\b"
_ABOUT = (
    r"(?:(?:of|for|is|be|shall|will|lasts?|lasting|an?|about|approx\w*\.?|roughly|at least|least|full|-) "
    r"|[(=] ?)*"
)
_QUIET = r"(?:paus\w+|silen\w+|gaps?|intervals?|rest(?:s|ing)?|breaks?|quiet|delay|wait\w*|spac\w+)"
_QUIET_AFTER = re.compile(rf"\)?[ -](?:(?:period|of|long|radio|in) )*(?:{_QUIET}|apart|between|later)\b")
_QUIET_BEFORE = re.compile(
    rf"\b(?:{_QUIET}|separated by|every|after|between (?:\w+ ){{0,3}}\w+)"
    rf"(?: (?:period|time|length))?:? {_ABOUT}$"
)
_ROUNDS = r"(?:sets?|rounds?|cycles?|series|sequences?|patterns?|groups?|repe\w+|signals?)"
_REPEAT = r"\brepe\w+|\bagain\b|\bdo it over\b|\bre-?(?:broadcast|transmit|sound)\w*"
_UNRELATED = re.compile(
    r"\bpar\b|roll[- ]?call|head ?count|accountab|acknowledg|\bair supply|\bscba\b|\breport"
)
_DOUBTS = {
    "horn": ("pattern", "gap", "rest", "cycles"),
    "tone": ("tone_seconds", "tone_times"),
    "message": ("times", "pause"),
}
_TIMES = re.compile(
    r"(?<![\w.])(?P<count>\d{1,3}) (?P<more>more |additional |further )?"
    r"(?:(?:complete|full|consecutive|separate|such) )?"
    r"(?P<unit>soundings|times?|rounds?|cycles?|sets?|series|sequences|repetitions|transmissions|broadcasts"
    r"|announcements|readings|plays"
    r"|in all|in total)\b(?P<later> more)?"
    r"|\b(?:total of|(?:rounds|cycles|sets|times|plays|broadcasts|announcements"
    r"|transmissions)[\w ]{0,12}:) "
    r"(?P<total>\d{1,3})\b(?![.\d]*s\b| (?:\w+ )?blasts)"
)
_REFERS_BACK = (
    rf"{_REPEAT}|\b(?:{_QUIET}|{_ROUNDS}|each|apart|between|times|sound\w*|lasts?|length|duration|long"
    r"|short|off|total)\b"
    r"|^(?:it|this|they|these)\b|^\W*(?:\S+ ){0,3}[\d.]+s\W*$"
)
_TIED = (
    rf"{_REPEAT}|\b(?:{_QUIET}|{_ROUNDS}|each|apart|between|off|sound\w*|short|long)\b|^(?:it|this|they)\b"
)
_BARE_NUMBER = re.compile(
    r"(?<![\w.#/:-])(?<!alert )(?<!tone )(?<!step )(?<!channel )(?<!tac )(?<!level )(?<!engine )"
    r"(?<!division )(?<!section )"
    r"\d{1,2}(?![\w/:]|[.-]\d| (?:apparatus|engine|unit|vehicle|f(?:ee|oo)t|hour|day|month|year))"
)
# What a horn's duration measures. The first that matches wins, and "@" stands for the duration.
_ON_OR_OFF = [
    ("off", rf"@\W{{1,2}}off\b|(?<!\ds )(?<!on and )(?<!on.)(?<!count )\boff(?: time)?:? {_ABOUT}@"),
    ("on", r"@\W{1,2}on\b(?! (?:the|all|each|every|an?|its|their)\b)|(?<!\ds )\bon(?: for| time:|:) @"),
]
_NEXT = r"@[^,;\d]{0,25}"
_GAP_OR_REST = [
    ("rest", rf"{_NEXT}(?:between (?:\w+ ){{0,3}}|(?:after|before) (?:each|every|the next) ){_ROUNDS}\b"),
    ("gap", rf"{_NEXT}(?:between (?:\w+ ){{0,3}}|after each )blast"),
    ("rest", rf"between (?:\w+ ){{0,3}}{_ROUNDS}\b\D{{0,15}}@"),
    ("gap", r"between (?:\w+ ){0,3}blast\D{0,15}@|\beach blast\b[^,;]*@|blasts[^,]{0,8},? (?:each )?@"),
    ("rest", rf"(?:{_REPEAT}|\b{_ROUNDS}\b|\brest)(?:(?!blast).)*@|(?:sets|rounds|cycles) of.*@"),
    ("rest", r"blast.*\btimes\b.*@"),
    ("gap", rf"{_NEXT}(?:between|apart|gap|interval)|(?:separated|spac|gap|interval)[^,;]*@"),
    ("rest", rf"(?:follow|then|after|wait|silent for).*@|@.*{_ROUNDS}"),
    ("gap", r"(?:blasts|each).*@"),
    ("rest", "@"),
]
_LENGTH_OR_TOTAL = [
    ("limit", rf"\b(?:within|exceed|than|over|maximum|up to) {_ABOUT}@"),
    ("length", r"@\)? (?:each|apiece|per|long)\b|\beach\b[^,;]{0,40}@"),
    ("total", rf"\b(?:total|overall|period|continu\w+|{_ROUNDS})\b[\w ]{{0,15}}:? {_ABOUT}@"),
    ("total", r"\bfor (?:\w+ ){0,4}@|@ (?:in )?(?:total|all)"),
    ("length", "@"),
]
_UNTIL = r"\buntil\b|\bindefinitely|\bas long as"


def read(sentence: Sentence) -> Iterator[Claim]:
    for found in re.finditer(DURATION, sentence.text):
        yield from _duration(sentence, found)
    counts = list(_TIMES.finditer(sentence.text))
    for found in counts:
        yield from _count(sentence, found)
    yield from _uncounted_repeat(sentence, counts)


def doubts(sentence: Sentence, claims: list[Claim]) -> Iterator[Claim]:
    """A number beside a horn, tone or message that no claim accounts for."""
    for found in _BARE_NUMBER.finditer(sentence.text):
        counts_things = re.match(rf" (?!{_ROUNDS}|times)\w+s\b", sentence.text[found.end() :])
        if counts_things and not NOUN.search(sentence.text):  # Such as "after two cylinders".
            continue
        start = sentence.traced.origin(found.span())[0]
        if not any(each.phrase[0] <= start < each.phrase[1] for each in claims):
            for field in _DOUBTS.get(_subject(sentence, found), ()):
                yield claim(field, None, sentence, found.span())


def _subject(sentence: Sentence, found: re.Match[str]) -> str:
    """A number belongs to the noun that it qualifies, or else to the last one before it."""
    words = re.match(
        r"\)?(?!,)(?:,? (?!and|announce\b|then|follow|before|after|with|while|the\b|to\b)[\w\"/-]+){1,5}",
        sentence.text[found.end() :],
    )
    noun = NOUN.search(words[0]) if words else None
    if noun:
        return str(noun.lastgroup)
    before = sentence.text[: found.start()]
    if not NOUN.search(sentence.text) and not sentence.search(_REFERS_BACK):
        return ""
    last_noun = max((each.end() for each in NOUN.finditer(before)), default=0)
    if _UNRELATED.search(before[last_noun:] if last_noun else sentence.text):
        return ""
    return sentence.subject_at(found.start())


def _duration(sentence: Sentence, found: re.Match[str]) -> Iterator[Claim]:
    if float(found[1]) > 180 and not NOUN.search(sentence.text):
        return
    subject = _subject(sentence, found)
    before = sentence.text[: found.start()][-80:]
    after = sentence.text[found.end() :][:80]
    is_quiet = bool(_QUIET_AFTER.match(after) or _QUIET_BEFORE.search(before))
    is_range = re.search(r"\d(?: ?- ?| to | or )$|between \d+ and $|\b(?:up to|every) $", before)
    field = ""
    if subject == "horn":
        readings = _ON_OR_OFF + (_GAP_OR_REST if is_quiet else _LENGTH_OR_TOTAL)
        field = next(name for name, pattern in readings if re.search(pattern, f"{before}@{after}"))
    elif is_quiet:
        between_tones = subject == "tone" and not sentence.search(_REPEAT)
        field = "" if between_tones else "pause"
    elif subject == "tone" and not re.search(r"\bwithin $", before):
        field = "tone_seconds"
    if subject and field:
        # In "a full tank lasts two minutes", only the sentence before it spoke of the horn.
        is_tied = NOUN.search(sentence.text) or sentence.search(_TIED) or len(sentence.text) < 40
        yield claim(field, float(found[1]), sentence, found.span(), sure=bool(is_tied and not is_range))
    elif subject:
        yield from (claim(each, None, sentence, found.span()) for each in _DOUBTS[subject])


def _count(sentence: Sentence, found: re.Match[str]) -> Iterator[Claim]:
    is_times = found["unit"] in ("time", "times")
    subject = sentence.subject_at(found.start()) if is_times else _subject(sentence, found)
    before = sentence.text[: found.start()][-70:]
    after = sentence.text[found.end() :][:30]
    if found["unit"] in ("round", "rounds", "set", "sets") and not NOUN.search(sentence.text):
        subject = "horn"
    if not subject or re.match(r" (?:a|per|each) (?:year|month|week|shift|day)", after):
        return
    count = int(found["count"] or found["total"])
    sure = not re.search(r"\b(?:up to|more than|maximum of|\d or|\d to) $", before)
    is_total = (
        found["total"]
        or re.search(r"total(?: of)? $", before)
        or re.match(r"\W*(?:in all|in total|total|altogether)", after)
    )
    is_repeat = found["unit"] == "repetitions" or (is_times and re.search(r"\brepeat[^,;\d]{0,60}$", before))
    if found["more"] or found["later"] or (is_repeat and count == 1 and not is_total):
        count += 1
    elif is_repeat and not is_total:
        sure = False  # "Repeat twice" is two to some readers and three to others.
    if subject == "tone" and "~" in before + after:
        yield claim("times", None, sentence, found.span())
    field = {"horn": "cycles", "tone": "tone_times", "message": "times"}[subject]
    if subject == "tone" and re.search(r"sequence|steps|(?:message|announcement) and (?:the )?tone", before):
        field = "times"
    counts_blasts = subject == "horn" and re.search(r"\b(?:horns?|sirens?)\b[^,]{0,25}$", before)
    if counts_blasts and not sentence.search(rf"blast|{_REPEAT}|{_ROUNDS}"):
        yield claim("pattern", ("",) * min(count, 99), sentence, found.span(), sure)
    else:
        yield claim(field, count, sentence, found.span(), sure)


def _uncounted_repeat(sentence: Sentence, counts: list[re.Match[str]]) -> Iterator[Claim]:
    until = sentence.search(_UNTIL)
    is_sounding = until and re.search(
        rf"{_REPEAT}|\bcontinu|\bsound|\bblasts|\bkeep \w+ up", until.string[: until.start()]
    )
    if (
        until
        and is_sounding
        and sentence.subject_at(until.start()) == "horn"
        and not sentence.search("radio silence|re-?ent")
    ):
        yield claim("endless", True, sentence, until.span())
        return
    repeat = sentence.search(_REPEAT)
    if (
        not repeat
        or any(count.start() > repeat.start() for count in counts)
        or sentence.search(r"\b(?:not|never|no) (?:be )?repe|repeated blasts")
    ):
        return
    subject = _subject(sentence, repeat)
    if subject:
        is_optional = sentence.search(r"\b(?:may|maybe|if|as (?:needed|necessary|directed|required))\b")
        field = "cycles" if subject == "horn" else "times"
        yield claim(field, 1 if is_optional else 2, sentence, repeat.span(), sure=False)
