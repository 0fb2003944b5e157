import asyncio
import socket
import subprocess
import time
from contextlib import suppress
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from hardware.drivers import channel_driver, g711, rtp
from hardware.drivers.base import DeviceError
from hardware.models import Channel
from tests.hardware.support import free_port, wait_for, wiring_of

FORMATS = [("pcmu", "mulaw"), ("pcma", "alaw")]


def driver_for(config):
    return channel_driver(wiring_of(Channel(driver="rtp"), {"tail_ms": 0} | config))


def send(driver, pcm):
    progress = []
    asyncio.run(driver.transmit(pcm, progress.append))
    return progress


def samples(pcm):
    return np.frombuffer(pcm, "<i2").astype(int)


def pitch(pcm):
    return np.abs(np.fft.rfft(samples(pcm), 8000)).argmax()


@pytest.mark.needs("ffmpeg")
@pytest.mark.parametrize(("codec", "name"), FORMATS)
def test_ffmpeg_decodes_every_sample_to_within_half_a_step(codec, name):
    every = np.arange(-32768, 32768).astype("<i2").tobytes()
    payload = g711.encode(every, codec)
    command = ["ffmpeg", "-v", "error", "-f", name, "-ar", "8000", "-i", "-", "-f", "s16le", "-"]
    decoded = subprocess.check_output(command, input=payload)
    assert decoded == g711.decode(payload, codec)
    assert (abs(samples(decoded) - samples(every)) <= abs(samples(every)) / 32 + 9).all()


