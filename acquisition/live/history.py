"""One stream's recent past as it is drawn: calibrated, and for muscles band-passed, with envelopes."""

import numpy as np

from ...analysis.live.frame import Lane
from ...analysis.live.streaming import CausalEnvelope
from ...analysis.model import Array, Kind, Series, Settings
from ...analysis.model.extremes import column_extremes
from ..store import Stream
from .ring import Ring

HISTORY_S = 30.0


class History:
    def __init__(self, stream: Stream, settings: Settings) -> None:
        self.stream = stream
        capacity = max(round((HISTORY_S + 1) * stream.shown_rate_hz), 16)
        self.raw, self.traces, self.envelopes = (Ring(len(stream.channels), capacity) for _ in range(3))
        self.silent_s = 0.0
        self.place: tuple[int, int] | None = None
        self._gains, self._offsets = np.array([(c.gain, c.offset) for c in stream.channels]).T[..., None]
        self._filters = []
        for kind in (Kind.EMG, Kind.MMG):
            if rows := [row for row, channel in enumerate(stream.channels) if channel.kind is kind]:
                self._filters.append((rows, CausalEnvelope(kind, stream.shown_rate_hz, len(rows), settings)))
        self.muscle_rows = [rows for rows, _ in self._filters]
        self._columns: Ring | None = None
        self._per_column = 0.0
        self._run = object()

    def extend(self, place: tuple[int, int], raw: Array) -> None:
        self.place, first = place, place[1] - raw.shape[1]
        if raw.size:
            if first < self.traces.end:
                self._columns = None
            values = raw * self._gains + self._offsets
            self.raw.put(first, values)
            envelopes = np.zeros_like(values)
            for rows, causal in self._filters:
                values[rows], envelopes[rows] = causal.process(values[rows])
            self.traces.put(first, values)
            self.envelopes.put(first, envelopes)

    def series(self, ring: Ring, row: int, seconds: float, now_s: float) -> Series:
        rate_hz = self.stream.shown_rate_hz
        values = ring.latest(max(round(min(seconds, HISTORY_S) * rate_hz), 1))[row]
        return Series(values, rate_hz, now_s - len(values) / rate_hz)

    def lanes(self, window_s: float, columns: int) -> list[Lane]:
        """Views that the next call overwrites. Only the columns that are new since the last one are worked out."""
        channels, per_column = self.stream.channels, window_s * self.stream.shown_rate_hz / columns
        if self._columns is None or (self._per_column, self._columns.capacity) != (per_column, columns):
            self._columns, self._per_column, self._run = Ring(3 * len(channels), columns), per_column, object()
        # Columns keep their samples from frame to frame; otherwise the peaks would shimmer.
        newest = int(self.traces.end / per_column)
        if (first := max(self._columns.end, newest - columns)) < newest:
            edges = np.floor(np.arange(first, newest + 1) * per_column).astype(np.int64)
            count = self.traces.end - int(edges[0])
            edges -= edges[0]
            lines = self.envelopes.latest(count)[:, np.minimum(edges[:-1], count - 1)]
            self._columns.put(first, np.vstack((*column_extremes(self.traces.latest(count), edges), lines)))
        rows, run = self._columns.latest(columns), self._run
        if silent := min(round(self.silent_s / window_s * columns), columns):
            rows, run = np.pad(rows[:, silent:], ((0, 0), (0, silent)), constant_values=np.nan), (run, "silent", newest)
        return [
            Lane(channel, low, high, line=line if channel.kind.is_muscle else None, run=run, end=newest + silent)
            for channel, low, high, line in zip(channels, *np.split(rows, 3), strict=True)
        ]
