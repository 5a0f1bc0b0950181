"""The standard Bluetooth services: Fitness Machine, Cycling Power and Heart Rate.

They have no stroke phase and no fine timing, so they give no cycles.
"""

import asyncio
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import ClassVar

from ...analysis.model import Kind
from ..store import Block, Stream
from .bluetooth import BluetoothDevice, standard_uuid
from .events import Fields, event, event_stream

Layout = Sequence[tuple[int | None, str, int, float]]
"""(flag bit or None if always there, reading, bytes with a minus if signed, scale), in the packet's order."""

CONTROL_POINT = standard_uuid(0x2AD9)
REQUEST_CONTROL, START = b"\x00", b"\x07"
UNASKED_S = 2.0
"""How long a console gets to send by itself, and to answer a command."""
_RESPONSE, _SUCCESS = b"\x80", b"\x01"

_MACHINE: Layout = (
    (8, "energy", 2, 1),
    (8, "energy an hour", 2, 1),
    (8, "energy a minute", 1, 1),
    (9, "heart rate", 1, 1),
    (10, "metabolic equivalent", 1, 0.1),
    (11, "elapsed", 2, 1),
    (12, "remaining", 2, 1),
)
ROWER: Layout = (
    (0, "stroke rate", 1, 0.5),
    (0, "strokes", 2, 1),
    (1, "mean stroke rate", 1, 0.5),
    (2, "distance", 3, 1),
    (3, "pace", 2, 1),
    (4, "mean pace", 2, 1),
    (5, "power", -2, 1),
    (6, "mean power", -2, 1),
    (7, "resistance", -2, 1),
    *_MACHINE,
)
BIKE: Layout = (
    (0, "speed", 2, 0.01),
    (1, "mean speed", 2, 0.01),
    (2, "cadence", 2, 0.5),
    (3, "mean cadence", 2, 0.5),
    (4, "distance", 3, 1),
    (5, "resistance", -2, 1),
    (6, "power", -2, 1),
    (7, "mean power", -2, 1),
    *_MACHINE,
)
CYCLING_POWER: Layout = (
    (None, "power", -2, 1),
    (0, "balance", 1, 0.5),
    (2, "torque sum", 2, 1 / 32),
    (4, "wheel turns", 4, 1),
    (4, "wheel time", 2, 1),
    (5, "crank turns", 2, 1),
    (5, "crank time", 2, 1),
)


def flagged_readings(data: bytes, layout: Layout, inverted_bits: int = 0) -> dict[str, float]:
    """The fields that the 16 flag bits announce; none if the packet is too short for them."""
    flags, offset, found = int.from_bytes(data[:2], "little") ^ inverted_bits, 2, {}
    for bit, name, size, scale in layout:
        if bit is None or flags >> bit & 1:
            found[name] = scale * int.from_bytes(data[offset : offset + abs(size)], "little", signed=size < 0)
            offset += abs(size)
    return found if offset <= len(data) else {}


def machine_readings(data: bytes, layout: Layout) -> dict[str, float]:
    found = flagged_readings(data, layout, inverted_bits=1)
    none = {"pace": 0xFFFF, "mean pace": 0xFFFF, "energy": 0xFFFF, "heart rate": 0}
    return {name: math.nan if value == none.get(name) else value for name, value in found.items()}


def heart_readings(data: bytes) -> tuple[float, list[float]] | None:
    """Beats a minute, NaN without skin contact, and the RR intervals in seconds."""
    size = 2 if data and data[0] & 1 else 1
    if len(data) < 1 + size:
        return None
    rate = math.nan if data[0] >> 1 & 3 == 2 else int.from_bytes(data[1 : 1 + size], "little")
    rest = data[1 + size + (2 if data[0] & 8 else 0) :] if data[0] & 16 else b""
    return rate, [int.from_bytes(rest[at : at + 2], "little") / 1024 for at in range(0, len(rest) - 1, 2)]


class Cadence:
    """From a power meter's crank turns and their time, both of which wrap."""

    def __init__(self) -> None:
        self._last: tuple[float, float, float] | None = None
        self._rpm = math.nan

    def update(self, turns: float, ticks: float, arrival_s: float) -> float:
        if self._last is not None:
            more, passed = (turns - self._last[0]) % 65536, (ticks - self._last[1]) % 65536
            waited_s = arrival_s - self._last[2]
            if not (more or passed):
                return self._rpm if waited_s < 4 else 0.0
            rpm = 60 * 1024 * more / passed if passed and waited_s < 60 else math.nan
            self._rpm = rpm if rpm <= 300 else math.nan
        self._last = (turns, ticks, arrival_s)
        return self._rpm


class _Standard(BluetoothDevice):
    how = "Wake it by using it, and disconnect it from phones and watches."
    silence_s = 2.0
    """They report once a second, so this is one second overdue."""
    characteristic: ClassVar[str]
    prefix: ClassVar[str]
    fields: ClassVar[Fields]
    _readings: Mapping[str, float] = {}

    def describe(self) -> list[Stream]:
        return [event_stream(self.title, self.prefix, self.fields)]

    async def prepare(self) -> None:
        self._readings = {}
        self._cadence = Cadence()
        await self.listen(self.characteristic)


