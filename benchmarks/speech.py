"""How many words an independent recogniser gets wrong after a G.711 channel, for each voice.

    python -m benchmarks.speech            the shipped settings, on addresses that tuning never saw
    python -m benchmarks.speech --tune     other rates, levels and filters, on the tuning addresses
    python -m benchmarks.speech --tilt 0   another treble lift, on addresses that tuning never saw

ffmpeg does the µ-law round trip. PocketSphinx listens with its stock US English model, which knows nothing of
these messages. Each distinct sentence of the five evacuation signals is scored once.
"""

import argparse
import itertools
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from typing import Any

import numpy as np

from sops import examples
from sops.signals import audio, waveforms
from sops.signals.compiler import messages
from sops.signals.speech import voices
from sops.signals.speech.spoken import sentences, spoken
from sops.signals.timeline import Facts

TUNING = """1400 N Cox St; 215 St Paul St; 37 Maple Ave; 905 W Lake Rd; 4410 Harbor Blvd; 62 E 3rd St;
    1802 Church Ln; 780 S Mill Dr; 3100 Forest Pkwy; 19 King Ct; 5206 Valley Rd; 448 Union Sq"""
HELD_OUT = """2300 E Baker St; 118 St John Ave; 54 Cedar Ln; 607 N Market St; 8125 River Rd; 73 W 21st St;
    1506 Spring Ct; 990 S Bridge Ave; 4000 Airport Blvd; 26 Orchard Pl; 3417 Franklin Dr; 551 College Ave;
    12 Water St; 7200 Mountain Hwy; 839 Washington St; 1065 Prospect Ave; 48 Garden Ter; 2901 N Park Dr;
    316 Jefferson Rd; 6600 Industrial Pkwy; 85 School St; 1733 W Madison Ave; 402 Station Rd; 9 Meadow Cir;
    5150 Lincoln Blvd; 274 S 9th Ave; 1208 Chestnut St; 67 Summit Dr; 3800 Commerce Way; 741 Highland Ave"""
HAZARDS = {
    TUNING: ["Roof collapse on the Delta side", "Loss of water", "Heavy fire in the attic"],
    HELD_OUT: ["The floor is sagging", "Gas leak in the basement", "Wall leaning on the Bravo side"],
}
CHANNELS = {
    "G.711": "anull",
    # A land mobile radio also loses what is below 300 Hz and above 3,400 Hz.
    "G.711, 300-3400 Hz": "highpass=300,highpass=300,lowpass=3400,lowpass=3400",
}
TRIALS = {
    "speed": (0.85, 1, 1.15),
    "tilt": (-3, 0, 3, 6),
    "low_cut": (100, 300),
    "level": (0.08, 0.16),
}
SPELLINGS = {"standby": "stand by", "mayday": "may day", "st": "saint"}


def script(addresses: str) -> list[str]:
    """The addresses take turns among the examples that speak one."""
    signals = [examples.load(slug).signals[0] for slug in examples.SLUGS]
    located = [signal for signal in signals if "{address}" in repr(signal.radio)]
    cases = [
        (signal, Facts(address=address.strip(), box=f"{3 + index * 7 % 50}-{1 + index % 9}"))
        for index, (address, signal) in enumerate(zip(addresses.split(";"), itertools.cycle(located)))
    ]
    others = [signal for signal in signals if signal not in located]
    cases += [(s, Facts(hazard=hazard, area="the building")) for s in others for hazard in HAZARDS[addresses]]
    texts = [text for signal, facts in cases for text in messages(signal, facts)]
    return list(dict.fromkeys(sentence for text in texts for sentence in sentences(spoken(text))))


def through_channel(wav: bytes, band: str) -> bytes:
    """16 kHz PCM, as the recogniser wants it, of what is left after µ-law."""
    coded = _ffmpeg(["-f", "wav", "-i", "-", "-af", band, "-f", "mulaw"], wav)
    return _ffmpeg(["-f", "mulaw", "-ar", "8000", "-i", "-", "-ar", "16000", "-f", "s16le"], coded)


