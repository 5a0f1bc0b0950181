"""The OT Bioelettronica wire format: commands, and bare big-endian frames with counters but no sync word."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...analysis.model import Array, Channel, Kind
from ..store import Block, Stream
from .counters import Unwrapper

RATE_HZ = 2000
START, STOP = b"\x09", b"\x08"
STATION_STOP = b"\x00\x00"
STATION_INPUTS_MV = {"AUX 1": 0.1526, "AUX 2": 0.1526, "AUX 3": 0.1526, "Load cell": 0.00037217}
"""A count of each: 5 V over 16 bits, after a gain of 0.5, or of 205 for the load cell."""
_EXTRA_WORDS = 6
_RUN = 4
"""Frames that must count up in a row before a place in the byte stream is believed."""
_PATIENCE = 100
"""Frames searched before a place is believed although a probe's counter has stopped."""


@dataclass(frozen=True)
class Probe:
    name: str
    slot: int
    channels: int
    microvolts: float


def due_plus(number: int) -> Probe:
    return Probe(f"Due{number + 1}", 6 + number, 2, 3.3e6 / 65536 / 202)


def muovi(number: int) -> Probe:
    return Probe(f"Muovi{number + 1}", number, 32, 0.2861)


def crc8(data: bytes) -> int:
    """CRC-8/MAXIM."""
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0x8C if crc & 1 else 0)
    return crc


def station_start(probes: Sequence[Probe]) -> bytes:
    body = bytes((len(probes) << 1 | 1, *(probe.slot << 4 | START[0] for probe in probes)))
    return body + bytes((crc8(body),))


