"""Bluetooth peripherals."""

import asyncio
import struct
from functools import reduce
from operator import xor

import numpy as np

from tests.emulators import body
from tests.emulators.radio import Peripheral
from tests.emulators.wired import sensor_lines

CURVE_LBF = [round(241 * np.sin(np.pi * point / 37)) for point in range(1, 37)]


def pm5(short):
    return f"ce06{short:04x}-43e5-11e4-916c-0800200c9a66"


def u24(value):
    return round(value).to_bytes(3, "little")


def curve_packets(points):
    chunks = [points[first : first + 9] for first in range(0, len(points), 9)]
    return [struct.pack(f"<BB{len(c)}H", len(chunks) << 4 | len(c), index, *c) for index, c in enumerate(chunks)]


def csafe_reply(points):
    block = struct.pack(f"<{len(points)}H", *points).ljust(32, b"\xf1")
    content = bytes((0x09, 0x1A, 0x23, 0x6B, 0x21, 2 * len(points))) + block
    stuffed = (bytes((0xF3, b & 3)) if 0xF0 <= b <= 0xF3 else bytes((b,)) for b in (*content, reduce(xor, content)))
    return b"\xf1" + b"".join(stuffed) + b"\xf2"


class Pm5(Peripheral):
    """An old monitor has no force-curve characteristic, and must be asked by CSAFE."""

    service, writes = pm5(0), (pm5(0x21), pm5(0x34))

    def __init__(self, old=False, name="PM5 4301"):
        self.name, self._old, self._unread = name, old, []
        self.notifies = [pm5(short) for short in (0x22, 0x31, 0x32, 0x33, 0x35, 0x36, *(() if old else (0x3D,)))]

    def on_write(self, uuid, data):
        if uuid == pm5(0x34):
            self.begin()
        elif data == bytes.fromhex("F11A036B011467F2"):
            reply, self._unread = csafe_reply(self._unread[:10]), self._unread[10:]
            self._replying = asyncio.ensure_future(self._in_pieces(reply))

    async def _in_pieces(self, reply):
        for first in range(0, len(reply), 20):
            await self.notify(pm5(0x22), reply[first : first + 20])

    async def send(self):
        strokes, state, stroke = body.strokes_s(), 1, b""
        async for tick in self.ticks(0.01):
            now = (tick + 1) / 100
            number = int(np.sum(strokes[:, 0] <= now))
            catch, finish = strokes[max(number - 1, 0)]
            before, state = state, 1 if not number else 2 if now < finish else 4
            if (before, state) == (2, 4):
                fields = (130, round(100 * (finish - catch)), 0, 1000, 2410, 1500, 5000, number)
                stroke, self._unread = struct.pack("<BBHHHHHH", *fields), CURVE_LBF
                for packet in () if self._old else curve_packets(CURVE_LBF):
                    await self.notify(pm5(0x3D), packet)
            if before != state and stroke:
                await self.notify(pm5(0x35), u24(tick) + u24(0) + stroke)
            if (before, state) == (2, 4):
                await self.notify(pm5(0x36), u24(tick) + struct.pack("<HHH", 200 + number, 900, number) + bytes(6))
            if tick % 10 == 0:
                await self.notify(pm5(0x31), u24(tick) + u24(now * 40) + bytes((0, 0, 1, 1, state, *bytes(7), 110)))
                await self.notify(pm5(0x32), u24(tick) + struct.pack("<HBBH", 4000, 40, 255, 12500) + bytes(8))
                await self.notify(pm5(0x33), u24(tick) + struct.pack("<BH", 0, 180) + bytes(14))


def acceleration_packets(number, rate_hz, per_packet, first_ms=2**32 - 900):
    """The notifications for packet `number`. The sensor's millisecond clock wraps early on."""
    times_s = (number * per_packet + np.arange(per_packet)) / rate_hz
    payload = struct.pack("<I", (first_ms + int(1000 * times_s[0])) % 2**32) + body.mmg(times_s).astype("<f4").tobytes()
    return [b"\x02\x01" + payload[:150], *([b"\x03\x01" + payload[150:]] if len(payload) > 150 else [])]


class Movesense(Peripheral):
    """Its clock runs 3 % fast, and it loses packet 20."""

    name, service = "Movesense 7", "34802252-7185-4d5d-b431-630e7050e8f0"
    writes, notifies = ["34800001-7185-4d5d-b431-630e7050e8f0"], ["34800002-7185-4d5d-b431-630e7050e8f0"]

    def on_write(self, uuid, data):
        self.rate_hz = 1.03 * int(data[2:].decode().removeprefix("/Meas/Acc/"))
        self.begin()

    async def send(self):
        async for number in self.ticks(16 / self.rate_hz):
            for packet in acceleration_packets(number, self.rate_hz, 16) if number != 20 else ():
                await self.notify(self.notifies[0], packet)


class UartBoard(Peripheral):
    name, service = "ESP32", "6e400001-b5a3-f393-e0a9-e50e24dcca9e"
    begins_with = "6e400003-b5a3-f393-e0a9-e50e24dcca9e"
    notifies = (begins_with,)

    async def send(self):
        async for tick in self.ticks(0.03):
            numbers = np.arange(3 * tick, 3 * tick + 3)
            text = b"".join(sensor_lines(numbers, numbers / 100))
            for first in range(0, len(text), 20):
                await self.notify(self.begins_with, text[first : first + 20])


class Standard(Peripheral):
    """Sends the packets that `packets(n)` gives, ten times a second."""

    def __init__(self, service, characteristic, packets):
        self.name, self.service, self._packets = f"Sensor {characteristic}", service, packets
        self.begins_with, self.notifies = characteristic, (characteristic,)

    async def send(self):
        async for tick in self.ticks(0.1):
            for packet in self._packets(tick):
                await self.notify(self.begins_with, packet)


class Console(Standard):
    """A fitness machine with a control point. One that `waits` sends nothing until it is controlled and started."""

    writes = indicates = ("2AD9",)

    def __init__(self, waits=True, grants=True, service="1826"):
        super().__init__(service, "2AD2", lambda _: [struct.pack("<HHHh", 0x44, 3000, 141, 95)])
        self._waits, self._grants, self._controlled = waits, grants, False

    def begin(self):
        if not self._waits:
            super().begin()

    def on_write(self, uuid, data):
        if data == b"\x00":
            self._controlled = self._grants
        elif data == b"\x07" and self._controlled:
            super().begin()
        response = bytes((0x80, data[0], 1 if self._controlled else 5))
        self._replying = asyncio.ensure_future(self.device.indicate_subscribers(self.characteristics[uuid], response))