def _ffmpeg(arguments: list[str], given: bytes) -> bytes:
    command = ["ffmpeg", "-v", "error", *arguments, "-"]
    return subprocess.run(command, input=given, capture_output=True, check=True).stdout


def heard(decoder: Any, pcm: bytes) -> str:
    decoder.reinit_feat()  # Or what it learned of one sentence's channel would colour the next.
    decoder.start_utt()
    decoder.process_raw(pcm, full_utt=True)
    decoder.end_utt()
    return decoder.hyp().hypstr if decoder.hyp() else ""


def words_of(text: str) -> list[str]:
    return " ".join(SPELLINGS.get(word, word) for word in re.findall(r"[a-z']+", text.lower())).split()


def word_errors(said: list[str], got: list[str]) -> int:
    """Substitutions, insertions and deletions."""
    row = list(range(len(got) + 1))
    for index, word in enumerate(said, 1):
        above, row = row, [index]
        for position, other in enumerate(got):
            row.append(min(above[position] + (word != other), above[position + 1] + 1, row[-1] + 1))
    return row[-1]


def score(decoder: Any, voice: voices.Voice, lines: list[str], band: str, verbose: bool) -> str:
    errors, counts, seconds = [], [], 0.0
    for line in lines:
        samples = voice.say(line)
        seconds += len(samples) / audio.RATE
        padded = np.concatenate([waveforms.silence(0.2), samples, waveforms.silence(0.2)])
        got = heard(decoder, through_channel(waveforms.wav_of(padded), band))
        errors.append(word_errors(words_of(line), words_of(got)))
        counts.append(len(words_of(line)))
        if verbose:
            print(f"  said  {line}\n  heard {got}")
    draws = np.random.default_rng(0).integers(len(lines), size=(2000, len(lines)))
    low, high = np.percentile(np.array(errors)[draws].sum(1) / np.array(counts)[draws].sum(1), [2.5, 97.5])
    return (
        f"{sum(errors) / sum(counts):6.1%} wrong ({sum(errors)} of {sum(counts)} words;"
        f" 95% interval {low:.0%} to {high:.0%}), {sum(counts) / seconds * 60:.0f} words a minute"
    )


def main() -> None:
    channels = dict(zip(["g711", "band"], CHANNELS.items(), strict=True))
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--tune", action="store_true", help="vary one setting at a time")
    parser.add_argument("--voice", choices=["auto", "flite", "pico"], default="auto")
    parser.add_argument("--channel", choices=list(channels), help="only this one")
    parser.add_argument("--tilt", type=float, help="a treble lift in place of the voice's own")
    parser.add_argument("--verbose", action="store_true", help="print each sentence as said and as heard")
    options = parser.parse_args()
    try:
        from pocketsphinx import Decoder
    except ImportError:
        sys.exit("This needs PocketSphinx: pip install -e '.[bench]'")
    if not shutil.which("ffmpeg") or not voices.installed(options.voice):
        sys.exit("This needs ffmpeg and a voice. See docs/speech.md.")

    # A narrower search than the default, which takes two to three times as long.
    decoder = Decoder(loglevel="FATAL", maxhmmpf=3000, fwdflat=False)
    lines = script(TUNING if options.tune else HELD_OUT)
    only = options.channel or ("g711" if options.tune else None)
    chosen = [channels[only]] if only else list(channels.values())
    print(f"{len(lines)} sentences, with the {'tuning' if options.tune else 'held-out'} addresses")
    for shipped in voices.installed(options.voice):
        trials = {"as shipped": shipped}
        if options.tilt is not None:
            trials = {f"tilt {options.tilt:g}": replace(shipped, tilt=options.tilt)}
        if options.tune:
            varied = [(name, value) for name, values in TRIALS.items() for value in values]
            trials |= {
                f"{name} {value}": replace(shipped, **{name: value})
                for name, value in varied
                if value != getattr(shipped, name)
            }
        for (label, voice), (channel, band) in itertools.product(trials.items(), chosen):
            result = score(decoder, voice, lines, band, options.verbose)
            print(f"{voice.name:<6}{label:<13}{channel:<20}{result}", flush=True)


if __name__ == "__main__":
    main()
