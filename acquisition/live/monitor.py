"""Turns the station's newest samples into frames for the screen. It reads memory, never the open file."""

import copy
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from ...analysis.live.frame import Frame, Lane, Pose
from ...analysis.live.held_pose import HELD_S, KINDS, HeldPose, held_pose
from ...analysis.live.streaming import Rhythm, rhythm_of
from ...analysis.methods.knee.doubts import BEYOND_POSES, LOOSE_POSES, defaults_in_brief
from ...analysis.methods.knee.estimate import metres_per_unit
from ...analysis.methods.knee.legs import leg_of
from ...analysis.methods.knee.model import ESTIMATED_KNEE, Leg
from ...analysis.methods.knee.pose_fit import PosedLeg
from ...analysis.methods.knee.settings import KneeSettings
from ...analysis.model import Array, Channel, InputError, Kind, Marker, Series, Signal, Trial
from ...analysis.signals.quality import Quality, check_signal
from ...analysis.signals.rates import is_far
from .history import HISTORY_S, History
from .station import Station

RHYTHM_S = 20.0
RHYTHM_EVERY_S = 0.1
MOST_TIMED = 48
SILENT_S = 0.5
_MOVERS = (Kind.HANDLE_POSITION, Kind.SEAT_POSITION, Kind.CRANK_ANGLE, Kind.CYCLE_RATE, Kind.HANDLE_ACCELERATION)


