"""Reads the rules that follow an evacuation: radio silence, the PAR and re-entry."""

import re
from collections.abc import Iterator

from sops.signals.proposing import authority, topics
from sops.signals.proposing.claims import Claim, Evidence, Findings, claim
from sops.signals.proposing.sentences import Sentence
from sops.signals.spec import Authority, ParRule, Purpose, ReentryRule, Rules, SilenceEnd, SilenceRule

_SILENCE = (
    r"radio silence|(?:emergency|priority) (?:radio )?(?:traffic|messages|transmissions) only"
    r"|(?:restrict|limit|reserve|held|clear|only)\w* (?:the \w+ (?:\w+ )?)?(?:to |for )?"
    r"emergency (?:radio )?(?:traffic"
    r"|messages|transmissions)"
    r"|(?:stay|keep|remain)s? off the (?:radio|air|channel)|(?:clear|keep|hold)s? the (?:\w+ )?"
    r"(?:channel|air)\b"
    r"|(?:cease|hold|stop|suspend|no)s? (?:[\w-]+ ){0,3}(?:radio traffic|routine traffic|transmissions)"
    r"|(?:radio|routine|non-\w+) (?:traffic|transmissions) (?:\w+ ){0,2}(?:cease|stop|held|suspended"
    r"|prohibited)"
    r"|(?:channel|radios?|air) (?:\w+ ){1,3}(?:silent|clear|quiet)\b"
    r"|(?:nothing|all|anything) (?:but|except) emergency|\bonly emergency|\bnon-?(?:essential|emergency) "
)
_PAR = (
    r"\bpars?\b|roll[- ]?call|head[- ]?count|accountability (?:report|check|roll)|\bcall\w* the roll"
    r"|\broll is (?:called|taken)|\bcounts? heads|\bpolls? (?:each|every|all)\b"
)
_SILENCE_ENDS = {
    SilenceEnd.PAR_COMPLETE: rf"{_PAR}|accounted|\b(?:that|the|said|this) (?:report|count|roll)\b"
    r"|\bit (?:is|has been) (?:complete|finished)",
    SilenceEnd.RESOLVED: r"resolved|settled|is over|has (?:ended|passed)|mitigated|under control"
    r"|stabili[sz]ed",
    SilenceEnd.COMMAND: rf"{authority.COMMANDER}|lifted|released",
}
_REENTRY = (
    r"\bre-? ?ent(?:er|ry)\w*|\breturn\w* (?:in)?to the (?:\w+ )?(?:building|structure|interior|zone"
    r"|area|pile|site|trench|roof)|\b(?:nobody|no one|not) (?:\w+ )?returns?\b|\bback in(?:side|to)?\b"
    r"|\b(?:go\w*|send \w+) back\b|\b(?:enter|board|go in) again"
    r"|\b(?:remain|stay)s? (?:out\w*|in a safe)|\bresum\w+ (?:of )?interior|\binterior (?:\w+ ){1,3}resume"
)
_PERMISSION = (
    r"until|unless|without|only|authori|permi|approv|requires|\bmay\b|decision|decides|\bsays\b|\bok\b"
    r"|\bcan\b|:|\bsave\b|except"
)


def build(sentences: list[Sentence], has_signal: bool) -> tuple[Rules, list[Evidence]]:
    claims: list[Claim] = []
    previous = ""
    for sentence in sentences:
        is_after_evacuation = sentence.search(topics.LEAVE) or sentence.topic in (
            topics.EVACUATE,
            topics.UNKNOWN,
        )
        # With no signal, only a sentence that names both crews and their evacuation can state a rule.
        if is_after_evacuation and (
            has_signal or (sentence.search("evac") and sentence.search(rf"\bpar\b|{topics.CREWS.pattern}"))
        ):
            claims += _after_evacuation(sentence)
        if has_signal:
            claims += _reentry(sentence, previous)
        claims += _par_interval(sentence)
        previous = sentence.text
    findings = Findings("", claims)
    silence = None
    if findings.about("silence"):
        starts_on = findings.take("silence", "radio_silence.starts_on", ())
        silence = SilenceRule(starts_on, findings.take("until", "radio_silence.until", SilenceEnd.COMMAND))
    triggers = findings.take("par", "par.triggers", ())
    interval = findings.take("interval", "par.interval_minutes", None)
    par = ParRule(triggers, interval_minutes=interval) if triggers or interval else None
    permitted_by = findings.take("reentry", "reentry.authority", ())
    reentry = ReentryRule(permitted_by) if permitted_by else None
    return Rules(radio_silence=silence, par=par, reentry=reentry), findings.evidence


