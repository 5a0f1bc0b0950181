"""The Concept2 PM5 monitor. It gives stroke data and force curves, but no handle or seat position."""

import asyncio
from typing import Literal

from pydantic import Field

from ..store import Block, Stream
from . import concept2_packets as wire
from .bluetooth import BluetoothDevice, BluetoothSettings, event_loop

_EVERY_100_MS = b"\x03"


def pm5_uuid(short: int) -> str:
    return f"ce06{short:04x}-43e5-11e4-916c-0800200c9a66"


class Pm5Settings(BluetoothSettings):
    force_curve: Literal["auto", "notify", "csafe", "off"] = Field(
        "auto", title="Force curve", description="Newer monitors notify; older ones must be asked by CSAFE."
    )


class Concept2(BluetoothDevice):
    title = "Concept2 PM5"
    how = "On the monitor choose Connect, and close ErgData: it serves one app at a time."
    Settings = Pm5Settings
    service = pm5_uuid(0)
    name_part = "PM5"

    def describe(self) -> list[Stream]:
        return wire.STREAMS

    async def prepare(self) -> None:
        route = self.settings.force_curve
        replies = route in ("auto", "csafe") and await self.listen(pm5_uuid(wire.REPLY), optional=True)
        self._decoder = wire.Pm5Decoder(replies)
        if route in ("auto", "notify"):
            await self.listen(pm5_uuid(wire.CURVE), optional=route == "auto")
        for characteristic in (wire.GENERAL, wire.STATUS_1, wire.STATUS_2, wire.STROKE, wire.POWER):
            await self.listen(pm5_uuid(characteristic))
        await self.write(pm5_uuid(wire.RATE), _EVERY_100_MS)

    def decode(self, uuid: str, data: bytes, arrival_s: float) -> list[Block]:
        blocks = self._decoder.feed(int(uuid[4:8], 16), data, arrival_s)
        while self._decoder.requests:
            # A request that fails costs one curve, so nothing waits for it.
            request = self.write(pm5_uuid(wire.COMMAND), self._decoder.requests.pop(0))
            asyncio.run_coroutine_threadsafe(request, event_loop())
        return blocks