class FrameDecoder:
    """Bytes in any pieces to blocks of EMG in µV, the station's inputs in mV, and the trigger as 0 or 1.

    Counters that count up prove that frames are aligned. Where they stop doing so, the next place where
    they do is sought, and what lay between is a gap. A station keeps a probe's room in the frame also while it
    is off or out of range. Its own counter is then out of step, and its samples are missing.
    """

    def __init__(self, probes: Sequence[Probe], with_station: bool) -> None:
        self._probes, self._with_station = probes, with_station
        ends = np.cumsum([probe.channels + _EXTRA_WORDS for probe in probes]).tolist()
        self._probe_counters = [end - 1 for end in ends]
        self._words = ends[-1] + _EXTRA_WORDS if with_station else ends[-1]
        self._buffer = bytearray()
        self._unwrapper = Unwrapper(65536, RATE_HZ)
        self._counters: list[int] | None = None
        """The words that were counting in the latest frames; the last of them numbers the frames."""
        self._before_first: Array = np.empty(0, np.uint16)
        self._previous: Array | None = None
        self._searched = 0
        self._missed = dict.fromkeys(probes, 0)

    def silent_probes(self, seconds: float) -> list[str]:
        """Those that the frames of the last `seconds` hold nothing of."""
        return [probe.name for probe, frames in self._missed.items() if frames >= seconds * RATE_HZ]

    def stream(self) -> Stream:
        named = [(f"{p.name} EMG {n + 1}", Kind.EMG, "uV") for p in self._probes for n in range(p.channels)]
        named += [(name, Kind.OTHER, "mV") for name in STATION_INPUTS_MV if self._with_station]
        named.append(("Trigger", Kind.TRIGGER, ""))
        channels = tuple(Channel(name=name, label=name, kind=kind, unit=unit) for name, kind, unit in named)
        return Stream(name="OTB", rate_hz=RATE_HZ, channels=channels)

    def feed(self, data: bytes, arrival_s: float) -> list[Block]:
        self._buffer += data
        size, blocks = 2 * self._words, []
        if self._counters is None:
            if len(self._buffer) < 2 * _RUN * size:
                return []
            opening = self._frames(0, 2 * _RUN)
            counting = np.sum(np.diff(opening, axis=0) == 1, axis=0) >= _RUN - 1
            # The first frame has none before it, so a probe's part of it is judged by the step to the second.
            step = opening[1] - opening[0]
            self._before_first = np.where(step == (step[-1] or 1), opening[0] - 1, opening[0])
            self._counters = [word for word in sorted({*self._probe_counters, self._words - 1}) if counting[word]]
        while len(self._buffer) >= size:
            frames = self._frames(0, len(self._buffer) // size)
            steps = self._steps(frames)
            if self._searched or steps[0] != 1:
                if not self._seek():
                    break
                frames = self._frames(0, len(self._buffer) // size)
                steps, self._searched = self._steps(frames), 0
            broken = np.flatnonzero(steps[1:] != 1)
            frames = frames[: broken[0] + 1] if broken.size else frames
            first = self._unwrapper.advance(int(steps[0]), arrival_s, len(frames))
            blocks.append(Block(0, first, self._samples(frames, steps), arrival_s, self._unwrapper.segment))
            self._follow_counters(frames)
            self._previous = frames[-1]
            del self._buffer[: len(frames) * size]
        return blocks

    def _frames(self, offset: int, count: int) -> Array:
        data = bytes(self._buffer[offset : offset + 2 * self._words * count])
        return np.frombuffer(data, ">u2").reshape(count, self._words).astype(np.uint16)

    def _steps(self, frames: Array) -> Array:
        if not self._counters:
            return np.ones(len(frames), np.uint16)
        counter = frames[:, self._counters[-1]]
        before = counter[:1] - np.uint16(1) if self._previous is None else self._previous[self._counters[-1:]]
        return np.diff(counter, prepend=before)

    def _follow_counters(self, frames: Array) -> None:
        """A probe that has stopped is no help in finding the frames again, and one that has joined is."""
        before = frames[-2] if len(frames) > 1 else self._previous
        if self._counters and before is not None:
            numbering = self._counters[-1]
            moving = [word for word in self._probe_counters if word != numbering and frames[-1, word] != before[word]]
            self._counters = [*moving, numbering]

    def _seek(self) -> bool:
        """Drop bytes up to the next trustworthy frame. False if more must arrive first."""
        assert self._counters
        size = 2 * self._words
        while len(self._buffer) >= (_RUN + 2) * size:
            window = np.frombuffer(bytes(self._buffer[: (_RUN + 2) * size]), np.uint8).astype(np.uint16)
            places = np.arange(size)[:, None, None] + size * np.arange(_RUN)[:, None] + 2 * np.array(self._counters)
            counting = (np.diff(window[places] << 8 | window[places + 1], axis=1) == 1).all(axis=1)
            scores = np.where(counting[:, -1], counting.sum(axis=1), 0)
            self._searched += 1
            if scores.max() >= (len(self._counters) if self._searched <= _PATIENCE else 1):
                shift = int(np.argmax(scores))
                # After damage, the first frame's counter may be whole while the bytes before it are not.
                del self._buffer[: shift + size if shift > 0 or self._searched > 1 else shift]
                return True
            del self._buffer[:size]
        return False

    def _samples(self, frames: Array, steps: Array) -> Array:
        signed = frames.view(np.int16).astype(np.float32)
        columns, triggers = [], []
        for probe, counter in zip(self._probes, self._probe_counters, strict=True):
            emg = signed[:, counter + 1 - _EXTRA_WORDS - probe.channels :][:, : probe.channels] * probe.microvolts
            trigger = (frames[:, counter - 1] >> 15).astype(np.float32)
            if self._with_station:
                before = self._before_first if self._previous is None else self._previous
                astray = np.diff(frames[:, counter], prepend=before[[counter]]) != steps[: len(frames)]
                emg[astray], trigger[astray] = np.nan, np.nan
                self._missed[probe] = self._missed[probe] + len(frames) if astray.all() else int(astray[::-1].argmin())
            columns.append(emg)
            triggers.append(trigger)
        if self._with_station:
            columns.append(signed[:, -_EXTRA_WORDS:-2] * list(STATION_INPUTS_MV.values()))
        return np.column_stack((*columns, np.fmax.reduce(triggers))).astype(np.float32)