def _is_waived(sentence: Sentence, subject: str) -> bool:
    return bool(
        sentence.search(
            rf"\b(?:no|not (?:require|impose|need)\w*) (?:an? )?(?:{subject})"
            rf"|(?:{subject}) is not (?:required|needed|imposed)"
        )
    )


def _after_evacuation(sentence: Sentence) -> Iterator[Claim]:
    silence = sentence.search(_SILENCE)
    if silence and not sentence.search("tones? reserved") and not _is_waived(sentence, "radio silence"):
        yield claim("silence", (Purpose.EVACUATION,), sentence, silence.span())
    ending = sentence.search(
        r"\b(?:until|(?:ends|lifted|released) (?:only )?(?:when|once|after|by))\b.+|\bwhen\b.+talk again"
        r"|.+\b(?:lifts?|releases?)\b"
    )
    if ending and (
        silence
        or sentence.search(r"\bsilence\b|restriction|the hold|talk again")
        or "silence" in sentence.lead
    ):
        clause = ending[0].split(", and ")[0]
        ends = [end for end, pattern in _SILENCE_ENDS.items() if re.search(pattern, clause)]
        if ends:
            yield claim("until", ends[0], sentence, ending.span())
    par = sentence.search(_PAR)
    is_routine = sentence.search(r"\bevery \d|interval|routine|periodic") and not sentence.search(
        topics.LEAVE
    )
    is_definition = "definition" in sentence.lead
    if par and not is_routine and not is_definition and not _is_waived(sentence, _PAR):
        yield claim("par", (Purpose.EVACUATION,), sentence, par.span())
    elif re.search(_PAR, sentence.lead) and sentence.search(topics.LEAVE):
        yield claim("par", (Purpose.EVACUATION,), sentence, (0, len(sentence.text)))


def _par_interval(sentence: Sentence) -> Iterator[Claim]:
    found = sentence.search(
        r"(?:\bevery|\beach|intervals? of|interval:) (\d+)s\b|\b(\d+)s (?:intervals?|marks?)"
    )
    if found and re.search(_PAR, f"{sentence.lead} {sentence.text}"):
        minutes, seconds = divmod(int(found[1] or found[2]), 60)
        if 1 <= minutes <= 240 and not seconds:
            yield claim("interval", minutes, sentence, found.span())


def _reentry(sentence: Sentence, previous: str) -> Iterator[Claim]:
    refers_back = sentence.search(r"^(?:that|this|such|only)\b") or len(previous) < 45
    if not re.search(_REENTRY, f"{previous if refers_back else ''} {sentence.text}") or sentence.search(
        "occupants|residents"
    ):
        return
    condition = sentence.search(r"\b(?:until|unless|without|except|save|only (?:on|with|when|after|by))\b.*")
    span = condition.span() if condition else (0, len(sentence.text))
    # An adviser does not permit it.
    words = re.sub(
        r"(?:consult\w*|conferr\w+|advice|input)(?: with| of| from)? (?:\w+ ?){1,4}",
        "",
        sentence.text[slice(*span)],
    )
    named = tuple(role for role in authority.roles(words) if role is not Authority.ANY_MEMBER)
    if named and (sentence.search(_PERMISSION) or previous.endswith("?")):
        yield claim(
            "reentry", named, sentence, span, sure=bool(sentence.search("authori|permi|approv|re-?ent"))
        )
