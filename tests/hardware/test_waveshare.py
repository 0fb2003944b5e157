import asyncio
import subprocess
from contextlib import nullcontext

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.client import ModbusTcpClient
from pymodbus.framer import FramerRTU, FramerType

from hardware.drivers import modbus, waveshare
from hardware.drivers.base import DeviceError, NoAnswer
from hardware.simulators.waveshare import WaveshareBoard
from tests.hardware.support import wait_for

OFF, ON = (modbus.frame("rtu", bytes([1, 1, 1, coil])) for coil in (0, 1))


class Scripted(WaveshareBoard):
    """Keeps each frame, and answers with `script(frame)`: the pieces to send."""

    def __init__(self, script, framing="rtu"):
        super().__init__(framing)
        self.frames, self.script = [], script

    async def serve(self, reader, writer):
        self.frames.append(await reader.readexactly(8 if self.framing == "rtu" else 12))
        for piece in self.script(self.frames[-1]):
            writer.write(piece)
            await asyncio.sleep(0.002)


def echo(frame):
    return [frame]


def together(bench, *calls):
    async def gathered():
        return await asyncio.gather(*calls)

    return bench.run(gathered())


def test_the_frames_are_the_vendors_own_and_the_pulse_goes_first(bench, drive):
    board = bench.start(Scripted(echo))
    horn = drive(board)
    horn.prepare()
    horn.pulse(60)
    horn.off()
    horn.pulse(0.7)
    assert [frame.hex(" ") for frame in board.frames[:4]] == [
        "01 05 02 00 02 58 cc e8",
        "01 01 00 00 00 01 fd ca",
        "01 05 00 00 00 00 cd ca",
        "01 05 02 00 00 07 8d b0",
    ]


def test_modbus_tcp_has_a_header_and_no_crc(bench, drive):
    board = bench.start(Scripted(echo, "tcp"))
    drive(board, relay=8, unit_id=7).pulse(1)
    assert board.frames[0].hex(" ") == "00 01 00 00 00 06 07 05 02 07 00 0a"


@given(st.binary(max_size=12))
def test_the_crc_agrees_with_pymodbus(data):
    assert modbus.crc(data) == FramerRTU.compute_CRC(data).to_bytes(2)


@pytest.mark.parametrize(("framing", "framer"), [("rtu", FramerType.RTU), ("tcp", FramerType.SOCKET)])
def test_pymodbus_reads_the_relay_that_the_driver_pulsed(bench, drive, framing, framer):
    board = bench.board(framing)
    drive(board, relay=3).pulse(60)
    with ModbusTcpClient("127.0.0.1", port=board.port, framer=framer, timeout=20) as client:
        assert client.read_coils(0, count=8).bits == [False, False, True] + [False] * 5
        client.write_coil(0x0200, True)
    # This is why the driver writes its own frames: pymodbus's "on" would be a blast of 109 minutes.
    assert board.commands("pulse", 1)[0].seconds == 6528


@pytest.mark.needs("mbpoll")
def test_mbpoll_reads_and_clears_the_simulators_relay(bench, drive):
    board = bench.board("tcp")
    drive(board, relay=2).pulse(60)
    mbpoll = ["mbpoll", "-1", "-o", "10", "-t", "0", "-r", "2", "-p", str(board.port), "127.0.0.1"]
    assert subprocess.check_output(mbpoll, text=True).split()[-2:] == ["[2]:", "1"]
    subprocess.check_output([*mbpoll, "0"])
    assert not board.is_on(2)


def test_a_relay_in_linkage_mode_is_a_certain_failure_and_is_flagged(bench, drive):
    board = bench.board()
    board.linked = {1}
    with pytest.raises(DeviceError, match="did not switch") as raised:
        drive(board).pulse(60)
    assert not isinstance(raised.value, NoAnswer)
    assert "control mode" in drive(board).inspect().warnings[0]
    assert drive(board, relay=2).inspect().warnings == ()


