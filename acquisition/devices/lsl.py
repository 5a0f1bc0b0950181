"""Any Lab Streaming Layer stream: the way in for amplifiers that have no driver here."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from pydantic import Field

from ...analysis.model import Channel, FormModel, InputError, Kind, guess_channel
from ..store import Block, Mark, Stream
from ..windows_runtime import REMEDY
from .base import Batch, Clock, Context, Device, Found
from .stamped_samples import Run, StampedSamples

RESOLVE_S = 1.0
ANSWER_S = 3.0
MOST_CHANNELS = 1024


class LslSettings(FormModel):
    stream: str = Field(title="Stream name", min_length=1)
    source_id: str = Field("", title="Source id", description="Needed only if several streams share the name.")


def load_pylsl() -> Any:
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError):
        # On Windows the library comes with pylsl, and fails only for want of what it needs itself.
        remedy = REMEDY if sys.platform == "win32" else "Install liblsl, and name its file in PYLSL_LIB."
        raise InputError(f"The LSL library is missing. {remedy}") from None
    return pylsl


class LslInlet(Device):
    """Text streams become markers. Stamps and clock corrections are stored as they came."""

    title = "Lab Streaming Layer"
    how = "Start the program that publishes the stream, on this computer or on the same network."
    scans_for = "streams"
    Settings = LslSettings
    _inlet: Any = None

    @classmethod
    def scan(cls, context: Context) -> list[Found]:
        return [
            Found(
                f"{info.name()} ({info.type()}, {info.channel_count()} channels, on {info.hostname()})",
                {"stream": info.name(), "source_id": info.source_id()},
            )
            for info in load_pylsl().resolve_streams(RESOLVE_S)
        ]

    @property
    def source(self) -> str:
        return f"LSL stream {self.settings.stream}"

    def start(self, clock: Clock) -> None:
        pylsl, settings = load_pylsl(), self.settings
        found = [
            info
            for info in pylsl.resolve_streams(RESOLVE_S)
            if info.name() == settings.stream and settings.source_id in ("", info.source_id())
        ]
        if not found:
            raise InputError(f"No stream called '{settings.stream}' can be seen. {self.how} Check the firewall.")
        if len(found) > 1:
            raise InputError(f"{len(found)} streams are called '{settings.stream}'. Scan, and choose one.")
        if found[0].channel_count() > MOST_CHANNELS:
            raise InputError(f"The stream has {found[0].channel_count()} channels; the limit is {MOST_CHANNELS}.")
        # Reconnecting is left to the link, which starts a new segment: the sender's clock may have restarted.
        self._inlet = pylsl.StreamInlet(found[0], max_buflen=60, recover=False)
        try:
            info = self._inlet.info(ANSWER_S)
            self._inlet.time_correction(ANSWER_S)
            self._inlet.open_stream(ANSWER_S)
        except RuntimeError:
            raise InputError("The stream can be seen but does not answer. Check the firewall on both sides.") from None
        self._clock, self._to_ours_s = clock, clock.now_s() - pylsl.local_clock()
        self._is_text = info.channel_format() == pylsl.cf_string
        self._streams = [] if self._is_text else [_describe(info)]
        self.silence_s = 1 + 2 / info.nominal_srate() if info.nominal_srate() and not self._is_text else None

    def describe(self) -> list[Stream]:
        return self._streams

    def blocks(self) -> Iterator[Batch]:
        sampled = next((stream for stream in self._streams if stream.rate_hz), None)
        numbering = StampedSamples(sampled.rate_hz, len(sampled.channels)) if sampled else None
        correction_s, heard_s = self._to_ours_s, self._clock.now_s()
        while True:
            self._clock.sleep(0.01)
            try:
                rows, stamps = self._inlet.pull_chunk(0.0, 4096, as_numpy=not self._is_text)
                correction_s = self._inlet.time_correction(ANSWER_S) + self._to_ours_s
            except RuntimeError:
                yield self._blocks(numbering.flush() if numbering else [], correction_s)
                raise InputError("The stream has gone. Check the program that publishes it.") from None
            now_s, self.is_heard = self._clock.now_s(), len(stamps) > 0
            heard_s = now_s if self.is_heard else heard_s
            if not self.is_heard:
                # What is held back must not wait for ever on a sender that has stopped.
                has_stopped = self.silence_s is not None and now_s - heard_s > self.silence_s + 1
                yield self._blocks(numbering.flush() if numbering and has_stopped else [], correction_s)
            elif self._is_text:
                texts = (", ".join(row)[:1000] for row in rows)
                yield [Mark(arrival_s=at + correction_s, text=text) for at, text in zip(stamps, texts, strict=True)]
            else:
                samples = np.array(rows, np.float32)
                samples[np.isinf(samples)] = np.nan
                events = ((0, float(stamp), row[None]) for stamp, row in zip(stamps, samples, strict=True))
                runs = numbering.feed(np.asarray(stamps), samples) if numbering else events
                yield self._blocks(runs, correction_s)

    def stop(self) -> None:
        if self._inlet is not None:
            self._inlet.close_stream()
        self._inlet = None

    def _blocks(self, runs: Iterable[Run], correction_s: float) -> Batch:
        now_s = self._clock.now_s()
        return [Block(0, first, rows, now_s, stamp_s=stamp, correction_s=correction_s) for first, stamp, rows in runs]


def _describe(info: Any) -> Stream:
    channels: list[Channel] = []
    node = info.desc().child("channels").child("channel")
    for number in range(1, info.channel_count() + 1):
        label = node.child_value("label").strip() or f"{info.name()} {number}"
        channel = guess_channel(label, node.child_value("unit").strip())
        stated = (node.child_value("type") or info.type()).strip().lower()
        if stated in ("emg", "mmg") and channel.kind in (Kind.OTHER, Kind.EMG):
            channel = channel.edited({"kind": stated})
        elif stated in ("eeg", "ecg", "eog") and channel.kind is Kind.EMG and not channel.muscle:
            channel = channel.edited({"kind": Kind.OTHER})
        if any(channel.name == earlier.name for earlier in channels):
            channel = channel.model_copy(update={"name": f"{channel.name} {number}"})
        channels.append(channel)
        node = node.next_sibling("channel")
    return Stream(name=info.name(), rate_hz=info.nominal_srate(), channels=tuple(channels), rate_tolerance=0.02)
