"""Raw acceleration from a Movesense sensor, for MMG, over its GATT SensorData protocol."""

import statistics
from collections import deque
from typing import Literal

import numpy as np
from pydantic import Field, field_validator

from ...analysis.model import Array, Channel, InputError, Kind
from ..store import Block, Stream
from .bluetooth import BluetoothDevice, BluetoothSettings
from .counters import JumpGuard, Unwrapper

SERVICE, WRITE, NOTIFY = (f"{head}-7185-4d5d-b431-630e7050e8f0" for head in ("34802252", "34800001", "34800002"))
RATES_HZ = (13, 26, 52, 104, 208, 416, 833, 1666)
REFERENCE = 1
_SUBSCRIBE, _REPLY, _DATA, _MORE = 1, 1, 2, 3
_CUT_AT = 150
_MOST = np.float32(20 * 9.81).view(np.uint32)


class MovesenseSettings(BluetoothSettings):
    rate_hz: int = Field(833, title="Rate (Hz)", description=f"One of {', '.join(map(str, RATES_HZ))}.")
    mmg_axis: Literal["x", "y", "z"] = Field("z", title="Axis across the skin")

    @field_validator("rate_hz")
    @classmethod
    def _is_offered(cls, rate_hz: int) -> int:
        if rate_hz not in RATES_HZ:
            raise ValueError(f"it should be one of {', '.join(map(str, RATES_HZ))}")
        return rate_hz


class AccelerationDecoder:
    """There is no counter, so losses are found from each packet's time, in whole packets.

    The sensor's true rate can be some per cent off, so the time a packet takes is learned as they come.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._first_part = b""
        self._sizes: deque[int] = deque(maxlen=9)
        self._intervals_ms: deque[int] = deque(maxlen=500)
        self._last_ms: int | None = None
        self._packet_ms = 0.0
        self._guard: JumpGuard[tuple[Array, float]] = JumpGuard(self._packets_between)
        self._unwrapper = Unwrapper(2**62, rate_hz)

    def feed(self, data: bytes, arrival_s: float) -> list[Block]:
        if len(data) < 2 or data[1] != REFERENCE:
            return []
        if data[0] == _REPLY and len(data) == 4 and 400 <= (status := int.from_bytes(data[2:], "little")) < 600:
            raise InputError(f"The sensor refused to send acceleration (status {status}). Try a lower rate.")
        first_part, self._first_part = self._first_part, b""
        if data[0] == _DATA and len(data) == 2 + _CUT_AT:
            self._first_part = data[2:]
        payload = data[2:] if data[0] == _DATA else first_part + data[2:] if data[0] == _MORE and first_part else b""
        if len(payload) < 16 or (len(payload) - 4) % 12:
            return []
        bits = np.frombuffer(payload, "<u4", offset=4).reshape(-1, 3)
        self._sizes.append(len(bits))
        if len(bits) != statistics.mode(self._sizes):
            return []
        samples = np.where(bits & 0x7FFFFFFF <= _MOST, bits.view("<f4"), np.float32("nan"))
        time_ms = int.from_bytes(payload[:4], "little")
        self._learn(time_ms)
        return [self._block(steps, *packet) for steps, packet in self._guard.push(time_ms, (samples, arrival_s))]

    def _learn(self, time_ms: int) -> None:
        """From the commonest short interval, whatever the stated rate: a loss only ever lengthens one."""
        if self._last_ms is not None:
            self._intervals_ms.append((time_ms - self._last_ms) % 2**32)
        self._last_ms = time_ms
        self._packet_ms = 1000 * statistics.mode(self._sizes) / self._rate_hz
        if len(self._intervals_ms) >= 4 and (short_ms := sorted(self._intervals_ms)[len(self._intervals_ms) // 4]):
            self._packet_ms = statistics.fmean(ms for ms in self._intervals_ms if abs(ms - short_ms) < short_ms / 2)

    def _packets_between(self, earlier_ms: int, later_ms: int) -> int:
        return round((later_ms - earlier_ms) % 2**32 / self._packet_ms)

    def _block(self, packets: int, samples: Array, arrival_s: float) -> Block:
        first = self._unwrapper.advance((packets - 1) * len(samples) + 1, arrival_s, len(samples))
        return Block(0, first, samples, arrival_s, self._unwrapper.segment)


class Movesense(BluetoothDevice):
    title = "Movesense"
    how = "Wake the sensor by touching both studs. Its firmware must include the GATT SensorData service."
    when_silent = "The adapter must allow packets of 155 bytes; a lower rate may help."
    Settings = MovesenseSettings
    service = SERVICE
    name_part = "Movesense"

    def describe(self) -> list[Stream]:
        kinds = {f"Movesense {axis}": Kind.MMG if axis == self.settings.mmg_axis else Kind.OTHER for axis in "xyz"}
        channels = tuple(Channel(name=name, label=name, kind=kind, unit="m/s^2") for name, kind in kinds.items())
        return [Stream(name="Acceleration", rate_hz=self.settings.rate_hz, channels=channels, rate_tolerance=0.15)]

    async def prepare(self) -> None:
        self._decoder = AccelerationDecoder(self.settings.rate_hz)
        await self.listen(NOTIFY)
        await self.write(WRITE, bytes((_SUBSCRIBE, REFERENCE)) + f"/Meas/Acc/{self.settings.rate_hz}".encode())

    def decode(self, uuid: str, data: bytes, arrival_s: float) -> list[Block]:
        return self._decoder.feed(data, arrival_s)
