"""Any readable file, played at the speed at which it was recorded."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import Field

from ...analysis.model import Array, Signal, Trial, replay, runs, sampled_together
from ...analysis.resolving import as_if_recorded
from ..devices.base import Batch, Clock, Cue, Device
from ..importers.reading import read_trial
from ..store import Block, ReadOptions, ReviewLog, Stream
from ..store.trial.clock_reports import STORED_AT_WRONG_RATE

TICK_S = 0.02


class ReplaySettings(ReadOptions):
    file: str = Field(title="File", min_length=1)


@dataclass(frozen=True, eq=False)
class _Track:
    """One stream's rows, and when each is due after the start."""

    stream: Stream
    samples: Array
    due_s: Array


class Replay(Device):
    """Loops while it is only watched. A recording starts it from its beginning and ends with it."""

    title = "Replay of a file"
    how = "Plays any file that ergomyo reads as if it were live. Record starts it from its beginning."
    Settings = ReplaySettings
    stands_in = True
    silence_s = None
    _trial: Trial | None = None

    @property
    def source(self) -> str:
        return f"replay of {Path(self.settings.file).name}"

    @property
    def measurements(self) -> Mapping[str, float]:
        return self._trial.measurements if self._trial else {}

    def start(self, clock: Clock) -> None:
        path = Path(self.settings.file)
        log = ReviewLog(path)
        stated = self.settings.model_dump(exclude={"file"}, exclude_defaults=True)
        trial = read_trial(path, log.read_options.model_copy(update=stated))
        self._trial = trial = as_if_recorded(trial, replay(log.corrections))
        self.simulated = trial.simulated
        self.fault = " ".join(note for note in trial.notes if STORED_AT_WRONG_RATE in note)
        self._tracks = [_track(signals, trial.start_s) for signals in sampled_together(trial.signals)]
        self._clock, self._looping = clock, True
        self._rewind()

    def describe(self) -> list[Stream]:
        return [track.stream for track in self._tracks]

    def cue(self, cue: Cue) -> None:
        self._looping = cue is Cue.WATCH
        if not self._looping:
            self._rewind()

    def blocks(self) -> Iterator[Batch]:
        while True:
            if self._sent == [len(track.samples) for track in self._tracks]:
                if not self._looping:
                    return
                self._rewind()
            self._clock.sleep(TICK_S)
            played_s = self._clock.now_s() - self._began_s
            yield [block for index in range(len(self._tracks)) for block in self._due(index, played_s)]

    def _rewind(self) -> None:
        self._began_s = self._clock.now_s()
        self._sent = [0] * len(self._tracks)

    def _due(self, index: int, played_s: float) -> list[Block]:
        track, first = self._tracks[index], self._sent[index]
        stop = self._sent[index] = max(int(np.searchsorted(track.due_s, played_s, "right")), first)
        if track.stream.rate_hz:
            # Rows that the file lacks altogether are lost packets, as they were when it was recorded.
            spans = (first + runs(np.isfinite(track.samples[first:stop]).sum(axis=1) > 0)).tolist()
        else:
            spans = [(row, row + 1) for row in range(first, stop)]
        return [Block(index, a, track.samples[a:b], self._began_s + float(track.due_s[b - 1])) for a, b in spans]


def _track(signals: list[Signal], zero_s: float) -> _Track:
    first, channels = signals[0], tuple(signal.channel for signal in signals)
    if first.is_events and first.times_s is not None:
        columns, due_s = [signal.raw for signal in signals], first.times_s - zero_s
        stream = Stream(name="Events", rate_hz=0, channels=channels)
    else:
        columns, due_s = [signal.even_raw().values for signal in signals], first.even_raw().times_s() - zero_s
        stream = Stream(name=f"{first.rate_hz:.6g} Hz", rate_hz=first.rate_hz, offset_s=due_s[0], channels=channels)
    return _Track(stream, np.stack([column.astype(np.float32) for column in columns], axis=1), due_s)
