"""Any readable file, played at the speed at which it was recorded."""

from collections.abc import Iterator, Mapping

import numpy as np
from pydantic import Field

from ...analysis.channels import Array
from ...analysis.corrections import replay
from ...analysis.series import runs
from ..formats import read_trial
from ..formats.options import ReadOptions
from ..review_log import ReviewLog
from ..streams import Block, Clock, Stream
from .base import Context, Cue, Device

TICK_S = 0.02


class ReplaySettings(ReadOptions):
    file: str = Field(title="File")


class Replay(Device):
    """Loops while it is only watched. A recording starts it from its beginning and ends with it."""

    title = "Replay of a file"
    Settings = ReplaySettings

    def __init__(self, settings: ReplaySettings, context: Context) -> None:
        path = context.folder / settings.file
        log = ReviewLog(path)
        stated = settings.model_dump(exclude={"file"}, exclude_defaults=True)
        trial = read_trial(path, log.read_options.model_copy(update=stated))
        self._trial = trial = trial.edited(replay(log.corrections).channel_edits)
        self.simulated = trial.simulated

        groups: dict[tuple[float, float, int], list[int]] = {}
        series = [signal.even_raw() for signal in trial.signals]
        for index, each in enumerate(series):
            groups.setdefault((each.rate_hz, each.start_s - trial.start_s, len(each.values)), []).append(index)
        self._streams = [
            Stream(
                name=f"{rate:.6g} Hz",
                rate_hz=rate,
                offset_s=offset,
                channels=tuple(trial.channels[i] for i in own),
            )
            for (rate, offset, _), own in groups.items()
        ]
        self._samples: list[Array] = [
            np.stack([series[i].values.astype(np.float32) for i in own], axis=1) for own in groups.values()
        ]
        self._looping = True

    @property
    def source(self) -> str:
        return f"replay of {self._trial.name}"

    @property
    def measurements(self) -> Mapping[str, float]:
        return self._trial.measurements

    def describe(self) -> list[Stream]:
        return self._streams

    def start(self, clock: Clock) -> None:
        self._clock = clock
        self._rewind()

    def cue(self, cue: Cue) -> None:
        self._looping = cue is Cue.WATCH
        if not self._looping:
            self._rewind()

    def blocks(self) -> Iterator[list[Block]]:
        while True:
            if self._sent == [len(samples) for samples in self._samples]:
                if not self._looping:
                    return
                self._rewind()
            self._clock.sleep(TICK_S)
            now_s = self._clock.now_s()
            yield [block for index in range(len(self._streams)) for block in self._due(index, now_s)]

    def _rewind(self) -> None:
        self._began_s = self._clock.now_s()
        self._sent = [0] * len(self._streams)

    def _due(self, index: int, now_s: float) -> list[Block]:
        stream, first = self._streams[index], self._sent[index]
        due = int((now_s - self._began_s - stream.offset_s) * stream.rate_hz)
        samples = self._samples[index][first : max(due, first)]
        self._sent[index] += len(samples)
        # Rows that the file lacks altogether are lost packets, as they were when it was recorded.
        return [
            Block(index, first + int(a), samples[a:b], now_s) for a, b in runs(np.isfinite(samples).sum(axis=1) > 0)
        ]
