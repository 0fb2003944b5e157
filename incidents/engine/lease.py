"""A worker's heartbeat: its proof of life, and the lease on every order that it conducts."""

import os
import secrets
import socket
import threading

from django.db import transaction

from incidents.clock import Stamp
from incidents.engine.recorder import Recorder
from incidents.engine.stage import Drop, Stage
from incidents.models import Order, Worker
from incidents.orders import timing


class Lease:
    def __init__(self, stage: Stage, recorder: Recorder) -> None:
        self.name = f"{socket.gethostname()[:80]}:{os.getpid()}:{secrets.token_hex(3)}"
        self.beats = 0
        self.broker_ok = True
        self.retired = False
        self.needed = threading.Event()  # Set while any order is unfinished, whoever conducts it.
        self._stage = stage
        self._recorder = recorder
        self._drops: list[Drop] = []
        self._beating = threading.Lock()

    def beat(self) -> None:
        """Renew, but only if the loop that plays the signals is really running."""
        with self._beating:
            stamp = Stamp.now()
            if not self._stage.answers(timing.FROZEN):
                return
            while not self._stage.drops.empty():
                self._drops.append(self._stage.drops.get())
            if self._drops:  # Whoever takes over must find the steps that were done.
                self._recorder.wait_until_written(timing.BEAT)
            self._write(stamp)

    def _write(self, stamp: Stamp) -> None:
        # A renewal and its drops are one commit, so a dropped order never looks freshly conducted.
        with transaction.atomic():
            state = {"beats": self.beats + 1, "stamp": stamp.as_json(), "lag": self._stage.lag}
            state |= {"broker_ok": self.broker_ok, "retired": self.retired}
            if not Worker.objects.filter(name=self.name).update(**state):
                Worker.objects.create(name=self.name, **state)
            for drop in self._drops:
                Order.objects.filter(pk=drop.order_id, epoch=drop.epoch).update(dropped_offset=drop.offset)
        self.beats += 1
        self._drops = []
