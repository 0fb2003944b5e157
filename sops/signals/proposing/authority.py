"""Reads who may order a signal."""

import re
from collections.abc import Iterator

from sops.signals.proposing.claims import Claim, Findings, claim
from sops.signals.proposing.sentences import Sentence
from sops.signals.spec import Authority

COMMANDER = (
    r"incident command(?:er)?\b(?! (?:system|post))|\bi[/.]?c\b"
    r"|\bcommand(?:er)?\b(?! (?:post|vehicle|staff|system|officers))|officer[- ]in[- ](?:charge|command)"
    r"|\boic\b|incident controller"
)
_ROLES = {
    Authority.INCIDENT_COMMANDER: COMMANDER,
    Authority.SAFETY_OFFICER: r"safety officers?|\biso\b|\bsafety(?= or\b| and\b| may\b|,|\.|$)",
    Authority.OFFICER: (
        r"\b(?:any|all|every|an?) (?:of (?:our|the) )?(?:(?!safety)[\w.]+ (?:or |and )?){0,2}officers?\b"
        r"|\b(?:company|chief|line|fire|command) officers?|^officers"
    ),
    Authority.ANY_MEMBER: (
        r"\b(?:any|every|all|each) (?:\w+ ){0,2}?(?:members?|fire[- ]?fighters?|persons?|personnel"
        r"|individual|responders?)\b|\b(?:any|every) ?(?:one|body)\b|\bwhoever (?:sees|observes)"
    ),
}
_ROLE = re.compile("|".join(f"(?P<{role.name}>{pattern})" for role, pattern in _ROLES.items()))
_UNLISTED_ROLE = r"supervisor|operations|battalion|\bchief\b(?! officer)|captain|division|sector|leader"
_ACT = (
    r"(?:order|initiate|declare|call(?: for)?|issue|activate|authori[sz]e|give|start|trigger|direct"
    r"|invoke|signal|raise)"
)
_OBJECT = (
    r"(?= (?:\S+ ){0,5}?(?:evac|abandon|withdraw|signal|order|it\b|1\b|out\b|leave|alert|alarm|stop|cease"
    r"|all[- ]quiet|resum|~))"
)
_DONE = r"(?:ordered|initiated|declared|called|issued|activated|authori[sz]ed|given)"
# In each, `who` is the part of the sentence that names the roles.
_GRANTS = [
    r"^(?P<who>.*?)\b(?:may|can|(?:authori[sz]ed|empowered|permitted|allowed|entitled) to"
    rf"|(?:authority|right|power)(?: and \w+)? to) (?:\w+ly |also )?(?:{_ACT}\b{_OBJECT}"
    r"|do (?:so|the same))",
    rf"\b(?:(?:may|can|shall|will) (?:only )?be|is|are) (?:only )?{_DONE} (?:only |solely )?by (?P<who>.*)",
    r"\b(?:authority|decision|power|responsibility for (?:order|call)\w+)\b"
    r".{0,60}?\b(?:(?:rests|lies|resides|remains) (?:\w+ )?with|belongs to"
    r"|is (?:\w+ ){1,2}(?:to|in|by|for))(?P<who>.*)",
    r"^(?P<who>.*?)\b(?:is|are) responsible for (?:ordering|calling|declaring|initiating)\b",
    r"\border (?:\w+ ){1,3}(?:accepted|taken|comes?) (?:only )?from (?P<who>.*)",
    r"^(?P<who>.*?)\b(?:has|have|holds?|shares?) (?:the same|this|that|equal) (?:authority|power|right)",
    rf"(?:\bwho (?:may |can )?{_ACT}s?|^\W*(?:\w+ ){{0,3}}(?:{_DONE} by|authority))[\w ?]{{0,30}}: "
    r"(?P<who>.+)",
]
_DUTIES = [
    rf"^(?P<who>.*?)\b(?:(?:shall|will|must|should|decides to) (?:\w+ly )?{_ACT}|orders|initiates"
    r"|declares|calls|gives|issues)\b(?= (?:\S+ ){0,4}?(?:evac|abandon|withdraw|order|out\b))",
    rf"\b(?:{_DONE}|determined) by (?P<who>.{{1,60}})",
    r"^(?P<who>.*?)\b(?:determines|decides)\b",
    r"\b(?:on|upon|at) (?:the |an )?(?:order|direction) (?:of|from) (?P<who>[^,]{1,60})",
    r"^(?:if|when) (?P<who>[^,]{1,60}) (?:says to|orders|calls for) (?:an? |the )?(?:\w+ )?evac",
    r"^ordering[\w ]{0,20}\((?P<who>[^()]{1,60})\)",
]
_INTRODUCES_LIST = (
    rf"(?:\b(?:may|can|authori\w+ to) (?:be )?(?:{_ACT}|{_DONE})\b.*:|\bwho (?:\w+ ){{0,3}}{_ACT}.*"
    r"|^authority\W*)$"
)
_ELSEWHERE = r"re-?ent|back in|\breturn|\bpar\b|roll call|silence"
_ADVISES = r"recommend|request|report|advis|suggest|\bask|notif|\bnot\b|\bno\b|cannot"


