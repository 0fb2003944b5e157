"""Making and shaping sound, as samples between -1 and 1.

NumPy is heavy, so a module that a worker loads imports this one only where it is used.
"""

import io
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from evacportal.common.errors import Invalid, TooLarge
from sops.signals import limits
from sops.signals.audio import RATE, VOICE_LEVEL, clip_of, pcm_of
from sops.signals.spec import Tone, ToneShape

TONE_LEVEL = 0.5
PEAK = 0.89
_FADE = 0.005
_HORN_CHORD = (311, 370, 466)

Samples = NDArray[np.floating]


def wav_of(samples: Samples) -> bytes:
    return clip_of(np.rint(np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes())


def samples_of(wav: bytes) -> Samples:
    return np.frombuffer(pcm_of(wav), "<i2").astype(np.float32) / 32767


def silence(seconds: float) -> Samples:
    return np.zeros(round(seconds * RATE), np.float32)


def faded(samples: Samples) -> Samples:
    """A sound that starts or ends on a step clicks."""
    count = min(round(_FADE * RATE), len(samples) // 2)
    ramp = np.sin(np.linspace(0, np.pi / 2, count)) ** 2
    result = samples.copy()
    result[:count] *= ramp
    result[len(result) - count :] *= ramp[::-1]
    return result


def tone_samples(tone: Tone, seconds: float, recording: bytes = b"") -> Samples:
    """A recorded tone is looped or cut to the length."""
    count = round(seconds * RATE)
    if tone.shape is ToneShape.RECORDING:
        return faded(np.resize(samples_of(recording), count))
    segment = round(tone.segment * RATE)
    frequencies = np.array(tone.frequencies, float)
    if tone.shape is ToneShape.SWEEP:
        ends = np.append(frequencies, frequencies[0])
        period = np.interp(np.arange(len(frequencies) * segment) / segment, np.arange(len(ends)), ends)
    else:
        period = np.repeat(frequencies, segment)
    # Summing the frequency keeps the phase continuous where the pitch changes.
    samples = TONE_LEVEL * np.sin(2 * np.pi / RATE * np.cumsum(np.resize(period, count)))
    if tone.shape is ToneShape.PULSED:
        samples *= np.resize(np.concatenate([faded(np.ones(segment)), np.zeros(segment)]), count)
    return faded(samples)


def horn(seconds: float) -> Samples:
    """An imitation of an air horn."""
    phase = 2 * np.pi * np.arange(RATE) / RATE
    second = np.sum([np.sin(phase * note * n) / n for note in _HORN_CHORD for n in (1, 2, 3, 4)], axis=0)
    return faded(np.resize(0.05 * second, round(seconds * RATE)))


def mixed(parts: Iterable[tuple[float, Samples]], seconds: float) -> Samples:
    """Each part from its own start, turned down if together they would clip."""
    mix = silence(seconds)
    for start, samples in parts:
        place = mix[round(start * RATE) :][: len(samples)]
        place += samples[: len(place)]
    return mix / np.abs(mix).max(initial=1)


def joined(parts: Iterable[Samples], gap: float) -> Samples:
    return np.concatenate([piece for samples in parts for piece in (silence(gap), samples)][1:])


def from_engine(pcm: bytes) -> Samples:
    """A speech engine's 16-bit little-endian output."""
    return np.frombuffer(pcm, "<i2") / 32768


def for_radio(
    samples: Samples, rate: int, *, low_cut: float = 100, tilt: float = 0, level: float = VOICE_LEVEL
) -> Samples:
    """Sound at any rate, brought into the channel's band, trimmed and levelled. Empty if it is silent.

    `tilt` favours the higher frequencies, in decibels per octave.
    """
    # Whole seconds with room to spare: the transform is then quick, and its ends do not wrap around.
    seconds = len(samples) // rate + 2
    spectrum = np.fft.rfft(samples, seconds * rate)[: seconds * RATE // 2 + 1]
    hertz = np.arange(len(spectrum)) / seconds
    spectrum *= np.interp(hertz, [low_cut / 2, low_cut, 3750, 3980], [0, 1, 1, 0]) * RATE / rate
    spectrum *= (np.maximum(hertz, 300) / 1000) ** (tilt / 6.02)
    frame = RATE // 100
    narrow = np.fft.irfft(spectrum, seconds * RATE)[: (len(samples) * 100 // rate + 1) * frame]

    loudness = np.sqrt(np.mean(narrow.reshape(-1, frame) ** 2, axis=1))
    if loudness.max() < 0.001:
        return silence(0)
    audible = np.flatnonzero(loudness > loudness.max() / 100)
    narrow = narrow[max(0, audible[0] - 2) * frame : (audible[-1] + 3) * frame]
    narrow *= level / np.sqrt(np.mean(loudness[loudness > loudness.max() / 10] ** 2))
    return faded(_limited(narrow)).astype(np.float32)


def _limited(samples: Samples) -> Samples:
    """Rounds off the few peaks that would clip, and leaves the rest alone."""
    knee = 0.6
    over = np.maximum(np.abs(samples) - knee, 0)
    return np.clip(samples, -knee, knee) + np.sign(samples) * (PEAK - knee) * np.tanh(over / (PEAK - knee))


def clip_from_upload(content: bytes) -> bytes:
    """Any WAV file as a clip. One that is already a clip is still trimmed and levelled."""
    if len(content) > limits.UPLOAD_BYTES:
        raise TooLarge(f"A recording may be at most {limits.UPLOAD_BYTES // 1_000_000} MB.")
    channels, rate = _read_upload(content)
    if not np.isfinite(channels).all():
        raise Invalid("The recording is damaged: some of its samples are not numbers.")
    # The loudest channel, since mixing two that are out of phase would cancel the voice.
    loudest = channels[:, np.argmax(np.abs(channels).sum(axis=0))]
    samples = for_radio(loudest / np.abs(loudest).max(initial=1), rate)[: limits.RECORDING_SECONDS * RATE]
    if not len(samples):
        raise Invalid("The recording is silent. Check the microphone and record it again.")
    return wav_of(samples)


def _read_upload(content: bytes) -> tuple[NDArray[np.float64], int]:
    import soundfile

    unreadable = Invalid("This is not a WAV file that can be read. Export the recording as WAV (PCM).")
    if content[:4] not in (b"RIFF", b"RIFX", b"RF64") or content[8:12] != b"WAVE":
        raise unreadable
    # A recorder that streams leaves the length at zero or at its greatest. Any other must be met.
    if content[:4] == b"RIFF" and len(content) + 64 < int.from_bytes(content[4:8], "little") < 0x7FFF0000:
        raise Invalid("The recording is cut short: the file is incomplete. Save or copy it again.")
    try:
        with soundfile.SoundFile(io.BytesIO(content)) as file:
            if not RATE <= file.samplerate <= 192_000 or file.channels > 8:
                raise Invalid("A recording must be sampled at 8 to 192 kHz, with at most 8 channels.")
            seconds = file.frames / file.samplerate
            if seconds > limits.RECORDING_SECONDS:
                raise Invalid(
                    f"The recording lasts {seconds:.1f} s, and the limit is {limits.RECORDING_SECONDS} s."
                )
            return file.read(file.frames, always_2d=True), file.samplerate
    except soundfile.SoundFileError:
        raise unreadable from None
