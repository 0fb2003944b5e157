"""Reads a horn's blasts, who sounds it and when, and builds its pattern."""

import re
from collections.abc import Iterator

from sops.signals import limits, on_and_off
from sops.signals.proposing.claims import Claim, Findings, claim
from sops.signals.proposing.sentences import Sentence
from sops.signals.proposing.timings import DURATION
from sops.signals.spec import HornPattern, HornStart, SoundedBy

_USUAL_SECONDS = {"short": 1.0, "long": 3.0, "": 2.0, "continuous": 30.0}
_KINDS = {
    "short": r"short|quick|brief",
    "long": r"\b(?<!s )long|prolonged|extended",
    "continuous": r"continuous|sustained|unbroken|uninterrupted|steady",
}
_HORN = r"\b(?:air ?)?horns?\b|\bsirens?\b|\bblasts?\b"
_BLAST = r"(?:blasts?|activations?|soundings?|bursts?|honks?|pulls?)"
_ADJECTIVE = (
    rf"(?:[\d.]+s|{'|'.join(_KINDS.values())}|distinct|separate|consecutive|successive|loud|sharp|equal"
    r"|rapid|full|final|air|horn|air-?horn|siren|whistle|apparatus|x|×)"
)
_GROUP = re.compile(
    rf"(?<![\w.])(?P<count>\d{{1,2}}|an?|another)(?:[ ,()-]+(?:and )?{_ADJECTIVE}){{0,6}}[ ,)-]+{_BLAST}\b"
    r"|(?<![\w.])(?P<bare>\d) (?:short|long)s?\b(?: ones?)?|\b(?:blasts(?: per \w+)?|blast count): "
    r"(?P<field>\d{1,2})\b(?!\.\d)"
)
_DEFINITION = re.compile(r"(?:an?|1) \w+ blast (?:is|lasts|=|shall (?:be|last)) \D{0,20}[\d.]+s")
_LENGTH_AFTER = re.compile(
    r"(?: of the [\w ]{1,20}?)?(?:,? each)?(?: of| lasting| for|,)? \(?"
    rf"(?:about |approximately )?{DURATION}"
    r"(?! (?:apart|between|of|pause|gap|silen|rest|interval|off))"
)
_ALTERNATIVE = r"\b(?:or|not|again|repe\w+|means?|pause|silence|total|in all)\b"
_SPELLED_OUT = r"\b(?:short|long)(?:(?:-|, | - | ?/ ?|,? then | and | )(?:a )?(?:short|long))+\b"
_FORBIDDEN = (
    rf"\b(?:no|not|never|without)\b(?: \w+){{0,4}} (?:{_HORN})|(?:{_HORN})[\w ]{{0,60}} (?:not|never) "
    r"(?:to )?(?:be )?(?:used|sound|blown|part|required)|(?:horns?|sirens?)[\w ]{0,12}: (?:no|n/a|-$)"
    rf"|\b(?:neither|has no|have no)\b.{{0,30}}(?:{_HORN})|horns? (?:are|is) (?:prohibited|reserved for)"
)
_MESSAGE = r"(?:the |each |this |that )?(?:\w+ ){0,2}?(?:message|announcement|broadcast|words|reading)"
_STARTS = {
    HornStart.AFTER_RADIO: (
        r"\bafter the last of the radio|\b(?:after|follow(?:s|ing)?|once|when|completion of|end of) "
        r"(?:the |all )?"
        r"(?:(?:last|final|second|third|entire) (?:\w+ )?(?:message|announcement|broadcast|transmission"
        r"|reading|repe\w+)|(?:\w+ )?(?:announcements|messages|broadcasts|notices)"
        r"|radio (?:sequence|traffic|part"
        r"|signal|transmissions?|broadcasts?|(?:has|is) \w+))|\bafter ordering"
    ),
    HornStart.AFTER_MESSAGE: (
        rf"\b(?:after|following|follows?|(?:completion|end|conclusion) of) {_MESSAGE}"
        rf"|{_MESSAGE} (?:ends|(?:has|is) (?:ended|finished|complete|been))"
        rf"|(?:{_MESSAGE}|~),? (?:\w+ ){{0,2}}followed by [\w ]{{0,25}}(?:{_HORN})"
    ),
    HornStart.WITH_MESSAGE: (
        rf"\b(?:with|during|while|as|same time as) {_MESSAGE}|{_MESSAGE} (?:begins|starts)"
        rf"|\b(?:start|beginning) of {_MESSAGE}|\bwhen [\w ]{{1,30}} is (?:simulcast|broadcast|announced)"
    ),
    HornStart.WITH_ORDER: (
        r"\b(?:as soon as|once|when|upon|on|with|the moment|same time as) (?:hearing |receiving "
        r"|receipt of )?(?:the |such )?(?:evacuation )?(?:order\b|is (?:ordered|called))"
        r"|without (?:a)?waiting|not wait for the (?:radio|dispatch|tone|message)"
    ),
}
_SOUNDED_BY = {
    SoundedBy.DESIGNATED: (
        r"\b(?:designated|assigned|selected|nominated|nearest|closest|first[- ](?:due|arriving|in)"
        r"|command) (?:\w+ )?(?:apparatus|units?|engines?|vehicles?|drivers?|operators?|pumper)"
        r"|\b(?:apparatus|units?|engines?|vehicles?|operators?) (?:\w+ ){0,2}(?:designated|named|nearest"
        r"|closest|chosen|selected)|\b(?:apparatus|unit|engine|vehicle)\b[\w ,]{0,45}\bdesignate[sd]\b"
        r"|\b(?:apparatus|unit|engine|vehicle) assigned|\b(?:designates?|pick|choose|assigns?) (?:1|an?) "
    ),
    SoundedBy.ENGINES: r"\bengines?\b(?!,| and)|\bpumpers?\b|\bpump(?:ing)? (?:apparatus|operators?)",
    SoundedBy.ALL: (
        r"\b(?:all|every|each) (?!other)(?:[\w-]+ ){0,2}(?:apparatus|units?|vehicles?|rigs?"
        r"|appliances?|drivers?|operators?|engineers?|trucks?|chauffeurs?)"
    ),
}


