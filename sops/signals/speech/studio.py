"""Sentences are spoken side by side, once each, and kept for the next order."""

from __future__ import annotations

import logging
import os
import threading
from collections import OrderedDict
from concurrent.futures import Future
from typing import TYPE_CHECKING

from sops.signals.speech.voices import Voice

if TYPE_CHECKING:
    from sops.signals.waveforms import Samples

logger = logging.getLogger(__name__)

CACHE_BYTES = 4_000_000
MOST_WAITING = 400

Key = tuple[tuple[Voice, ...], str]
Take = Future["Samples | None"]


class Studio:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock = threading.Lock()
        self._kept: OrderedDict[Key, Samples] = OrderedDict()
        self._kept_bytes = 0
        self._pending: dict[Key, Take] = {}
        # An order has a lane of its own, so that it never queues behind work done in advance.
        self._lanes = {True: threading.Semaphore(4), False: threading.Semaphore(2)}
        self._queued: dict[bool, set[Key]] = {True: set(), False: set()}

    def request(self, voices: tuple[Voice, ...], sentence: str, *, hurried: bool) -> Take:
        """Returns at once. The result is None if no voice could say it; a failure is not remembered."""
        key = (voices, sentence)
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return _finished(self._kept[key])
            queued = self._queued[hurried]
            if key in queued and key in self._pending:
                return self._pending[key]
            if not voices or len(queued) >= MOST_WAITING:
                return _finished(None)
            take = self._pending.get(key) or Take()
            try:
                threading.Thread(target=self._work, args=(key, take, hurried), daemon=True).start()
            except RuntimeError:
                logger.exception("No thread could be started for speech.")
                return _finished(None)
            self._pending[key] = take
            queued.add(key)
            return take

    def _work(self, key: Key, take: Take, hurried: bool) -> None:
        with self._lanes[hurried]:
            with self._lock:
                if take.running() or take.done():  # The other lane reached it first.
                    return
                take.set_running_or_notify_cancel()
            samples = _say(*key)
        with self._lock:
            del self._pending[key]
            for queued in self._queued.values():
                queued.discard(key)
            if samples is not None:
                self._keep(key, samples)
            take.set_result(samples)

    def _keep(self, key: Key, samples: Samples) -> None:
        self._kept[key] = samples
        self._kept_bytes += samples.nbytes
        while self._kept_bytes > CACHE_BYTES:
            self._kept_bytes -= self._kept.popitem(last=False)[1].nbytes


def _finished(samples: Samples | None) -> Take:
    take = Take()
    take.set_result(samples)
    return take


def _say(voices: tuple[Voice, ...], sentence: str) -> Samples | None:
    for voice in voices:
        try:
            return voice.say(sentence)
        except Exception as error:  # Whatever went wrong, the tones and horns must still go.
            logger.warning("The voice %s failed: %s", voice.name, str(error) or type(error).__name__)
    return None


STUDIO = Studio()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=STUDIO.reset)  # The threads that held its locks are not inherited.