class Monitor:
    """For the window's thread. While frozen it keeps up with the signals but draws a copy of their past."""

    def __init__(self, station: Station, measurements: Mapping[str, float]) -> None:
        self._station, self._feeds = station, station.feeds
        self._settings = KneeSettings()
        self._live = [History(stream, self._settings) for stream in station.streams]
        self._of_kind = defaultdict(list)
        for index, stream in enumerate(station.streams):
            for row, channel in enumerate(stream.channels):
                self._of_kind[channel.kind].append((index, row))
        self._frozen: list[History] | None = None
        self._frozen_s = 0.0
        self._markers: list[Marker] = []
        self._rhythm: Rhythm | None = None
        self._rhythm_s = -np.inf
        self._leg: Leg | None = None
        self._knee_note = "No seat channel, so no knee angle."
        if seat := self.recent(Kind.SEAT_POSITION):
            try:
                self._metres = metres_per_unit(seat[0])
                self._leg = leg_of(measurements, self._settings)
                if isinstance(self._leg, PosedLeg):
                    self._knee_note = LOOSE_POSES if self._leg.loose_note else "from poses"
                else:
                    self._knee_note = defaults_in_brief(measurements)
            except InputError as error:
                self._knee_note = str(error)

    @property
    def now_s(self) -> float:
        """Sample time: that of the stream that is furthest on. All streams are taken to end at it."""
        sampled = [history for history in self._live if history.stream.rate_hz] or self._live
        return max(history.traces.end / history.stream.shown_rate_hz for history in sampled)

    def recent(self, kind: Kind, seconds: float = RHYTHM_S) -> tuple[Channel, Series] | None:
        return next(self.all_recent(kind, seconds), None)

    def all_recent(self, kind: Kind, seconds: float) -> Iterator[tuple[Channel, Series]]:
        """Each channel of a kind that is sending, as a view that the next `update` overwrites."""
        for index, row in self._of_kind[kind]:
            history = self._live[index]
            if not history.silent_s:
                yield history.stream.channels[row], history.series(history.traces, row, seconds, self.now_s)

    def muscle_blocks(self, seconds: float) -> Iterator[tuple[list[Channel], float, Array, Array]]:
        """Muscle channels of one kind and stream that are sending, their rate, and their samples and envelopes."""
        for history in self._live:
            rate_hz = history.stream.shown_rate_hz
            for rows in history.muscle_rows if not history.silent_s else ():
                raw, envelopes = (
                    ring.latest(max(round(seconds * rate_hz), 1))[rows] for ring in (history.raw, history.envelopes)
                )
                yield [history.stream.channels[row] for row in rows], rate_hz, raw, envelopes

    def rhythm(self) -> Rhythm | None:
        mover = next(filter(None, map(self.recent, _MOVERS)), None)
        return rhythm_of(mover[1], mover[0]) if mover else None

    def knee_deg(self, seconds: float) -> Series | None:
        seat = self.recent(Kind.SEAT_POSITION, seconds)
        return seat[1].with_values(self._leg.knee_deg(seat[1].values * self._metres)[0]) if seat and self._leg else None

    def held_pose(self) -> HeldPose:
        """Raises InputError unless the seat is a steady length."""
        self.update()
        return held_pose({kind: found for kind in KINDS if (found := self.recent(kind, HELD_S))})

    def snapshot(self, seconds: float, baseline: Trial | None) -> Trial:
        """A copy of the last seconds of EMG and movement, for the ordinary analysis."""
        now_s, signals = self.now_s, list[Signal]()
        for history in self._live:
            for row, channel in enumerate(history.stream.channels):
                moves = channel.kind in _MOVERS and channel.kind is not Kind.CYCLE_RATE
                is_wanted = moves or (channel.kind is Kind.EMG and len(signals) < MOST_TIMED)
                if is_wanted and not history.silent_s:
                    # The time before the first sample is no gap.
                    heard_s = history.raw.end / history.stream.shown_rate_hz
                    series = history.series(history.raw, row, min(seconds, heard_s), now_s)
                    # The values are calibrated already.
                    plain = channel.edited({"invert": False, "scale": 1, "offset": 0})
                    signals.append(Signal(plain, series.values.copy(), series.rate_hz, series.start_s))
        return Trial("live", tuple(signals), baseline=baseline.signals if baseline else ())

    def update(self) -> None:
        clock = self._station.clock
        self._follow_rates()
        for history, (feed, number) in zip(self._live, self._feeds, strict=True):
            history.extend(*feed.new_samples(number, history.place))
            # The picture of a device that has stopped must not stand still as if it were the present.
            silent_s = clock.now_s() - feed.heard_s[number]
            history.silent_s = silent_s if silent_s > clock.speed * SILENT_S + 1 / history.stream.shown_rate_hz else 0.0

    def freeze(self, frozen: bool) -> None:
        self._frozen = copy.deepcopy(self._live) if frozen else None
        self._frozen_s = self._station.clock.now_s()

    def mark(self, arrival_s: float, text: str = "") -> None:
        self._markers = [*self._markers[-99:], Marker(arrival_s, text)]

    def frame(self, window_s: float, columns: int, hidden: Collection[str] = ()) -> Frame:
        window_s = min(window_s, HISTORY_S)
        lanes = [lane for history in self._frozen or self._live for lane in history.lanes(window_s, columns)]
        if not 0 <= self._station.clock.now_s() - self._rhythm_s < RHYTHM_EVERY_S:
            self._rhythm, self._rhythm_s = self.rhythm(), self._station.clock.now_s()
        seat = next((lane for lane in lanes if lane.channel.kind is Kind.SEAT_POSITION), None)
        shown = [lane for lane in lanes if lane.channel.name not in hidden]
        mechanics = [lane for lane in shown if not lane.channel.kind.is_muscle]
        if seat is not None and self._leg is not None:
            mechanics.append(self._knee_lane(seat, self._leg))
        now_s = self._frozen_s if self._frozen else self._station.clock.now_s()
        pose = self._pose()
        is_beyond = pose is not None and isinstance(pose.leg, PosedLeg) and pose.leg.is_beyond(pose.seat_m)
        return Frame(
            window_s=window_s,
            muscles=tuple(lane for lane in shown if lane.channel.kind.is_muscle),
            mechanics=tuple(mechanics),
            rhythm=self._rhythm,
            pose=pose,
            knee_note=BEYOND_POSES if is_beyond else self._knee_note,
            markers_s=tuple(
                Marker(now_s - m.time_s, m.text) for m in self._markers if 0 <= now_s - m.time_s <= window_s
            ),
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

    def _follow_rates(self) -> None:
        """A stream that turns out to have another rate is drawn, filtered and timed afresh at that one."""
        for index, (feed, _) in enumerate(self._feeds):
            stream = self._live[index].stream
            rate_hz = stream.rate_hz * (feed.rates.ratio or 0)
            if rate_hz and is_far(rate_hz / stream.shown_rate_hz, tolerance=0):
                self._live[index] = History(stream.model_copy(update={"measured_rate_hz": rate_hz}), self._settings)

    def _knee_lane(self, seat: Lane, leg: Leg) -> Lane:
        degrees, held = leg.knee_deg((seat.low + seat.high) / 2 * self._metres)
        error = leg.error_deg(degrees, self._settings.knee_delta_m)
        low, high = degrees - error, np.minimum(degrees + error, 180)
        return Lane(ESTIMATED_KNEE, low, high, line=degrees, held=held, run=seat.run, end=seat.end)

    def _pose(self) -> Pose | None:
        seat, handle = self.recent(Kind.SEAT_POSITION), self.recent(Kind.HANDLE_POSITION)
        if self._leg is None or seat is None or not np.isfinite(seat[1].values[-1]):
            return None
        seat_m = float(seat[1].values[-1]) * self._metres
        degrees, held = self._leg.knee_deg(np.array(seat_m))
        drawn = None
        if handle is not None and np.isfinite(handle[1].values[-1]):
            low, high = np.fmin.reduce(handle[1].values), np.fmax.reduce(handle[1].values)
            drawn = float((handle[1].values[-1] - low) / (high - low)) if high > low else None
        error = float(self._leg.error_deg(degrees, self._settings.knee_delta_m))
        return Pose(self._leg, seat_m, handle=drawn, knee_deg=float(degrees), error_deg=error, held=bool(held))