def roles(text: str) -> tuple[Authority, ...]:
    named = {found.lastgroup for found in _ROLE.finditer(text)}
    return tuple(role for role in Authority if role.name in named)


def read(sentence: Sentence) -> Iterator[Claim]:
    if re.search(r"re-?ent|back in", sentence.lead) or sentence.search(r"^(?:that|this) decision"):
        return
    mention = sentence.search(
        r"\b(?:authori\w+|power|entitled|(?:may|can|could)(?: \w+)? (?:order|call|initiate|do so|give))\b"
    )
    if mention and not sentence.search(f"{_ELSEWHERE}|{_ADVISES}"):
        yield claim("mentioned", roles(sentence.text), sentence, mention.span())
    for field, patterns in (("granted", _GRANTS), ("duty", _DUTIES)):
        for pattern in patterns:
            found = sentence.search(pattern)
            if found and not re.search(_ELSEWHERE, sentence.text[: found.end() + 30]):
                yield from _named(field, sentence, found.span("who"))
    if re.search(_INTRODUCES_LIST, sentence.lead) and not sentence.search(
        r"\b(?:shall|will|must|may|should|can|is|are)\b"
    ):
        yield from _named("granted", sentence, (0, len(sentence.text)))


def _named(field: str, sentence: Sentence, span: tuple[int, int]) -> Iterator[Claim]:
    words = sentence.text[slice(*span)]
    # Roles in a condition or a second clause are not the ones that act.
    words = re.sub(r"^(?:if|when|whenever|upon|once|after)\b[^,]*,", "", words)
    if not span[0]:
        words = words.split(" but ")[-1]
    words = (
        re.split(
            r"\b(?:who|when|if|after|through|regardless|on the advice|but|not|never"
            r"|and (?:shall|will|must|then|is))\b",
            words,
        )[0]
        or words
    )
    named = roles(words)
    if named and not re.search(r"^\W*no\b(?!.*(?:other than|except|but))", words):
        is_partial = re.search(_UNLISTED_ROLE, words) and Authority.OFFICER not in named
        yield claim(field, named, sentence, span, sure=not is_partial)
    elif field == "granted" and re.search(_UNLISTED_ROLE, words):
        yield claim(field, None, sentence, span)


def build(findings: Findings) -> tuple[Authority, ...]:
    sources = findings.about("granted")
    if sources:
        named = {role for source in sources for role in source.value}
        for source in sources:
            findings.cite("ordered_by", source)
    else:
        named = set(findings.take("duty", "ordered_by", (Authority.INCIDENT_COMMANDER,)))
    is_contradicted = any(each.sentence.search(r"\bonly\b") and set(each.value) != named for each in sources)
    if not any(each.sentence.search(r"\bonly\b") for each in sources):
        named |= {role for each in findings.about("duty") for role in each.value} & {
            Authority.INCIDENT_COMMANDER
        }
    mentioned = {role for each in findings.about("mentioned", "duty") for role in each.value}
    # A role that stands beside the ones read, in the same sentence, may be another who can order it.
    beside = [each.sentence.text for each in sources if not each.sentence.search(_ADVISES)]
    mentioned |= {role for text in beside for role in roles(text) if role is not Authority.ANY_MEMBER}
    if (
        is_contradicted
        or findings.is_doubted("granted")
        or not all(role.within(tuple(named)) for role in mentioned)
    ):
        findings.assumed.append("ordered_by")
    return tuple(role for role in Authority if role in named)
