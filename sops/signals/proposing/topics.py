"""Which signal a passage is about. Every pattern here reads text in the form of `cleaning.regular`."""

import re

EVACUATE = "evacuate"
WITHDRAW = "withdraw"
OTHER = "other"
UNKNOWN = ""

LEAVE = (
    r"evac|abandon(?! (?:\w+ ){0,2}(?:equipment|hose|tools|lines))|\b(?:get|come|everyone|everybody"
    r"|all|crews) out\b"
    r"|\bbail[- ]?out|emergency (?:withdraw|egress|exit|retreat|escape)|\bvacate"
    r"|\b(?:signal|order|time)(?: for (?:\w+ ){1,2}| )to (?:leave|exit)\b"
    r"|\b(?:leave|exit|clear|out of) (?:the |this )?(?:building|structure|hot zone|hazard|fire building|site)"
)
CUES = {
    EVACUATE: LEAVE,
    WITHDRAW: (
        r"(?<!emergency )withdrawal|^\W*withdraw\b|\"[^\"]{0,120}\b(?:withdraw|back out|pull out)"
        r"|\bwithdraw\W{1,2}(?:order|signal|message|tone)|\b(?:order|signal)\w* (?:\w+ ){0,2}"
        r"(?:to|a) withdraw\b"
        r"|\b(?:tactical|orderly|controlled) (?:retreat|exit|evacuation)"
    ),
    "cease-work": (
        r"\b(?:cease|stop|halt)[- ](?:all )?(?:work|operation|activit)|\ball[- ](?:quiet|stop)\b"
        r"|\bwork stoppage|\bquiet (?:on )?the site"
    ),
    "resume": r"\bresum(?:e|ption)|\b(?:return|back) to work|\brestart work|\ball[- ]clear (?:signal|is sig)",
    "hazard-alert": r"\b(?:hazard|safety|danger) (?:alert|warning|notification|broadcast|message|advisory)",
    OTHER: (
        r"may ?day|\burgent\b|\bpass (?:device|alarm|activation)|\b(?:missing|lost|trapped) (?:fire|member)"
        r"|water supply|hydrant|\bcharge (?:the|a)\b|\bbacking|\bresponding|intersection|\brehab"
        r"|elapsed|\bfuneral|\bparade|\bback(?:s)? up\b|\btender|\btanker|low[- ]air|emergency button"
        r"|station alert"
    ),
}
# These outweigh any other cue: such a passage names the signal without prescribing it.
_ASIDE = re.compile(
    r"\btest(?:s|ed|ing)?\b|\b(?:daily|weekly|monthly|(?:each|every) morning)\b"
    r"|\b(?:former|previous|old|earlier) (?:\S+ ){0,4}(?:signal|pattern|edition|version|practice)"
    r"|\b(?:formerly|previously|used to|no longer (?:be |in )?(?:use|used|sounded)|discontinued"
    r"|retired|abolished|rescinded|superseded)\b|revision history"
    r"|^do not (?:confuse|mistake)|^in (?:training|drills)"
    r"|\b(?:neighbou?ring|other|some|adjoining) (?:\w+ )?(?:departments|agencies|counties) (?:\w+ )?"
    r"(?:use|sound)"
)
PUBLIC = re.compile(
    r"civilian|employee|warden|communit|resident|occupant|\bpublic\b|citizen|student|visitor|patient"
    r"|tenant|\bstaff\b"
)
CREWS = re.compile(r"fire[- ]?fighter|personnel|\bcrews?\b|\bmembers?\b|\bunits\b|compan(?:y|ies)|responder")
_BACKGROUND = re.compile(
    r"\b(?:after|following|not|never|unlike|than|from|without|short of|confused with|mistaken for)"
    r" (?:\w+ ){0,2}(?:an?|the|any) (?:\w+ )?(?:evacuation|withdrawal|evac\b)"
    r"|\b(?:except|other than|unless|only|but|save)\b[\w ]{0,30}may ?day"
    r"|may ?days? (?:\w+ ){0,2}(?:exempt|excepted)|so (?:that )?an? may ?day"
)
_MEANING = re.compile(
    r"(?:blasts?|horns?|sirens?)\b.{0,60}\b(?:means?|indicates?|signif(?:y|ies)|announces|tells|to tell"
    r"|to (?:request|call|summon|ask|mark|show|clear traffic|warn (?:traffic|motorists|drivers)))\b"
)


def named_in(text: str) -> list[str]:
    return [topic for topic, cue in CUES.items() if re.search(cue, text)]


def topic_of(text: str, inherited: str) -> str:
    if _ASIDE.search(text) or (PUBLIC.search(text) and "evac" in text and not CREWS.search(text)):
        return OTHER
    named = named_in(_BACKGROUND.sub("", text))
    if inherited in named and inherited != OTHER:
        return inherited
    if inherited == WITHDRAW and named == [EVACUATE] and not re.search("evac|abandon|emergency", text):
        return inherited
    label = re.match(r"[^:\"]{1,40}(?=:| - )", text)
    in_label = [topic for topic in named if label and re.search(CUES[topic], label[0])]
    if named:
        return (in_label or named)[0]
    return OTHER if _MEANING.search(text) and not re.search(r"leave|exit|\bout\b|evac", text) else inherited
