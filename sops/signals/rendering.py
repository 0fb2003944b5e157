"""A signal with its sound. This may be on the path of an order, so it is quick and speech cannot fail it."""

import hashlib
from collections.abc import Mapping
from concurrent.futures import wait
from dataclasses import dataclass, replace
from functools import lru_cache

from sops.signals import audio, respelling
from sops.signals.compiler import compile_signal, messages
from sops.signals.spec import ProcedureSpec, Signal, Tone, ToneShape
from sops.signals.speech import voices
from sops.signals.speech.spoken import sentences, spoken
from sops.signals.speech.studio import STUDIO
from sops.signals.timeline import Facts, Timeline
from sops.signals.tones import BUILT_IN, tones_of

SENTENCE_GAP = 0.3
LONGEST_WAIT = 60


@dataclass(frozen=True)
class Rendered:
    timeline: Timeline
    clips: dict[str, bytes]  # WAV files by SHA-256.


def render(
    spec: ProcedureSpec,
    signal: Signal,
    facts: Facts,
    *,
    pronunciations: Mapping[str, str] | None = None,
    recordings: Mapping[str, bytes] | None = None,
    voice: str = "auto",
    patience: float | None = None,
) -> Rendered:
    """A message that fails, or is not ready in `patience` seconds, has no clip and an estimated length.

    Speech that comes too late is still kept, so the next rendering has it.
    """
    usable = {digest: wav for digest, wav in (recordings or {}).items() if audio.is_clip(wav)}
    wanted = messages(signal, facts)
    said = {text: usable[digest] for text, digest in wanted.items() if digest in usable}
    respellings = respelling.allowed_in(signal, pronunciations or {})
    scripts = {text: sentences(spoken(text, respellings)) for text in wanted if text not in said}
    said |= _speak(scripts, voice, patience)
    timeline = compile_signal(signal, facts, {text: audio.seconds_of(wav) for text, wav in said.items()})

    tones = tones_of(spec)
    speech = {text: _addressed(wav) for text, wav in said.items()}
    cues = []
    clips = {}
    for cue in timeline.radio:
        if cue.kind == "tone":
            tone = tones[cue.tone]
            digest, wav = _tone_clip(tone, cue.seconds, usable.get(tone.recording, b""))
            cue = replace(cue, text=cue.text or tone.name or tone.key)
        else:
            digest, wav = speech.get(cue.text, ("", b""))
        cues.append(replace(cue, clip=digest))
        if digest:
            clips[digest] = wav
    return Rendered(replace(timeline, radio=tuple(cues)), clips)


def tone_clip(tone: Tone, seconds: float, recordings: Mapping[str, bytes] | None = None) -> bytes:
    """One tone alone, to be listened to."""
    return _tone_clip(tone, seconds, (recordings or {}).get(tone.recording, b""))[1]


def mixdown(rendered: Rendered) -> bytes:
    """The radio and an imitation of the horn in one clip, for people to listen to."""
    from sops.signals import waveforms

    timeline = rendered.timeline
    clips = rendered.clips
    parts = [(cue.start, waveforms.samples_of(clips[cue.clip])) for cue in timeline.radio if cue.clip]
    parts += [(blast.start, waveforms.horn(blast.seconds)) for blast in timeline.horn]
    return waveforms.wav_of(waveforms.mixed(parts, max(timeline.seconds, 0.1)))


def _speak(scripts: dict[str, list[str]], voice: str, patience: float | None) -> dict[str, bytes]:
    from sops.signals import waveforms

    available = voices.installed(voice) if scripts else ()
    takes = {
        text: [STUDIO.request(available, sentence, hurried=patience is not None) for sentence in script]
        for text, script in scripts.items()
    }
    wait(
        {take for script in takes.values() for take in script}, LONGEST_WAIT if patience is None else patience
    )
    said = {}
    for text, script in takes.items():
        ready = [samples for take in script if take.done() and (samples := take.result()) is not None]
        # Half a message could mislead, so it is all or nothing.
        if ready and len(ready) == len(script):
            said[text] = waveforms.wav_of(waveforms.joined(ready, SENTENCE_GAP))
    return said


def _addressed(wav: bytes) -> tuple[str, bytes]:
    return hashlib.sha256(wav).hexdigest(), wav


@lru_cache(maxsize=24)
def _tone_clip(tone: Tone, seconds: float, recording: bytes) -> tuple[str, bytes]:
    from sops.signals import waveforms

    if tone.shape is ToneShape.RECORDING and not recording:
        tone = BUILT_IN["hi-lo"]  # Some alert is better than none.
    return _addressed(waveforms.wav_of(waveforms.tone_samples(tone, seconds, recording)))
