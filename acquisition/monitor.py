"""Turns the station's newest samples into frames for the screen. It reads memory, never the open file."""

import copy
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from ..analysis.channels import Array, Channel, Kind
from ..analysis.errors import InputError
from ..analysis.frame import Frame, Lane, Pose
from ..analysis.knee import metres_per_unit
from ..analysis.knee_model import ESTIMATED_KNEE, Leg
from ..analysis.live import CausalEnvelope, Rhythm, rhythm_of
from ..analysis.measurements import is_example_machine
from ..analysis.quality import Quality, check_signal
from ..analysis.series import Series, column_extremes
from ..analysis.settings import Settings
from ..analysis.trial import Signal, Trial
from .ring import Ring
from .station import Station
from .streams import Stream

HISTORY_S = 30.0
RHYTHM_S = 20.0
SILENT_S = 0.5
_MOVERS = (Kind.HANDLE_POSITION, Kind.SEAT_POSITION, Kind.CRANK_ANGLE, Kind.CYCLE_RATE)


class _History:
    """One stream's recent past as it is drawn: calibrated, and for muscles band-passed, with envelopes."""

    def __init__(self, stream: Stream, settings: Settings) -> None:
        self.stream = stream
        capacity = max(round((HISTORY_S + 1) * stream.shown_rate_hz), 16)
        self.raw = Ring(len(stream.channels), capacity)
        self.traces = Ring(len(stream.channels), capacity)
        self.envelopes = Ring(len(stream.channels), capacity)
        self.silent_s = 0.0
        self.place: tuple[int, int] | None = None
        self._filters = []
        for kind in (Kind.EMG, Kind.MMG):
            if rows := [row for row, channel in enumerate(stream.channels) if channel.kind is kind]:
                self._filters.append((rows, CausalEnvelope(kind, stream.shown_rate_hz, len(rows), settings)))

    def extend(self, place: tuple[int, int], raw: Array) -> None:
        self.place = place
        if raw.size:
            values = np.array([channel.calibrate(row) for channel, row in zip(self.stream.channels, raw, strict=True)])
            self.raw.put(place[1] - raw.shape[1], values)
            envelopes = np.zeros_like(values)
            for rows, causal in self._filters:
                values[rows], envelopes[rows] = causal.process(values[rows])
            self.traces.put(place[1] - raw.shape[1], values)
            self.envelopes.put(place[1] - raw.shape[1], envelopes)

    def series(self, ring: Ring, row: int, seconds: float, now_s: float) -> Series:
        rate_hz = self.stream.shown_rate_hz
        values = ring.latest(max(round(min(seconds, HISTORY_S) * rate_hz), 1))[row]
        return Series(values, rate_hz, now_s - len(values) / rate_hz)

    def lanes(self, window_s: float, columns: int) -> list[Lane]:
        # Columns keep their samples from frame to frame; otherwise the peaks would shimmer.
        per_column = window_s * self.stream.shown_rate_hz / columns
        newest = int(self.traces.end / per_column)
        edges = np.floor(np.arange(newest - columns, newest + 1) * per_column).astype(np.int64)
        count = self.traces.end - int(edges[0])
        edges -= edges[0]
        low, high = column_extremes(self.traces.latest(count), edges)
        lines = self.envelopes.latest(count)[:, np.minimum(edges[:-1], count - 1)]
        if silent := min(round(self.silent_s / window_s * columns), columns):
            low, high, lines = (
                np.pad(a[:, silent:], ((0, 0), (0, silent)), constant_values=np.nan) for a in (low, high, lines)
            )
        return [
            Lane(channel, low[row], high[row], lines[row] if channel.kind.is_muscle else None)
            for row, channel in enumerate(self.stream.channels)
        ]


