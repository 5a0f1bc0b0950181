"""The Concept2 PM5's notifications and CSAFE frames. Packets may be longer than the fields read here."""

import math
from dataclasses import replace
from functools import reduce
from operator import xor

import numpy as np

from ...analysis.model import Kind
from ..store import Block
from .events import Fields, event, event_stream

GENERAL, STATUS_1, STATUS_2, RATE, STROKE, POWER, CURVE = 0x31, 0x32, 0x33, 0x34, 0x35, 0x36, 0x3D
COMMAND, REPLY = 0x21, 0x22
NEWTONS_PER_LBF = 4.44822
DRIVE, DWELL, RECOVERY = 2, 3, 4
ASK_FOR_CURVE = bytes.fromhex("F1 1A 03 6B 01 14 67 F2")
PAIR_S = 1.0
"""A force curve belongs to the stroke whose data arrived up to this long after it, or twice this long before."""

_OTHER = Kind.OTHER
_STATUS: Fields = {
    "elapsed": ("s", _OTHER),
    "distance": ("m", _OTHER),
    "workout state": ("", _OTHER),
    "stroke state": ("", _OTHER),
    "drag factor": ("", _OTHER),
    "speed": ("m/s", _OTHER),
    "stroke rate": ("1/min", Kind.CYCLE_RATE),
    "heart rate": ("bpm", _OTHER),
    "pace": ("s", _OTHER),
    "mean power": ("W", _OTHER),
}
_STROKE: Fields = {
    "stroke": ("", Kind.STROKE_COUNT),
    "drive time": ("s", Kind.DRIVE_TIME),
    "drive length": ("m", _OTHER),
    "stroke distance": ("m", _OTHER),
    "peak force": ("N", _OTHER),
    "mean force": ("N", _OTHER),
    "work": ("J", _OTHER),
}
_NEVER_ZERO = ("heart rate", "pace", "drag factor")
"""These are 0 until the monitor has a value for them."""
_POWER: Fields = {"power": ("W", Kind.POWER)}
_CURVE: Fields = {"force curve": ("N", _OTHER)}
STREAMS = [
    event_stream(f"PM5 {name}", "PM5", fields)
    for name, fields in (("status", _STATUS), ("strokes", _STROKE), ("power", _POWER), ("force curves", _CURVE))
]

# Characteristic: (least length, {reading: (offset, bytes, scale)}).
_LAYOUTS: dict[int, tuple[int, dict[str, tuple[int, int, float]]]] = {
    GENERAL: (
        19,
        {
            "elapsed": (0, 3, 0.01),
            "distance": (3, 3, 0.1),
            "workout state": (8, 1, 1),
            "stroke state": (10, 1, 1),
            "drag factor": (18, 1, 1),
        },
    ),
    STATUS_1: (16, {"speed": (3, 2, 0.001), "stroke rate": (5, 1, 1), "heart rate": (6, 1, 1), "pace": (7, 2, 0.01)}),
    STATUS_2: (20, {"mean power": (4, 2, 1)}),
    STROKE: (
        20,
        {
            "elapsed": (0, 3, 0.01),
            "drive length": (6, 1, 0.01),
            "drive time": (7, 1, 0.01),
            "stroke distance": (10, 2, 0.01),
            "peak force": (12, 2, 0.1 * NEWTONS_PER_LBF),
            "mean force": (14, 2, 0.1 * NEWTONS_PER_LBF),
            "work": (16, 2, 0.1),
            "stroke": (18, 2, 1),
        },
    ),
    POWER: (15, {"power": (3, 2, 1)}),
}


def readings(characteristic: int, data: bytes) -> dict[str, float]:
    """Empty for a packet that is too short. A field of all ones has no value."""
    length, layout = _LAYOUTS[characteristic]
    found = {}
    for name, (offset, size, scale) in layout.items() if len(data) >= length else ():
        raw = int.from_bytes(data[offset : offset + size], "little")
        found[name] = math.nan if raw == 256**size - 1 or (name in _NEVER_ZERO and not raw) else raw * scale
    return found


def curve_points(frame: bytes) -> list[int] | None:
    """The points, in lbf, of a CSAFE reply between its F1 and F2; None if it is damaged or about something else."""
    first, *escaped = frame.split(b"\xf3")
    if not all(piece and piece[0] <= 3 for piece in escaped):
        return None
    content = first + b"".join(bytes((0xF0 + piece[0],)) + piece[1:] for piece in escaped)
    if len(content) < 7 or reduce(xor, content) or (content[1], content[3]) != (0x1A, 0x6B):
        return None
    # Whatever lies beyond the count is stale.
    count = content[5]
    if count % 2 or count > len(content) - 7:
        return None
    return np.frombuffer(content[6 : 6 + count], "<u2").tolist()


