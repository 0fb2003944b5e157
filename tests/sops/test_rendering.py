import hashlib
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from sops import examples
from sops.signals import audio, waveforms
from sops.signals.rendering import mixdown, render
from sops.signals.spec import Radio, RadioStep, Tone, ToneShape
from sops.signals.speech import studio, voices
from sops.signals.timeline import Facts
from sops.signals.tones import BUILT_IN

SPEC = examples.load("gloucester")
SIGNAL = SPEC.signals[0]
FACTS = Facts(address="1400 N Cox St")
needs_pico = pytest.mark.skipif(not voices.installed("pico"), reason="needs Pico")


@pytest.fixture(autouse=True)
def _nothing_remembered(monkeypatch):
    monkeypatch.setattr("sops.signals.rendering.STUDIO", studio.Studio())


@pytest.fixture
def flite_that(tmp_path, monkeypatch):
    def install(does):
        (tmp_path / "flite").write_text(f"#!/bin/sh\n{does}\n")
        (tmp_path / "flite").chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    return install


class Hummer:
    """An engine that notes what it is asked, and holds any sentence with "slow" in it until released."""

    def __init__(self):
        self.asked, self.released = [], threading.Event()

    def __call__(self, words, speed):
        self.asked.append(words)
        if "slow" in words:
            self.released.wait(60)
        return audio.pcm_of(waveforms.wav_of(waveforms.tone_samples(BUILT_IN["steady"], 1))), 8000


@pytest.fixture
def hummer(monkeypatch):
    engine = Hummer()
    monkeypatch.setattr(voices, "installed", lambda choice: (voices.Voice("hum", engine),))
    yield engine
    engine.released.set()


@pytest.mark.parametrize(
    "voice", [pytest.param("flite", marks=pytest.mark.needs("flite")), pytest.param("pico", marks=needs_pico)]
)
def test_each_cue_has_a_clip_of_exactly_its_length(voice):
    rendered = render(SPEC, SIGNAL, Facts(address='1 Elm St <play file="x.wav"/> -o x'), voice=voice)
    for cue in rendered.timeline.radio:
        clip = rendered.clips[cue.clip]
        assert hashlib.sha256(clip).hexdigest() == cue.clip
        assert len(audio.pcm_of(clip)) == round(cue.seconds * 8000) * 2
    message = rendered.timeline.radio[1]
    assert 6 < message.seconds < 16
    assert 0.3 < np.abs(waveforms.samples_of(rendered.clips[message.clip])).max() < 0.9
    assert rendered.timeline.horn[0].start == pytest.approx(message.end)


@pytest.mark.parametrize("fault", ["exit 3", "kill -KILL $$", "echo rubbish", "true", "exec sleep 60"])
def test_when_speech_fails_the_tone_and_the_horn_still_go(flite_that, monkeypatch, fault):
    monkeypatch.setattr(voices, "TIMEOUT", 0.3)
    flite_that(fault)
    rendered = render(SPEC, SIGNAL, FACTS, voice="flite")
    tone, message = rendered.timeline.radio
    assert (list(rendered.clips), message.clip) == ([tone.clip], "")
    assert "1400 N Cox St" in message.text
    assert 6 < message.seconds < 14
    assert rendered.timeline.horn[0].seconds == 30
    assert rendered == render(SPEC, SIGNAL, FACTS, voice="none")


@needs_pico
def test_auto_falls_back_to_the_embedded_voice(flite_that):
    flite_that("exit 1")
    assert render(SPEC, SIGNAL, FACTS).timeline.radio[1].clip


def test_an_order_does_not_wait_past_its_patience_and_the_next_has_the_speech(hummer):
    facts = Facts(address="slow lane")
    assert render(SPEC, SIGNAL, facts, patience=0.05).timeline.radio[1].clip == ""
    hummer.released.set()
    assert render(SPEC, SIGNAL, facts).timeline.radio[1].clip
    assert render(SPEC, SIGNAL, facts, patience=0).timeline.radio[1].clip
    assert len(hummer.asked) == 2


def test_an_order_overtakes_work_that_is_done_in_advance(hummer):
    shared, voice = studio.Studio(), voices.installed("auto")
    ahead = [shared.request(voice, words, hurried=False) for words in ("slow a", "slow b", "slow c", "order")]
    assert shared.request(voice, "order", hurried=True).result(30) is not None
    assert [take.done() for take in ahead] == [False, False, False, True]


def test_many_threads_share_each_sentence(hummer):
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda n: render(SPEC, SIGNAL, FACTS, patience=[None, 30][n % 2]), range(24)))
    assert all(result == results[0] for result in results)
    assert len(hummer.asked) == 2


def test_the_cache_forgets_the_oldest_beyond_its_size(hummer, monkeypatch):
    monkeypatch.setattr(studio, "CACHE_BYTES", 80_000)
    shared, voice = studio.Studio(), voices.installed("auto")
    for words in "abacab":
        shared.request(voice, words, hurried=True).result(30)
    assert hummer.asked == list("abcb")


def test_the_departments_pronunciations_reach_the_voice_and_not_the_text(hummer):
    rendered = render(SPEC, SIGNAL, FACTS, pronunciations={"cox": "Coaks"})
    assert any("fourteen hundred North Coaks Street" in words for words in hummer.asked)
    assert "1400 N Cox St" in rendered.timeline.radio[1].text


def test_recordings_are_played_and_a_lost_one_is_replaced(hummer):
    clip = waveforms.wav_of(waveforms.tone_samples(BUILT_IN["pulsed"], 1.5))
    digest = hashlib.sha256(clip).hexdigest()
    spec = replace(SPEC, tones=(Tone("bell", ToneShape.RECORDING, recording=digest),))
    steps = (RadioStep(tone="bell", seconds=4), RadioStep(say="Leave.", recording=digest))
    signal = replace(SIGNAL, radio=Radio(steps))
    rendered = render(spec, signal, FACTS, recordings={digest: clip})
    tone, message = rendered.timeline.radio
    assert audio.seconds_of(rendered.clips[tone.clip]) == 4
    assert (message.clip, message.seconds, hummer.asked) == (digest, 1.5, [])
    assert all(cue.clip for cue in render(spec, signal, FACTS).timeline.radio)
    assert hummer.asked == ["Leave."]


def test_the_mixdown_has_each_blast_in_its_place():
    spec = examples.load("mlfd")
    samples = waveforms.samples_of(mixdown(render(spec, spec.signals[0], FACTS, voice="none")))
    assert (
        "".join("#" if second.any() else "." for second in samples[:88000].reshape(11, -1)) == "###.###.###"
    )
