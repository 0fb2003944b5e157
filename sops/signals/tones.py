"""The common console sounds, which every procedure may use beside its own."""

from sops.signals.spec import ProcedureSpec, Tone, ToneShape

BUILT_IN = {
    tone.key: tone
    for tone in (
        Tone("steady", ToneShape.STEADY, (1000,), name="Steady"),
        Tone("hi-lo", ToneShape.ALTERNATING, (1500, 800), 0.25, name="Hi-lo"),
        Tone("warble", ToneShape.ALTERNATING, (1500, 800), 0.05, name="Warble"),
        Tone("pulsed", ToneShape.PULSED, (1000,), 0.25, name="Pulsed"),
    )
}


def tones_of(spec: ProcedureSpec) -> dict[str, Tone]:
    """Every tone that the procedure's steps may name, by key."""
    return BUILT_IN | {tone.key: tone for tone in spec.tones}


def recordings_cited(spec: ProcedureSpec) -> set[str]:
    """The SHA-256 of each recording that the procedure needs."""
    steps = [step for signal in spec.signals if signal.radio for step in signal.radio.steps]
    return ({tone.recording for tone in spec.tones} | {step.recording for step in steps}) - {""}