def test_a_board_that_echoes_and_ignores_the_read_back_has_answered(bench, drive, monkeypatch):
    monkeypatch.setattr(waveshare, "QUESTION_SECONDS", 0.1)
    board = bench.board()
    board.answers_reads = False
    drive(board).pulse(60)
    assert board.is_on(1)


@pytest.mark.parametrize(("second", "outcome"), [(ON, nullcontext()), (b"???", pytest.raises(NoAnswer))])
def test_a_relay_once_read_as_off_is_confirmed_only_by_reading_it_as_on(bench, drive, second, outcome):
    readings = iter([OFF, second])
    board = bench.start(Scripted(lambda frame: [frame if frame[1] == modbus.WRITE_COIL else next(readings)]))
    with outcome:
        drive(board).pulse(60)
    assert len(board.frames) == 3


def test_an_unanswered_question_does_not_hold_up_another_relays_pulse(bench, drive):
    board = bench.board()
    board.answers_reads = False
    asking = asyncio.run_coroutine_threadsafe(drive(board).driver.status(), bench.loop)
    wait_for(lambda: board.commands("status"))
    drive(board, relay=2).pulse(0.1)
    assert isinstance(asking.exception(10), NoAnswer)
    assert len(board.commands("pulse", 2)) == 1


def test_relays_of_a_board_share_one_connection_and_pulses_precede_read_backs(bench, drive):
    board = bench.board()
    board.most_connections = 1
    horns = [drive(board, relay=relay) for relay in range(1, 26)]
    together(bench, *(horn.driver.pulse(60) for horn in horns))
    assert [each.kind for each in board.log] == ["pulse"] * 25 + ["status"] * 25
    assert board.connections == 1
    for horn in horns:
        horn.close()
    wait_for(lambda: board.open_connections == 0)


def test_an_idle_connection_is_given_back_to_the_board(bench, drive, monkeypatch):
    monkeypatch.setattr(modbus, "LINGER_SECONDS", 0.05)
    board = bench.board()
    drive(board).pulse(60)
    wait_for(lambda: board.open_connections == 0)
    assert board.is_on(1)


def test_a_board_that_restarted_after_prepare_still_gets_the_pulse(bench, drive):
    board = bench.board()
    horn = drive(board)
    horn.prepare()
    wait_for(lambda: board.open_connections)
    bench.fault(board, "refuse")
    bench.fault(board, "none")
    horn.pulse(60)
    assert board.is_on(1)


def test_a_late_reply_cannot_pass_for_the_next_one(bench, drive, patience):
    board = bench.board()
    horn = drive(board)
    horn.prepare()
    board.late_seconds = 0.6
    bench.fault(board, "late")
    patience(0.4)
    for _ in range(2):  # The first echo falls due while the second, identical, request is waiting.
        with pytest.raises(NoAnswer):
            horn.pulse(60)
    assert board.connections == 2


def test_a_reply_may_arrive_a_byte_at_a_time(bench, drive):
    board = bench.start(Scripted(lambda frame: [bytes([byte]) for byte in frame]))
    drive(board).off()
    assert len(board.frames) == 1


@pytest.mark.parametrize("reply", ["01 05 00 00 00 00 cd cb", "01 05 00 00 ff 00 8c 3a", "02 85 03 f2 91"])
def test_a_wrong_crc_echo_or_unit_is_no_answer(bench, drive, reply):
    with pytest.raises(NoAnswer, match="made no sense"):
        drive(bench.start(Scripted(lambda frame: [bytes.fromhex(reply)]))).off()


@pytest.mark.parametrize(("code", "certain"), [(3, True), (6, True), (4, False), (5, False), (11, False)])
def test_a_modbus_exception_is_a_failure_only_if_nothing_was_attempted(bench, drive, code, certain):
    reply = modbus.frame("rtu", bytes([1, 0x85, code]))
    with pytest.raises(DeviceError, match=f"exception {code}") as raised:
        drive(bench.start(Scripted(lambda frame: [reply]))).pulse(1)
    assert isinstance(raised.value, NoAnswer) != certain
