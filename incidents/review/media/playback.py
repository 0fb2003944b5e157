"""What went out on a channel, put together again from the very clips that were sent."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from evacportal.audit.models import Event
from incidents.models import Incident
from incidents.orders.audio import clips_of
from incidents.review.replay.performances import Lane
from sops.signals import audio, waveforms


def has_sound(lane: Lane) -> bool:
    return any(_went_out(step.data) for step in lane.steps)


def as_sent(incident: Incident, output: int) -> bytes | None:
    """A WAV that starts with the first cue, keeps every pause, and cuts each cue where it was cut."""
    rows = Event.objects.filter(
        chain=incident.chain_id, kind__startswith="step.", payload__contains=f'"output":{output},'
    )
    steps = [event.data for event in rows if _went_out(event.data)]
    clips = clips_of(incident.pk, (step["clip"] for step in steps))
    steps = [step for step in steps if step["clip"] in clips]
    if not steps:
        return None
    origin = min(step["offset"] for step in steps)
    return waveforms.wav_of(
        _laid_out((step["offset"] - origin, _sound_of(step, clips[step["clip"]])) for step in steps)
    )


def _went_out(step: Mapping[str, Any]) -> bool:
    return bool(step.get("clip") and step["seconds"] > 0 and step["status"] in {"sent", "stopped", "failed"})


def _sound_of(step: Mapping[str, Any], clip: bytes) -> waveforms.Samples:
    samples = waveforms.samples_of(clip)
    return samples if step["status"] == "sent" else samples[: round(step["seconds"] * audio.RATE)]


def _laid_out(parts: Iterable[tuple[float, waveforms.Samples]]) -> waveforms.Samples:
    pieces = []
    length = 0
    for start, samples in parts:
        pause = waveforms.silence(max(start - length / audio.RATE, 0))
        pieces += [pause, samples]
        length += len(pause) + len(pieces[-1])
    return np.concatenate(pieces)