class Pm5Decoder:
    """Notifications in, events out. `requests` are frames that the driver must write to COMMAND.

    With `csafe`, each stroke's curve is asked for, until the monitor has shown that it sends them itself.
    """

    def __init__(self, csafe: bool) -> None:
        self.requests: list[bytes] = []
        self._csafe = csafe
        self._status: dict[str, float] = {}
        self._stroke: dict[str, float] = {}
        self._finish_s = self._recovery_s = -math.inf
        self._drive_s = math.nan
        self._has_curve = False
        self._packets: list[list[int]] | None = None
        self._reply = b""
        self._asked: list[int] | None = None
        self._waiting: tuple[list[int], float] | None = None

    def feed(self, characteristic: int, data: bytes, arrival_s: float) -> list[Block]:
        blocks = []
        if characteristic == CURVE:
            self._curve_packet(data, arrival_s)
        elif characteristic == REPLY:
            self._reply_piece(data, arrival_s)
        elif not (found := readings(characteristic, data)):
            return []
        elif characteristic == STROKE:
            blocks = self._stroke_data(found, arrival_s)
        elif characteristic == POWER:
            blocks = [event(2, _POWER, found, arrival_s)]
        else:
            if characteristic == GENERAL:
                self._follow_stroke(found["stroke state"], arrival_s)
            self._status |= found
            blocks = [event(0, _STATUS, self._status, arrival_s)] if characteristic == GENERAL else []
        return blocks + self._paired_curve(arrival_s)

    def _follow_stroke(self, state: float, arrival_s: float) -> None:
        """The last drive of a piece is followed by no recovery: the monitor goes straight to waiting."""
        before = self._status.get("stroke state", RECOVERY)
        recovers = state == RECOVERY != before
        if recovers:
            self._recovery_s = arrival_s
        if self._csafe and (recovers or (before in (DRIVE, DWELL) and state < DRIVE)):
            self._asked = []
            self.requests.append(ASK_FOR_CURVE)

    def _stroke_data(self, found: dict[str, float], arrival_s: float) -> list[Block]:
        """Each stroke is sent at its finish and again, with the same count, at the end of its recovery."""
        before, self._stroke = self._stroke, found
        repeats = found["stroke"] == before.get("stroke") and found["drive time"] == before.get("drive time")
        # With the first copy lost, the second would pass for a finish; but it comes after a whole recovery.
        recovering = self._status.get("stroke state") == RECOVERY and arrival_s - self._recovery_s > 0.4
        if repeats or recovering or not found["stroke"] > 0:
            return []
        self._finish_s, self._has_curve, self._drive_s = arrival_s, False, found["drive time"]
        return [event(1, _STROKE, found, arrival_s)]

    def _curve_packet(self, data: bytes, arrival_s: float) -> None:
        if len(data) < 2 or len(data) < 2 + 2 * (data[0] & 15):
            self._packets = None
            return
        if data[1] == 0:
            self._packets = []
        if self._packets is None or data[1] != len(self._packets):
            self._packets = None
            return
        self._packets.append(np.frombuffer(data, "<u2", data[0] & 15, 2).tolist())
        if len(self._packets) == data[0] >> 4:
            self._waiting = ([point for packet in self._packets for point in packet], arrival_s)
            self._packets, self._asked, self._csafe = None, None, False

    def _reply_piece(self, data: bytes, arrival_s: float) -> None:
        *frames, rest = (self._reply + data).split(b"\xf2")
        self._reply = rest[-200:]
        for frame in frames:
            points = curve_points(frame.rpartition(b"\xf1")[2])
            if self._asked is None or points is None or len(self._asked) > 1000:
                self._asked = None
            elif points:
                self._asked += points
                self.requests.append(ASK_FOR_CURVE)
            else:
                self._waiting, self._asked = (self._asked, arrival_s), None

    def _paired_curve(self, now_s: float) -> list[Block]:
        """The monitor does not time its points, so they are spread evenly over the drive. NaN ends the curve."""
        if self._waiting is None:
            return []
        points, arrival_s = self._waiting
        if self._has_curve or not -PAIR_S < arrival_s - self._finish_s < 2 * PAIR_S or not self._drive_s > 0:
            self._waiting = self._waiting if now_s - arrival_s < PAIR_S else None
            return []
        self._waiting, self._has_curve = None, True
        newtons = [*(point * NEWTONS_PER_LBF for point in points), math.nan]
        before_s = np.linspace(-self._drive_s, 0, len(newtons))
        return [
            replace(event(3, _CURVE, {"force curve": force}, now_s), stamp_s=float(ago), correction_s=self._finish_s)
            for force, ago in zip(newtons, before_s, strict=True)
        ]
