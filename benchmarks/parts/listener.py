"""The receiving end, in a process of its own: Waveshare boards and RTP ports that note when things arrive.

A pulse is stamped when this process reads it, as a device would. On a full machine this process waits for a
core, and a device would not, so `crowded` has the kernel stamp it on arrival. RTP is always stamped by the
kernel, and read in batches, so that listening to a hundred streams does not take a core from the product.
"""

import multiprocessing
import resource
import select
import socket
import struct
import time

from hardware.drivers.modbus import crc

SO_TIMESTAMPNS = 35
PULSE = b"\x01\x05\x02"
COIL_OFF, COIL_ON = (body + crc(body) for body in (b"\x01\x01\x01\x00", b"\x01\x01\x01\x01"))


def more_files():
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)


class Listener:
    """`horns` and `channels` are device configs. `take()` gives what arrived since it was last asked."""

    def __init__(self, horns, channels=0, *, crowded=False):
        more_files()
        self._pipe, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.get_context("spawn").Process(
            target=_listen, args=(theirs, horns, channels, crowded), daemon=True
        )
        self._process.start()
        tcp, udp = self._pipe.recv()
        self.horns = [{"host": "127.0.0.1", "port": port, "relay": 1, "framing": "rtu"} for port in tcp]
        self.channels = [{"host": "127.0.0.1", "port": port, "lead_in_ms": 0} for port in udp]

    def take(self):
        """Pulses as {port: [time]}, and packets as {port: [(time, is first of a transmission)]}."""
        self._pipe.send(None)
        return self._pipe.recv()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()


def _listen(pipe, horn_count, channel_count, crowded):
    boards = {
        server.fileno(): server
        for server in (socket.create_server(("127.0.0.1", 0)) for _ in range(horn_count))
    }
    for server in boards.values():  # Its connections inherit this.
        server.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, crowded)
    gateways = [_gateway() for _ in range(channel_count)]
    pipe.send([[one.getsockname()[1] for one in group] for group in (boards.values(), gateways)])
    poller, clients, pulses, packets, drained = select.epoll(), {}, {}, {}, 0
    on_until = {}
    for number in (*boards, pipe.fileno()):
        poller.register(number, select.EPOLLIN)
    while True:
        for number, _ in poller.poll(0.005 if gateways else -1):
            if number in boards:
                client, _ = boards[number].accept()
                clients[client.fileno()] = client, client.getsockname()[1]
                poller.register(client, select.EPOLLIN)
            elif number in clients:
                if not _answer(*clients[number], pulses, on_until):
                    clients.pop(number)[0].close()
            else:
                pipe.recv()
                for gateway in gateways:
                    _drain(gateway, packets)
                pipe.send((pulses, packets))
                pulses, packets = {}, {}
        # A few gateways on each turn, so that a pulse never waits behind all of them.
        for _ in range(-(-len(gateways) // 100)):
            _drain(gateways[(drained := drained + 1) % len(gateways)], packets)


def _answer(client, port, pulses, on_until):
    try:
        frame, stamps, _, _ = client.recvmsg(8, 64)
        if frame.startswith(PULSE):
            pulses.setdefault(port, []).append(_arrival(stamps) if stamps else time.time())
            on_until[port] = time.time() + int.from_bytes(frame[4:6]) / 10
        if frame:
            coil = COIL_ON if time.time() < on_until.get(port, 0) else COIL_OFF
            client.send(coil if frame[1] == 1 else frame)
    except OSError:
        return False
    return bool(frame)


def _gateway():
    gateway = socket.socket(type=socket.SOCK_DGRAM)
    gateway.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
    gateway.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
    gateway.bind(("127.0.0.1", 0))
    gateway.setblocking(False)
    return gateway


def _drain(gateway, packets):
    heard = packets.setdefault(gateway.getsockname()[1], [])
    try:
        while True:
            data, stamps, _, _ = gateway.recvmsg(200, 64)
            heard.append((_arrival(stamps), data[1] > 0x7F))
    except BlockingIOError:
        pass


def _arrival(stamps):
    ((_, _, stamp),) = stamps
    seconds, nanoseconds = struct.unpack("qq", stamp)
    return seconds + nanoseconds / 1e9