def read(sentence: Sentence) -> Iterator[Claim]:
    named = sentence.search(_HORN)
    is_in_context = (
        sentence.subject == "horn" or re.search(_HORN, sentence.lead) or sentence.search(_SPELLED_OUT)
    )
    is_forbidden = sentence.search(_FORBIDDEN) and not sentence.search(r"\d")
    if is_forbidden or not (named or is_in_context or sentence.search("^sounded by")):
        return
    yield from _pattern(sentence)
    if named and sentence.search(
        r"\bgo\b|\bsound|\bblast|\bblow|\bactivat|\bsignal|\buse|\bgive|\bhear|\blean|\bhit|\blay|\bheld"
        r"|\bhold|\bfollow|\bbegin|\bstart|\ds\b|horns?:"
    ):
        yield claim("horn", True, sentence, named.span())
    is_implied = re.search(_HORN, sentence.lead) or sentence.search(
        r"\bsound(?:s|ed|ing)?\b|^(?:start|begin)|\bblow|\bgive it"
    )
    if named or (is_implied and not sentence.search("tone")):
        for field, patterns in (("starts", _STARTS), ("sounded_by", _SOUNDED_BY)):
            matches = [(value, sentence.search(pattern)) for value, pattern in patterns.items()]
            yield from [claim(field, value, sentence, found.span()) for value, found in matches if found][:1]


def _kind(words: str) -> str:
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, words)), "")


def _pattern(sentence: Sentence) -> Iterator[Claim]:
    groups = [
        each for each in _GROUP.finditer(sentence.text) if not _DEFINITION.match(sentence.text, each.start())
    ]
    spelled_out = sentence.search(_SPELLED_OUT)
    continuous = sentence.search(
        r"continuous\w*|without (?:a )?(?:break|pause|interruption)|(?:horns?|sound) for [\d.]+s\W*$"
    )
    if spelled_out:
        span = (min(each.start() for each in (spelled_out, *groups)), spelled_out.end())
        yield claim("pattern", tuple(re.findall("short|long", spelled_out[0])), sentence, span)
    elif groups:
        parts = [_group(group, among_others=len(groups) > 1) for group in groups]
        # "Four blasts: two short, then two long" gives the total first.
        if len(parts) > 2 and len(parts[0]) == sum(map(len, parts[1:])):
            del parts[0]
        blasts = tuple(blast for part in parts for blast in part)
        is_alternative = re.search(_ALTERNATIVE, sentence.text[groups[0].end() : groups[-1].start()])
        is_vague = groups[0]["count"] in ("a", "an") and blasts == ("",)
        if blasts and not is_vague:
            span = (groups[0].start(), groups[-1].end())
            blasts = tuple(parts[0]) if is_alternative else blasts
            yield claim("pattern", blasts, sentence, span, sure=not is_alternative)
    elif continuous and sentence.search(_HORN) and not sentence.search("blasts|repe|intermit"):
        yield claim("continuous", ("continuous",), sentence, continuous.span())


def _group(group: re.Match[str], among_others: bool) -> list[float | str]:
    """Each blast is its length where that stands beside it, and otherwise its kind."""
    count = group["count"] or group["bare"] or group["field"]
    length = re.search(DURATION, group[0])
    if among_others and not length:
        length = _LENGTH_AFTER.match(group.string, group.end())
    return [float(length[1]) if length else _kind(group[0])] * (int(count) if count.isdecimal() else 1)


