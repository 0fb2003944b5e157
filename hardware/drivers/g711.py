"""G.711 µ-law and A-law, by table.

Python 3.13 has no `audioop`, and NumPy would cost every process 12 MB.
"""

import struct

PAYLOAD_TYPES = {"pcmu": 0, "pcma": 8}


def _tables(widths: list[int], bias: int, plus: int, minus: int) -> tuple[bytes, list[bytes]]:
    """The code of each sample (read as unsigned), and the sample of each code.

    Each of eight segments has sixteen steps of one width. A code stands for the middle of its step, and is
    masked with `plus` or `minus` for its sign.
    """
    steps = b""
    levels = [b""] * 256
    for step in range(128):
        width = widths[step >> 4]
        middle = len(steps) + width // 2 - bias
        levels[step ^ plus] = struct.pack("<h", middle)
        levels[step ^ minus] = struct.pack("<h", -middle)
        steps += bytes([step]) * width
    steps = steps[bias:].ljust(32768, b"\x7f")
    rising, falling = (steps.translate(bytes(code ^ mask for code in range(256))) for mask in (plus, minus))
    return rising + falling[::-1], levels


_TABLES = {
    "pcmu": _tables([8 << segment for segment in range(8)], 4, 0xFF, 0x7F),
    "pcma": _tables([8 << max(segment, 1) for segment in range(8)], 0, 0xD5, 0x55),
}


def encode(pcm: bytes, codec: str) -> bytes:
    codes = _TABLES[codec][0]
    return bytes([codes[sample] for sample in struct.unpack_from(f"<{len(pcm) // 2}H", pcm)])


def decode(payload: bytes, codec: str) -> bytes:
    levels = _TABLES[codec][1]
    return b"".join([levels[code] for code in payload])
