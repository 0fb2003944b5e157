"""What pressing a signal's button does, in plain words."""

from sops.signals import describe
from sops.signals.keys import Many
from sops.signals.spec import AUTHORITY, SILENCE_END, Authority, Level, ProcedureSpec, Purpose, Rules, Signal

_AUTHORITIES = Many(AUTHORITY, len(Authority))
_OWN = {
    Purpose.MAYDAY: "A MAYDAY stands until it is cleared.",
    Purpose.URGENT: "An urgent call stands until it is resolved.",
    Purpose.MAYDAY_CLEARED: "It is held back while anyone is unaccounted for.",
    Purpose.CEASE_WORK: "Work stays stopped until it is ordered to resume.",
    Purpose.RESUME: "It is held back while an evacuation stands, or anyone is unaccounted for.",
    Purpose.HAZARD_ALERT: "Every unit must acknowledge it.",
}


def sound(spec: ProcedureSpec, signal: Signal) -> str:
    """With the pitches of the department's own tones, so that redefining one shows as a change."""
    used = {step.tone for step in signal.radio.steps} if signal.radio else set()
    own_tones = [
        f"{tone.name or tone.key} is {describe.tone(tone)}." for tone in spec.tones if tone.key in used
    ]
    ordered = f"Ordered by {describe.in_words(_AUTHORITIES, signal.ordered_by)}."
    return " ".join([ordered, describe.radio(spec, signal), *own_tones, describe.horn(signal)])


def following(signal: Signal, rules: Rules) -> str:
    purpose = signal.purpose
    evacuates = purpose is Purpose.EVACUATION
    par = evacuates or (rules.par and purpose in rules.par.triggers)
    parts = ["A PAR." if par else "No PAR."]
    silence = rules.radio_silence
    if silence and purpose in silence.starts_on:
        parts.append(f"Radio silence until {SILENCE_END.words[silence.until]}.")
    else:
        parts.append("No radio silence.")
    if evacuates:
        allowed = rules.reentry.authority if rules.reentry else (Authority.INCIDENT_COMMANDER,)
        parts.append(f"Re-entry is barred until {describe.in_words(_AUTHORITIES, allowed)} permits it.")
    else:
        parts.append("No bar on re-entry.")
    if signal.level is not Level.EVACUATE:
        parts.append(f"Its level is “{signal.level}”.")
    return " ".join([*parts, _OWN.get(purpose, "")]).strip()