def build(findings: Findings, has_radio: bool) -> HornPattern | None:
    if not findings.about("horn", "pattern", "continuous", "on"):
        return None
    blasts = _blasts(findings)
    is_single = len(blasts) == 1
    gap_field = "off" if findings.about("off") else "gap"
    gap = 1.0 if is_single else findings.take(gap_field, "horn.gap", 1.0, limits.PAUSE_SECONDS)
    rest_fields = ("off", "rest", "gap") if is_single else ("rest",)
    rest_field = next((field for field in rest_fields if findings.about(field)), "rest")
    cycles = _cycles(findings, blasts, gap, rest_field)
    rest = 10.0
    if cycles != 1:
        rest = findings.take(rest_field, "horn.rest", 1.0 if is_single else rest, limits.PAUSE_SECONDS)
    starts = findings.take("starts", "horn.starts", HornStart.WITH_ORDER)
    if not has_radio and starts is not HornStart.WITH_ORDER:
        starts = HornStart.WITH_ORDER
        findings.assumed.append("horn.starts")
    sounded_by = findings.take("sounded_by", "horn.sounded_by", SoundedBy.ALL)
    named = " ".join(each.sentence.text for each in findings.about("horn", "pattern"))
    instrument = "siren" if "siren" in named and "horn" not in named else "air horn"
    return HornPattern(blasts, gap, cycles, rest, starts, sounded_by, instrument=instrument)


def _blasts(findings: Findings) -> tuple[float, ...]:
    patterns = findings.about("pattern")
    source = findings.best("pattern") or findings.best("continuous")
    count = len(source.value) if source else 0
    source = next(
        (each for each in patterns if each.sure and len(each.value) == count and any(each.value)), source
    )
    if findings.about("on") and count < 2:
        return (findings.take("on", "horn.blasts", 1.0, limits.BLAST_SECONDS),)
    lengths = findings.about("length", "on")
    if count < 2 and not any(each.sure for each in lengths) and not findings.about("off", "gap"):
        lengths = findings.about("total") or lengths
    if source:
        findings.cite("horn.blasts", source)
    kinds = source.value if source else ("",) * (1 if lengths else 3)
    if count > 1 and len(lengths) == count and len({each.sentence.text for each in lengths}) == 1:
        kinds = tuple(each.value for each in lengths)
    blasts = tuple(_seconds(findings, kind, lengths, len(set(kinds)) > 1) for kind in kinds)
    stated = {each.value for each in lengths}
    stated |= {blast for each in patterns for blast in each.value if isinstance(blast, float)}
    disagrees = any(len(each.value) != count for each in patterns) or stated - set(blasts)
    allowed = tuple(min(max(blast, limits.SHORTEST_SECONDS), limits.BLAST_SECONDS) for blast in blasts)
    allowed = allowed[: limits.BLASTS_PER_CYCLE]
    is_doubted = (
        findings.is_doubted("pattern") or findings.about("limit") or not all(each.sure for each in lengths)
    )
    if not source or disagrees or is_doubted or allowed != blasts:
        findings.assumed.append("horn.blasts")
    return allowed


def _seconds(findings: Findings, blast: float | str, lengths: list[Claim], is_mixed: bool) -> float:
    if isinstance(blast, float):
        return blast
    fitting = [each for each in lengths if not is_mixed or _kind_before(each) == blast]
    if not fitting:
        findings.assumed.append("horn.blasts")
        return _USUAL_SECONDS[blast]
    findings.cite("horn.blasts", fitting[0])
    return fitting[0].value


def _kind_before(length: Claim) -> str:
    traced = length.sentence.traced
    before = "".join(
        c for c, origin in zip(traced.text, traced.origins, strict=True) if origin[0] <= length.phrase[0]
    )
    return _kind("".join(re.findall("|".join(_KINDS.values()), before)[-1:]))


def _cycles(findings: Findings, blasts: tuple[float, ...], gap: float, rest_field: str) -> int | None:
    most = limits.BLASTS // len(blasts)
    counted = findings.best("cycles")
    endless = findings.best("endless")
    total = findings.best("total")
    if endless and not (counted and counted.sure):
        findings.cite("horn.cycles", endless)
        return None
    round_seconds = sum(blasts) + gap * (len(blasts) - 1)
    if total and total.value > round_seconds and not (counted and counted.sure):
        rest = findings.best(rest_field)
        cycles = on_and_off.cycles_in(
            findings.take("total", "horn.cycles", 0), round_seconds, rest.value if rest else 1
        )
        if not rest or not 1 <= cycles <= most or "horn.blasts" in findings.assumed:
            findings.assumed.append("horn.cycles")
        return min(max(cycles, 1), most)
    if endless or (not counted and findings.about(rest_field)):
        findings.assumed.append("horn.cycles")
    return findings.take_count("cycles", "horn.cycles", most)
