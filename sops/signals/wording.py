"""Filling a message's placeholders, so that it is a natural sentence whatever is missing."""

import re

from sops.signals import limits
from sops.signals.spec import DETAILS, PLACEHOLDERS, Purpose, Signal
from sops.signals.speech.spoken import spoken
from sops.signals.timeline import Facts

SAMPLE_FACTS = Facts(
    address="1400 N Cox St",
    box="12-4",
    hazard="Roof collapse on the Delta side",
    area="the building",
    muster_point="the command post",
    who="Firefighter Example",
    unit="Engine 9",
    last_location="the second floor",
    channel="Tac 2",
    minutes="10",
)
PLACEHOLDER = re.compile(r"\{([^{}]*)\}")

_NO_VALUE = {"none", "null", "n/a", "nan", "undefined"}
# The words that introduce a value, and so go with it.
_LABELS = {
    "address": "premises|address|location",
    "box": "box number|box alarm|box",
    "hazard": "hazard|reason|danger",
    "area": "area|division|sector",
    "muster_point": "muster point|muster|rally point|assembly point",
    "who": "firefighter",
    "unit": "unit",
    "last_location": "location",
    "channel": "channel",
    "minutes": "about",
}
_STAND_INS = {
    "address": "this location",
    "box": "this box",
    "hazard": "unsafe conditions",
    "area": "the hazard area",
    "muster_point": "the muster point",
    "who": "a member",
    "unit": "an unknown unit",
    "last_location": "an unknown location",
    "channel": "the channel that Command names",
    "minutes": "several",
}


def fill(template: str, facts: Facts) -> str:
    """The message as a person reads it."""
    values = {
        name: _value(getattr(facts, name)) for name in (*PLACEHOLDERS, *DETAILS) if f"{{{name}}}" in template
    }
    missing = [name for name, value in values.items() if not value]
    text = template
    for name in missing:
        text = _without(text, name)
    if missing:
        text = _mend(text)
    if not re.search(r"\w", text):
        text = _mend(PLACEHOLDER.sub(lambda found: _STAND_INS.get(found[1], ""), template))
    return re.sub(r"(\b(?i:the|box) )?\{(\w+)\}", lambda found: _placed(found, values), text)


def _value(raw: str | None) -> str:
    most = limits.VALUE_CHARACTERS
    text = "".join(c if c.isprintable() and c not in "{}" else " " for c in (raw or "").strip()[: most * 4])
    text = _cut(" ".join(text.split()), most)
    # Digits take far longer to say than to write, and the order to leave may come after them.
    while len(spoken(text)) > 1.5 * most:
        text = _cut(text, len(text) * 3 // 4)
    text = text.strip(" .,;:!?")
    return text if re.search(r"[^\W_]", text) and text.lower() not in _NO_VALUE else ""


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most + 1].rsplit(" ", 1)[0][:most]


def _placed(found: re.Match[str], values: dict[str, str]) -> str:
    lead = found[1] or ""
    value = values.get(found[2], "")
    if lead and value.lower().startswith(lead.lower()):  # "Box {box}", given "Box 12-4".
        value = value[len(lead) :]
    if not lead and re.search(r"(^|[.!?] )$", found.string[: found.start()]):
        value = value[:1].upper() + value[1:]
    return lead + value


def _without(text: str, name: str) -> str:
    slot = rf"(?:\b(?:the|an?) )?(?:\b(?:{_LABELS[name]})(?::| is)? )?\{{{name}\}}"
    rewrites = [
        (rf" ?\({slot}\)", ""),
        # A clause that holds nothing else.
        (rf"(^|(?<=[.,;:!?–—-]) )(?:(?:at|on|in|for) )?{slot}(?=$|[.,;:!?]| [–—-])", r"\1"),
    ]
    if name in DETAILS:  # That it is not known is itself news.
        rewrites = []
    if name == "last_location":
        rewrites = [(r"(location(?:,|:| is) )\{last_location\}", r"\1not known")]
    if name == "address":
        rewrites += [
            (rf"\b(report|respond|stage|meet|assemble) at {slot}", r"\1 at this location"),
            (rf" (?:located )?at {slot}", ""),
            (r"(?<=\{box\}),? (?:premises )?\{address\}", ""),
            (rf"\b(of|on|for) {slot}", r"\1 this incident"),
        ]
    if name == "box":
        rewrites += [(rf"{slot},? (?=(?:premises )?\{{address\}})", ""), (rf"(?<=\{{address\}}) {slot}", "")]
    for pattern, replacement in [*rewrites, (slot, _STAND_INS[name])]:
        text = re.sub(pattern, replacement, text, flags=re.IGNORECASE)
    return text


def _mend(text: str) -> str:
    """Tidies the punctuation and capitals around what was taken out."""
    text = re.sub(r"([.!?])(?: +[.,;:!?–—-])+", r"\1", text)
    text = re.sub(r"(?: ?[,;:–—-] )+([.,;:!?]| [–—-]|$)", r"\1", text)
    text = " ".join(text.split()).lstrip(".,;:!?–—- ")
    return re.sub(r"(^|[.!?] )([a-z])", lambda found: found[1] + found[2].upper(), text)


def asked_for(signal: Signal) -> list[str]:
    """The placeholders that the console asks for first. No form stands before an evacuation or a call."""
    if signal.purpose in (Purpose.EVACUATION, Purpose.MAYDAY, Purpose.URGENT):
        return []
    words = " ".join([signal.prompt, *(step.say for step in (signal.radio.steps if signal.radio else ()))])
    used = [name for name in DETAILS if name != "minutes" and f"{{{name}}}" in words]
    return ["hazard", *used] if signal.purpose is Purpose.HAZARD_ALERT else used
