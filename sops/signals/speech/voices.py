"""The speech engines. Each runs in a child process, so that it can neither crash nor hang its caller."""

import importlib.util
import io
import shutil
import subprocess
import sys
import wave
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from sops.signals import audio

if TYPE_CHECKING:
    from sops.signals.waveforms import Samples

CHOICES = ("auto", "flite", "pico", "none")
TIMEOUT = 20

_PICO = """
import sys
sys.path.insert(0, sys.argv[1])
from py_nanotts import NanoTTS
sys.stdout.buffer.write(NanoTTS().speak(sys.stdin.read(), "en-US", speed=float(sys.argv[2]), volume=0.5))
"""


class SpeechFailed(Exception):
    pass


def _run(command: list[str], text: str = "") -> bytes:
    try:
        return subprocess.run(
            command, input=text.encode(), capture_output=True, timeout=TIMEOUT, check=True
        ).stdout
    except subprocess.TimeoutExpired:
        raise SpeechFailed(f"it gave nothing in {TIMEOUT} s") from None
    except subprocess.CalledProcessError as error:
        raise SpeechFailed(f"it ended with status {error.returncode}") from None


def _flite(words: str, speed: float) -> tuple[bytes, int]:
    stretch = f"duration_stretch={1 / speed:.3f}"
    output = _run(["flite", "-voice", "rms", "--setf", stretch, "-t", words, "-o", "/dev/stdout"])
    with wave.open(io.BytesIO(output)) as file:
        return file.readframes(file.getnframes()), file.getframerate()


@cache
def _pico_home() -> str:
    found = importlib.util.find_spec("py_nanotts")
    return found.origin.removesuffix("/py_nanotts/__init__.py") if found and found.origin else ""


def _pico(words: str, speed: float) -> tuple[bytes, int]:
    # Without `site`, the interpreter starts in a fraction of the time.
    return _run([sys.executable, "-I", "-S", "-c", _PICO, _pico_home(), str(speed)], words), 16000


@dataclass(frozen=True)
class Voice:
    name: str
    engine: Callable[[str, float], tuple[bytes, int]]
    speed: float = 1
    low_cut: float = 100
    tilt: float = 0
    level: float = audio.VOICE_LEVEL

    def say(self, words: str) -> "Samples":
        """`words` come from `spoken`, which leaves nothing that an engine could take for markup."""
        from sops.signals import waveforms

        pcm, rate = self.engine(words, self.speed)
        raw = waveforms.from_engine(pcm)
        samples = waveforms.for_radio(raw, rate, low_cut=self.low_cut, tilt=self.tilt, level=self.level)
        if not len(samples):
            raise SpeechFailed("it gave only silence")
        return samples


FLITE = Voice("flite", _flite)
PICO = Voice("pico", _pico, tilt=3)  # Clearer after G.711, as benchmarks/speech.py measures.


def installed(choice: str = "auto") -> tuple[Voice, ...]:
    """The voices that this choice allows and this machine has, the clearest first."""
    present = [(FLITE, shutil.which("flite")), (PICO, _pico_home())]
    return tuple(voice for voice, found in present if found and choice.lower() in ("auto", voice.name))
