import io
import wave

import numpy as np
import pytest
import soundfile

from evacportal.common.errors import Invalid, TooLarge
from sops.signals import audio, limits, waveforms
from sops.signals.spec import Tone, ToneShape
from sops.signals.tones import BUILT_IN


def pitch(samples, start, seconds):
    part = samples[round(start * 8000) : round((start + seconds) * 8000)]
    return int(np.argmax(np.abs(np.fft.rfft(part, 8000))))


def test_the_built_in_tones_have_their_frequencies_and_cadence():
    steady, hi_lo, warble, pulsed = (waveforms.tone_samples(tone, 2) for tone in BUILT_IN.values())
    assert pitch(steady, 0, 1) == 1000
    assert [pitch(hi_lo, n / 4, 0.25) for n in range(4)] == [1500, 800, 1500, 800]
    assert [pitch(warble, n / 20, 0.05) for n in range(1, 4)] == [800, 1500, 800]
    assert (pitch(pulsed, 0.5, 0.25), pulsed[2000:4000].any()) == (1000, False)


@pytest.mark.parametrize("shape", [ToneShape.ALTERNATING, ToneShape.PULSED, ToneShape.SWEEP])
def test_a_tone_has_no_clicks(shape):
    """A click is a jump between samples greater than the highest frequency can make."""
    samples = waveforms.tone_samples(Tone("x", shape, (310, 215), 0.123), 1.234)
    assert len(samples) == 9872
    steepest = waveforms.TONE_LEVEL * 2 * np.pi * 310 / 8000
    assert np.abs(np.diff(samples, prepend=0, append=0)).max() <= steepest * 1.02


def test_a_clip_is_a_wav_file_that_other_programs_read():
    clip = waveforms.wav_of(waveforms.tone_samples(BUILT_IN["steady"], 1))
    with wave.open(io.BytesIO(clip)) as file:
        assert file.getparams()[:4] == (1, 2, 8000, 8000)
        assert file.readframes(8000) == audio.pcm_of(clip)


def upload(rate=44100, seconds=1, channels=(0.3,), hertz=(700,), padding=0, **options):
    time = np.arange(round(rate * seconds)) / rate
    sound = np.pad(sum(np.sin(2 * np.pi * each * time) for each in hertz), round(rate * padding))
    file = io.BytesIO()
    soundfile.write(file, np.outer(sound, channels), rate, **{"format": "WAV"} | options)
    return file.getvalue()


@pytest.mark.parametrize(
    "options",
    [
        {"rate": 8000, "subtype": "ULAW"},
        {"rate": 11025, "subtype": "PCM_U8"},
        {"rate": 48000, "subtype": "PCM_24", "format": "WAVEX"},
        {"rate": 96000, "subtype": "FLOAT", "channels": (5,)},
        {"format": "RF64"},
        {"channels": (0, 0.3)},
        {"channels": (0.3, -0.3)},
        {"channels": (0.01,), "padding": 2},
        {"hertz": (700, 7000)},
    ],
    ids=str,
)
def test_an_upload_gives_the_same_sound_however_it_was_saved(options):
    samples = waveforms.samples_of(waveforms.clip_from_upload(upload(**options)))
    assert len(samples) / 8000 == pytest.approx(1, abs=0.07)
    spectrum = np.abs(np.fft.rfft(samples, 8000))
    assert np.argmax(spectrum) == 700
    assert spectrum[1000] < spectrum[700] / 100  # Where 7 kHz would fold down to.
    assert np.sqrt(np.mean(samples**2)) == pytest.approx(audio.VOICE_LEVEL, rel=0.1)


def test_a_recorder_that_never_wrote_the_length_is_understood():
    whole = upload()
    streamed = whole[:4] + b"\xff" * 4 + whole[8:40] + b"\xff" * 4 + whole[44:]
    assert waveforms.clip_from_upload(streamed) == waveforms.clip_from_upload(whole)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "not a WAV"),
        (upload(format="FLAC"), "not a WAV"),
        (b"RIFF\x04\0\0\0WAVE", "not a WAV"),
        (upload()[:40_000], "cut short"),
        (upload(seconds=0), "silent"),
        (upload(channels=(0,)), "silent"),
        (upload(rate=8000, seconds=31), "31.0 s, and the limit is 30 s"),
        (upload(rate=4000), "8 to 192 kHz"),
        (upload(channels=(np.nan,), subtype="FLOAT"), "damaged"),
    ],
    ids=range(9),
)
def test_a_bad_upload_says_what_is_wrong(content, says):
    with pytest.raises(Invalid, match=says):
        waveforms.clip_from_upload(content)


def test_an_upload_over_the_limit_is_refused_unread():
    with pytest.raises(TooLarge, match="20 MB"):
        waveforms.clip_from_upload(bytes(limits.UPLOAD_BYTES + 1))