class Monitor:
    """For the window's thread. While frozen it keeps up with the signals but draws a copy of their past."""

    def __init__(self, station: Station, measurements: Mapping[str, float]) -> None:
        self._station, self._feeds = station, station.feeds
        self._settings = Settings()
        self._live = [_History(stream, self._settings) for stream in station.streams]
        self._frozen: list[_History] | None = None
        self._frozen_s = 0.0
        self._markers_s: list[float] = []
        self._leg: Leg | None = None
        self._knee_note = "No seat channel, so no knee angle."
        if seat := self.recent(Kind.SEAT_POSITION):
            try:
                self._metres = metres_per_unit(seat[0])
                self._leg = Leg.measured(measurements)
                self._knee_note = "example machine" if is_example_machine(measurements) else ""
            except InputError as error:
                self._knee_note = str(error)

    @property
    def now_s(self) -> float:
        """Sample time: that of the stream that is furthest on. All streams are taken to end at it."""
        sampled = [history for history in self._live if history.stream.rate_hz] or self._live
        return max(history.traces.end / history.stream.shown_rate_hz for history in sampled)

    def recent(self, kind: Kind, seconds: float = RHYTHM_S) -> tuple[Channel, Series] | None:
        """The first channel of a kind that is sending, as a view that the next `update` overwrites."""
        for history in self._live:
            for row, channel in enumerate(history.stream.channels):
                if channel.kind is kind and not history.silent_s:
                    return channel, history.series(history.traces, row, seconds, self.now_s)
        return None

    def muscles(self, seconds: float) -> Iterator[tuple[Channel, Series, Series, Series]]:
        """Each muscle channel that is sending: unfiltered, band-passed, and its envelope."""
        now_s = self.now_s
        for history in self._live:
            for row, channel in enumerate(history.stream.channels):
                if channel.kind.is_muscle and not history.silent_s:
                    rings = (history.raw, history.traces, history.envelopes)
                    raw, trace, envelope = (history.series(ring, row, seconds, now_s) for ring in rings)
                    yield channel, raw, trace, envelope

    def rhythm(self) -> Rhythm | None:
        mover = next(filter(None, map(self.recent, _MOVERS)), None)
        return rhythm_of(mover[1], mover[0]) if mover else None

    def knee_deg(self, seconds: float) -> Series | None:
        seat = self.recent(Kind.SEAT_POSITION, seconds)
        return seat[1].with_values(self._leg.knee_deg(seat[1].values * self._metres)[0]) if seat and self._leg else None

    def snapshot(self, seconds: float, baseline: Trial | None) -> Trial:
        """A copy of the last seconds of EMG and movement, for the ordinary analysis."""
        now_s, signals = self.now_s, []
        for history in self._live:
            for row, channel in enumerate(history.stream.channels):
                if channel.kind in (Kind.EMG, *_MOVERS[:3]) and not history.silent_s:
                    # The time before the first sample is no gap.
                    heard_s = history.raw.end / history.stream.shown_rate_hz
                    series = history.series(history.raw, row, min(seconds, heard_s), now_s)
                    # The values are calibrated already.
                    plain = channel.edited({"invert": False, "scale": 1, "offset": 0})
                    signals.append(Signal(plain, series.values.copy(), series.rate_hz, series.start_s))
        return Trial("live", tuple(signals), baseline=baseline.signals if baseline else ())

    def update(self) -> None:
        clock = self._station.clock
        for history, (feed, number) in zip(self._live, self._feeds, strict=True):
            history.extend(*feed.new_samples(number, history.place))
            # The picture of a device that has stopped must not stand still as if it were the present.
            silent_s = clock.now_s() - feed.heard_s[number]
            history.silent_s = silent_s * (silent_s > clock.speed * SILENT_S + 1 / history.stream.shown_rate_hz)

    def freeze(self, frozen: bool) -> None:
        self._frozen = copy.deepcopy(self._live) if frozen else None
        self._frozen_s = self._station.clock.now_s()

    def mark(self, arrival_s: float) -> None:
        self._markers_s = [*self._markers_s[-99:], arrival_s]

    def frame(self, window_s: float, columns: int, hidden: Collection[str] = ()) -> Frame:
        window_s = min(window_s, HISTORY_S)
        lanes = [lane for history in self._frozen or self._live for lane in history.lanes(window_s, columns)]
        seat = next((lane for lane in lanes if lane.channel.kind is Kind.SEAT_POSITION), None)
        shown = [lane for lane in lanes if lane.channel.name not in hidden]
        mechanics = [lane for lane in shown if not lane.channel.kind.is_muscle]
        if seat is not None and self._leg is not None:
            mechanics.append(self._knee_lane(seat, self._leg))
        now_s = self._frozen_s if self._frozen else self._station.clock.now_s()
        return Frame(
            window_s,
            tuple(lane for lane in shown if lane.channel.kind.is_muscle),
            tuple(mechanics),
            self.rhythm(),
            self._pose(),
            self._knee_note,
            tuple(now_s - mark for mark in self._markers_s if 0 <= now_s - mark <= window_s),
        )

    def quality(self) -> dict[str, Quality]:
        """The checks that the last few seconds allow, for muscle channels."""
        checks = {}
        for history, (feed, number) in zip(self._live, self._feeds, strict=True):
            stream = history.stream
            for channel, raw in zip(stream.channels, feed.new_samples(number, None)[1], strict=True):
                if not history.silent_s and channel.kind.is_muscle and len(raw) >= 3 * stream.shown_rate_hz:
                    series = Series(channel.calibrate(raw), stream.shown_rate_hz)
                    checks[channel.name] = check_signal(series, channel, self._settings)
        return checks

    def raw_reading(self, name: str) -> float:
        """A channel's uncalibrated value right now: its median over the last half second."""
        for history, (feed, number) in zip(self._live, self._feeds, strict=True):
            for channel, raw in zip(history.stream.channels, feed.new_samples(number, None)[1], strict=True):
                recent = raw[-max(round(0.5 * history.stream.shown_rate_hz), 1) :]
                if channel.name == name and not history.silent_s and np.isfinite(recent).any():
                    return float(np.nanmedian(recent))
        raise InputError(f"{name} is sending nothing. Check that its device is connected.")

    def _knee_lane(self, seat: Lane, leg: Leg) -> Lane:
        degrees, held = leg.knee_deg((seat.low + seat.high) / 2 * self._metres)
        error = leg.error_deg(degrees, self._settings.knee_delta_m)
        return Lane(ESTIMATED_KNEE, degrees - error, np.minimum(degrees + error, 180), degrees, held)

    def _pose(self) -> Pose | None:
        seat, handle = self.recent(Kind.SEAT_POSITION), self.recent(Kind.HANDLE_POSITION)
        if self._leg is None or seat is None or not np.isfinite(seat[1].values[-1]):
            return None
        seat_m = float(seat[1].values[-1]) * self._metres
        degrees, held = self._leg.knee_deg(np.array(seat_m))
        drawn = None
        if handle is not None and np.isfinite(handle[1].values[-1]):
            low, high = np.nanmin(handle[1].values), np.nanmax(handle[1].values)
            drawn = float((handle[1].values[-1] - low) / (high - low)) if high > low else None
        error = float(self._leg.error_deg(degrees, self._settings.knee_delta_m))
        return Pose(self._leg, seat_m, drawn, float(degrees), error, bool(held))
