"""One whole order, heard by a decoder that is not ours."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from evacportal.operations.launch.broker import free_port
from tests.rig.installation import until

RATE = 8000


def udp_port_is_bound(port):
    return f":{port:04X} " in Path("/proc/net/udp").read_text()


@pytest.mark.needs("ffmpeg")
def test_ffmpeg_hears_the_tone_and_the_message_and_the_horn_follows(rig, bench, tmp_path):
    port, board, sdp = free_port() & ~1, bench.board(), tmp_path / "radio.sdp"
    sdp.write_text(
        f"v=0\no=- 0 0 IN IP4 127.0.0.1\ns=-\nc=IN IP4 127.0.0.1\nt=0 0\nm=audio {port} RTP/AVP 0\n"
    )
    listen = [
        "-protocol_whitelist",
        "file,udp,rtp",
        "-localaddr",
        "127.0.0.1",
        "-listen_timeout",
        "8",
        "-i",
        sdp,
    ]
    channel = rig.add_channel({"host": "127.0.0.1", "port": port, "codec": "pcmu", "lead_in_ms": 0})
    incident = rig.open_incident([rig.add_unit(board.config(1))], [channel])
    with subprocess.Popen(
        ["ffmpeg", "-nostdin", "-v", "fatal", *listen, "-f", "s16le", "-"], stdout=subprocess.PIPE
    ) as ffmpeg:
        if Path("/proc/net/udp").exists():
            until(lambda: udp_port_is_bound(port))
        order = rig.order(incident, "message")
        heard = np.frombuffer(ffmpeg.communicate(timeout=60)[0], "<i2").astype(float)

    tone, message = order["timeline"]["radio"]
    before_speech = heard[: int(message["start"] * RATE)]
    spectrum = np.abs(np.fft.rfft(before_speech, RATE))
    assert spectrum.argmax() == 1000
    loud = np.flatnonzero(np.abs(before_speech) > 1000)
    assert (loud[-1] - loud[0]) / RATE == pytest.approx(tone["seconds"], abs=0.03)
    assert len(heard) / RATE == pytest.approx(message["start"] + message["seconds"], abs=0.2)
    assert heard[int(message["start"] * RATE) :].std() > 1000
    assert rig.finished(order)["state"] == "done"
    assert [pulse.seconds for pulse in board.commands("pulse", 1)] == [0.5]
    kinds = [event["kind"] for event in rig.events(incident) if event["kind"].startswith(("order.", "step."))]
    assert kinds == [
        "order.placed",
        "order.started",
        "step.sent",
        "step.sent",
        "step.confirmed",
        "order.finished",
    ]