@pytest.mark.needs("ffmpeg")
@pytest.mark.parametrize("codec", ["pcmu", "pcma"])
def test_ffmpeg_receives_the_stream_as_a_gateway_would(codec, tmp_path):
    port = free_port(socket.SOCK_DGRAM)
    sdp = tmp_path / "stream.sdp"
    sdp.write_text(f"v=0\nc=IN IP4 127.0.0.1\nm=audio {port} RTP/AVP {g711.PAYLOAD_TYPES[codec]}\n")
    command = ["ffmpeg", "-nostdin", "-v", "debug", "-protocol_whitelist", "file,udp,rtp", "-probesize", "32"]
    command += ["-localaddr", "127.0.0.1", "-i", sdp, "-t", "0.5", "-f", "s16le", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as ffmpeg:
        assert any(b"jitter buffer size" in line for line in ffmpeg.stderr)
        driver = driver_for({"host": "127.0.0.1", "port": port, "codec": codec, "lead_in_ms": 0})
        with suppress(DeviceError):  # ffmpeg closes its port once it has its half second.
            send(driver, rtp.tone(950, 0.7))
        heard = ffmpeg.communicate(timeout=60)[0]
    assert heard == g711.decode(g711.encode(rtp.tone(950, 0.7), codec), codec)[:8000]


@pytest.mark.parametrize("codec", ["pcmu", "pcma"])
def test_packets_follow_rfc_3551_with_a_lead_in_and_a_tail(bench, codec):
    gateway = bench.gateway()
    driver = driver_for(
        gateway.config() | {"codec": codec, "lead_in_ms": 90, "lead_in_hz": 2175, "tail_ms": 40}
    )
    progress = send(driver, rtp.tone(1000, 0.21))
    wait_for(lambda: len(gateway.packets) == 5 + 11 + 2)
    packets, pcm = list(gateway.packets), gateway.transmissions()[0].pcm
    assert (driver.lead_in, driver.tail) == (0.1, 0.04)
    assert [packet.marker for packet in packets] == [True] + [False] * 17
    assert {(packet.codec, len(packet.payload), packet.source) for packet in packets} == {
        (codec, 160, packets[0].source)
    }
    assert {
        ((later.sequence - earlier.sequence) % 2**16, (later.timestamp - earlier.timestamp) % 2**32)
        for earlier, later in pairwise(packets)
    } == {(1, 160)}
    assert (pitch(pcm[:1600]), pitch(pcm[1600:4960])) == (2175, 1000)
    assert abs(samples(pcm[4960:])).max() <= 8
    assert progress == pytest.approx([*np.arange(1, 11) * 0.02, 0.21])


@pytest.mark.parametrize("phase_ms", [0, 1, 4.9, 5.1, 9.9])
def test_packets_keep_real_time_to_within_5_ms_wherever_in_the_beat_they_start(bench, monkeypatch, phase_ms):
    start = 1000 + phase_ms / 1000
    clock, sent = SimpleNamespace(now=start), []

    async def oversleep(seconds):
        clock.now += max(seconds, 0) + 0.00005

    monkeypatch.setattr(rtp, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(rtp, "asyncio", SimpleNamespace(sleep=oversleep))
    monkeypatch.setattr(rtp, "_send", lambda *_: bool(sent.append(clock.now - start)))
    send(driver_for(bench.gateway().config()), bytes(160_000))
    assert sent[0] == 0
    assert sent == pytest.approx(np.arange(500) * 0.02, abs=0.005)
    assert clock.now - start == pytest.approx(10, abs=0.005)


def test_the_channel_is_released_between_transmissions_and_its_clock_runs_on(bench):
    gateway = bench.gateway()
    driver = driver_for(gateway.config())
    send(driver, bytes(640))
    time.sleep(0.1)
    send(driver, bytes(640))
    wait_for(lambda: len(gateway.packets) == 4)
    first, second = gateway.transmissions()
    assert (second.packets[0].timestamp - first.packets[-1].timestamp) % 2**32 >= 800


def test_cancelling_ends_it_with_no_tail(bench):
    gateway = bench.gateway()
    driver = driver_for(gateway.config() | {"tail_ms": 500})
    with pytest.raises(asyncio.CancelledError):
        asyncio.run(
            driver.transmit(bytes(16000), lambda sent: sent > 0.05 and asyncio.current_task().cancel())
        )
    bench.run(asyncio.sleep(0.1))
    assert len(gateway.packets) == 3


def test_a_sender_that_was_frozen_sends_no_more(bench, monkeypatch):
    monkeypatch.setattr(rtp, "BEHIND_SECONDS", 0.5)
    gateway = bench.gateway()
    with pytest.raises(DeviceError, match="fell behind"):
        asyncio.run(driver_for(gateway.config()).transmit(bytes(16000), lambda sent: time.sleep(0.6)))
    assert len(wait_for(lambda: gateway.packets)) == 1


@pytest.mark.parametrize("seconds", [0.2, 30])
def test_a_gateway_that_is_not_listening_is_a_failure_and_not_sent(bench, seconds):
    gateway = bench.gateway()
    bench.fault(gateway, "refuse")
    with pytest.raises(DeviceError, match="not taking the audio"):
        send(driver_for(gateway.config()), rtp.tone(1000, seconds))


def test_a_host_that_rations_its_refusals_is_still_believed(bench, monkeypatch):
    """As Linux does on a real network, and never on loopback."""
    gateway, real_send, reports = bench.gateway(), rtp._send, []
    monkeypatch.setattr(rtp, "_send", lambda *sent: bool(real_send(*sent) and reports and reports.pop()))
    driver = driver_for(gateway.config())
    bench.fault(gateway, "refuse")
    for ration in (6, 1):
        reports[:] = [True] * ration
        with pytest.raises(DeviceError, match="not taking the audio"):
            send(driver, bytes(16000))
    bench.fault(gateway, "none")
    send(driver, bytes(320))
    assert len(wait_for(lambda: gateway.packets)) == 1


def test_multicast_leaves_by_the_chosen_interface_with_its_ttl(settings):
    settings.DEVICE_NETWORKS, group = ["239.0.0.0/8"], "239.255.77.77"
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind((group, 0))
        membership = socket.inet_aton(group) + socket.inet_aton("127.0.0.1")
        listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        listener.settimeout(20)
        port = listener.getsockname()[1]
        driver = driver_for(
            {"host": group, "port": port, "ttl": 0, "interface": "127.0.0.1", "lead_in_ms": 0}
        )
        with driver._open() as sender:
            assert sender.getsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL) == 0
        send(driver, bytes(320))
        packet, (source, _) = listener.recvfrom(2000)
    assert (source, packet[:2], packet[12:]) == ("127.0.0.1", b"\x80\x80", b"\xff" * 160)


def test_the_address_is_checked_again_on_sending(bench, settings):
    driver = driver_for(bench.gateway().config())
    settings.DEVICE_NETWORKS = ["10.0.0.0/8"]
    with pytest.raises(DeviceError, match="outside the networks"):
        send(driver, bytes(320))