class FtmsRower(_Standard):
    """Some consoles send nothing until an app has taken control and started them.

    One that falls silent has been stopped by its user, and is never started again. Only a lost link is made good.
    """

    title = "Rower (FTMS)"
    when_silent = "Start a workout on its console, and close other apps that control it."
    service, characteristic, prefix = standard_uuid(0x1826), standard_uuid(0x2AD1), "Rower"
    layout: ClassVar[Layout] = ROWER
    fields: ClassVar[Fields] = {
        "stroke rate": ("1/min", Kind.CYCLE_RATE),
        "power": ("W", Kind.POWER),
        "strokes": ("", Kind.STROKE_COUNT),
        "distance": ("m", Kind.OTHER),
        "pace": ("s", Kind.OTHER),
        "resistance": ("", Kind.OTHER),
        "heart rate": ("bpm", Kind.OTHER),
    }
    _may_start = True
    _was_started = False

    async def prepare(self) -> None:
        from bleak.exc import BleakError

        await super().prepare()
        with suppress(TimeoutError):
            async with asyncio.timeout(UNASKED_S):
                while self._packets.empty():
                    await asyncio.sleep(0.01)
        if self._packets.empty() and self._may_start:
            # A console that refuses may still be started by hand.
            with suppress(BleakError):
                await self._start_console()

    def decode(self, uuid: str, data: bytes, arrival_s: float) -> list[Block]:
        # One reading may be split over several packets, so an absent field is unchanged.
        found = machine_readings(data, self.layout)
        self._readings = {**self._readings, **found}
        return [event(0, self.fields, self._readings, arrival_s)] if found else []

    def stop(self) -> None:
        if self._client is not None and self._readings:
            self._may_start = self._was_started and not self._client.is_connected
        self._readings = {}
        super().stop()

    async def _start_console(self) -> None:
        assert self._client is not None
        machine = self._client.services.get_service(self.service)
        control = machine.get_characteristic(CONTROL_POINT) if machine else None
        if control is None:
            return
        responses: asyncio.Queue[bytes] = asyncio.Queue()
        # A console takes no command until its responses are subscribed to.
        await self._client.start_notify(control, lambda _, data: responses.put_nowait(bytes(data)))
        self._was_started = True
        await self.write(CONTROL_POINT, REQUEST_CONTROL)
        # Some obey without answering.
        with suppress(TimeoutError):
            response = await asyncio.wait_for(responses.get(), UNASKED_S)
            if not response.startswith(_RESPONSE + REQUEST_CONTROL + _SUCCESS):
                return
        await self.write(CONTROL_POINT, START)


class FtmsBike(FtmsRower):
    title = "Indoor bike (FTMS)"
    characteristic, prefix = standard_uuid(0x2AD2), "Bike"
    layout: ClassVar[Layout] = BIKE
    fields: ClassVar[Fields] = {
        "cadence": ("rpm", Kind.CYCLE_RATE),
        "power": ("W", Kind.POWER),
        "speed": ("km/h", Kind.OTHER),
        "distance": ("m", Kind.OTHER),
        "resistance": ("", Kind.OTHER),
        "heart rate": ("bpm", Kind.OTHER),
    }


class CyclingPower(_Standard):
    title = "Cycling power meter"
    service, characteristic, prefix = standard_uuid(0x1818), standard_uuid(0x2A63), "Meter"
    fields: ClassVar[Fields] = {
        "power": ("W", Kind.POWER),
        "cadence": ("rpm", Kind.CYCLE_RATE),
        "balance": ("%", Kind.OTHER),
        "crank turns": ("", Kind.OTHER),
    }

    def decode(self, uuid: str, data: bytes, arrival_s: float) -> list[Block]:
        found = flagged_readings(data, CYCLING_POWER)
        if "crank turns" in found:
            found["cadence"] = self._cadence.update(found["crank turns"], found["crank time"], arrival_s)
        return [event(0, self.fields, found, arrival_s)] if found else []


class HeartRate(_Standard):
    title = "Heart rate sensor"
    how = "Put the strap on, and disconnect it from phones and watches."
    service, characteristic, prefix = standard_uuid(0x180D), standard_uuid(0x2A37), "Heart"
    fields: ClassVar[Fields] = {"rate": ("bpm", Kind.OTHER)}
    _intervals: ClassVar[Fields] = {"RR interval": ("s", Kind.OTHER)}

    def describe(self) -> list[Stream]:
        return [*super().describe(), event_stream("RR intervals", self.prefix, self._intervals)]

    def decode(self, uuid: str, data: bytes, arrival_s: float) -> list[Block]:
        if (found := heart_readings(data)) is None:
            return []
        beats = (event(1, self._intervals, {"RR interval": interval}, arrival_s) for interval in found[1])
        return [event(0, self.fields, {"rate": found[0]}, arrival_s), *beats]
