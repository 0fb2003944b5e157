"""Clips: 8 kHz, 16-bit, mono WAV files. This needs no NumPy; `sops.signals.waveforms` makes their sound."""

import struct

from evacportal.common.errors import Invalid

RATE = 8000
VOICE_LEVEL = 0.16  # RMS while speaking, about -16 dBFS.
_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")


def clip_of(pcm: bytes) -> bytes:
    return _header(len(pcm)) + pcm


def is_clip(wav: bytes) -> bool:
    size = len(wav) - _HEADER.size
    return size > 0 and size % 2 == 0 and wav.startswith(_header(size))


def pcm_of(wav: bytes) -> bytes:
    """A clip's samples, 16-bit little-endian."""
    if not is_clip(wav):
        raise Invalid("This is not an 8 kHz, 16-bit, mono clip.")
    return wav[_HEADER.size :]


def seconds_of(wav: bytes) -> float:
    return (len(wav) - _HEADER.size) / 2 / RATE


def _header(size: int) -> bytes:
    return _HEADER.pack(b"RIFF", 36 + size, b"WAVE", b"fmt ", 16, 1, 1, RATE, RATE * 2, 2, 16, b"data", size)
