"""A talkgroup with no gateway: the console prompts a dispatcher, who transmits."""

from collections.abc import Callable

from hardware.drivers.base import ChannelDriver, Check, DeviceError
from hardware.drivers.wired import Wired


class Manual(Wired, ChannelDriver):
    label = "No gateway: a dispatcher transmits"
    about = "The console shows the words and plays the tone, and a dispatcher keys the radio."

    def check_in_silence(self) -> Check:
        return Check(None, "This channel has no gateway. The console prompts a dispatcher to transmit.")

    async def transmit(self, pcm: bytes, progress: Callable[[float], None]) -> None:
        raise DeviceError("This channel has no gateway. A dispatcher must transmit.")
