"""What the live signals say about the exercise: cycles, power, faults and fatigue."""

from collections.abc import Mapping

import numpy as np

from ...analysis.live import mmg as live_mmg
from ...analysis.live import plausibility
from ...analysis.live import quality as live_quality
from ...analysis.live.cycles import CycleTracker
from ...analysis.methods.mmg_hold.effort import knee_effort
from ...analysis.methods.mmg_hold.lifts import fall_s, find_lifts
from ...analysis.methods.mmg_hold.settings import HoldSettings
from ...analysis.methods.rowing_fatigue.changes import handle_power
from ...analysis.methods.rowing_fatigue.failure import find_piece
from ...analysis.methods.rowing_fatigue.settings import FatigueSettings
from ...analysis.model import DEGREES, METRES, NEWTONS, Kind, Series
from .monitor import Monitor

STEP_S = 0.1
CHECK_S = 0.25
SENSORS_S = 1.0
FAULT_SHOWN_S = 2.0
STOPPED_S = 10.0
SUPPORTED_S = 30.0
"""A leg that is straight from the start of a trial and drops within this time has been let hang, not given way."""


class LiveAnalysis:
    """Runs on the monitor's sample time, so that a hurried simulation is judged like a real session.

    `begin` starts the counts anew, at the start of a trial. `peaks` and `sensors` last as long as this object.
    """

    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        self.tracker = CycleTracker()
        self.peaks: dict[str, float] = {}
        self.furthest_seat_m = np.nan
        self.sensors = plausibility.SensorWatch()
        self._sensors_s, self._watched_from_s = -np.inf, np.inf
        self._suspects: dict[str, list[str]] = {}
        self.begin()

    @property
    def faults(self) -> Mapping[str, list[str]]:
        """By channel name. A fault shows once two checks in a row have seen it, and lingers so as not to flicker."""
        now_s = self.monitor.now_s
        return {name: found for name, (found, seen_s) in self._faults.items() if now_s - seen_s < FAULT_SHOWN_S}

    @property
    def power_w(self) -> float | None:
        """Of the last stroke, or as a machine reports it."""
        recent = self.tracker.cycles and self.monitor.now_s - self.tracker.cycles[-1].end_s < STOPPED_S
        reported = self.monitor.recent(Kind.POWER, 1.0)
        power_w = self.powers_w[-1] if recent and self.powers_w else reported[1].values[-1] if reported else np.nan
        return float(power_w) if np.isfinite(power_w) else None

    def begin(self) -> None:
        self.tracker.reset()
        self.powers_w: list[float] = []
        self.mmg = live_mmg.MmgWatch()
        self._faults: dict[str, tuple[list[str], float]] = {}
        self._began_s = self._last_s = self.monitor.now_s
        self._hung_s, self._unseen_s = np.inf, -np.inf
        self._due = dict.fromkeys((STEP_S, CHECK_S, live_mmg.STEP_S), self._began_s)

    def update(self) -> None:
        now_s = self.monitor.now_s
        if now_s < self._last_s:  # A replay has started again.
            self.begin()
            self._began_s = 0.0
        self._last_s = now_s
        for period_s, work in ((STEP_S, self._follow), (CHECK_S, self._check), (live_mmg.STEP_S, self._watch_mmg)):
            if now_s >= self._due[period_s]:
                self._due[period_s] = max(self._due[period_s] + period_s, now_s)
                work()
        if not 0 <= now_s - self._sensors_s < SENSORS_S:
            self._watch_sensors(now_s)

    def cycles_since(self, trial_s: float) -> int:
        return sum(cycle.start_s >= self._began_s + trial_s for cycle in self.tracker.cycles)

    def task_failed(self, target_w: float | None) -> bool:
        """Power has stayed low for long enough, or the subject has stopped.

        In doubt it is false: a trial that runs on costs a key press, and one that ends early the whole effort.
        """
        strokes = self.tracker.cycles
        if len(strokes) < 3:
            return False
        # The stroke that ends at rest is never among those found, and neither are any in a gap.
        if self.monitor.now_s - max(strokes[-1].end_s, self._unseen_s) > STOPPED_S + strokes[-1].duration_s:
            return True
        settings = FatigueSettings(target_power_w=target_w)
        piece = find_piece(strokes, np.array(self.powers_w), settings, unseen_s=[(-np.inf, np.inf)])
        return piece.failed and not piece.may_be_fast_start

    def knee_gave_way(self) -> bool:
        settings, flexion = HoldSettings(), self._flexion(self._span_s(30))
        if flexion is None or (effort := knee_effort(flexion, settings.knee_limit_deg)) is None:
            return False
        self._hung_s = float(np.min(effort.droop.times_s()[effort.droop.values > effort.limit], initial=self._hung_s))
        held = (lift for lift in find_lifts(effort, settings.knee_hold_s) if lift.duration_s >= settings.knee_hold_s)
        earliest_s = min(self._hung_s + settings.knee_hold_s, self._began_s + SUPPORTED_S)
        return any(lift.fell and fall_s(effort, lift) > earliest_s for lift in held)

    def _flexion(self, seconds: float) -> Series | None:
        for kind, offset, sign in ((Kind.KNEE_FLEXION, 0, 1), (Kind.KNEE_ANGLE, 180, -1)):
            knee = self.monitor.recent(kind, seconds)
            if knee and knee[0].value_unit in DEGREES:
                return knee[1].with_values(offset + sign * knee[1].values.astype(float) * DEGREES[knee[0].value_unit])
        return None

    def _span_s(self, most_s: float) -> float:
        return min(most_s, self.monitor.now_s - self._began_s)

    def _follow(self) -> None:
        kinds = (Kind.HANDLE_POSITION, Kind.SEAT_POSITION, Kind.CRANK_ANGLE)
        if mover := next(filter(None, (self.monitor.recent(kind, self._span_s(20)) for kind in kinds)), None):
            self.tracker.update(mover[1].thinned_to(250), mover[0])
            if np.isnan(mover[1].between(mover[1].end_s - 1, mover[1].end_s).values).mean() > 0.5:
                self._unseen_s = self.monitor.now_s
        elif reported := self.monitor.recent(Kind.STROKE_COUNT, self._span_s(20)):
            self.tracker.count(reported[1])
        elif handle := self.monitor.recent(Kind.HANDLE_ACCELERATION, self._span_s(20)):
            self.tracker.update(handle[1], handle[0])
        else:
            self._unseen_s = self.monitor.now_s
        for stroke in self.tracker.cycles[len(self.powers_w) :]:
            self.powers_w.append(self._stroke_power_w(stroke.start_s, stroke.end_s))
        seat = self.monitor.recent(Kind.SEAT_POSITION, 1.0)
        if seat and seat[0].value_unit in METRES:
            self.furthest_seat_m = float(
                np.fmax(self.furthest_seat_m, np.fmax.reduce(seat[1].values) * METRES[seat[0].value_unit])
            )

    def _stroke_power_w(self, start_s: float, end_s: float) -> float:
        span_s = self.monitor.now_s - start_s + 1
        force, handle, reported = (
            self.monitor.recent(k, span_s) for k in (Kind.HANDLE_FORCE, Kind.HANDLE_POSITION, Kind.POWER)
        )
        if force and handle and force[0].value_unit in NEWTONS and handle[0].value_unit in METRES:
            watts = handle_power(force[1], handle[1]).between(start_s, end_s).values.mean()
            return float(watts * NEWTONS[force[0].value_unit] * METRES[handle[0].value_unit])
        return float(reported[1].values[-1]) if reported else np.nan

    def _check(self) -> None:
        now_s = self.monitor.now_s
        for channels, rate_hz, raw, envelopes in self.monitor.muscle_blocks(live_quality.WINDOW_S):
            peaks = np.fmax.reduce(envelopes, axis=1, initial=0.0).tolist()
            is_emg = channels[0].kind is Kind.EMG
            faults = live_quality.faults(raw, rate_hz, channels) if is_emg else [[] for _ in channels]
            for channel, found, peak in zip(channels, faults, peaks, strict=True):
                if lasting := [fault for fault in found if fault in self._suspects.get(channel.name, ())]:
                    self._faults[channel.name] = (lasting, now_s)
                self._suspects[channel.name] = found
                if not found:
                    self.peaks[channel.name] = max(self.peaks.get(channel.name, 0.0), peak)

    def _watch_sensors(self, now_s: float) -> None:
        """Not the time before this object, which each calibration makes anew: that may have had another zero."""
        self._sensors_s, self._watched_from_s = now_s, min(self._watched_from_s, now_s)
        seconds = min(max(now_s - self._watched_from_s, 0.3), plausibility.WINDOW_S)
        self.sensors.update(own for kind in plausibility.LIMITS for own in self.monitor.all_recent(kind, seconds))

    def _watch_mmg(self) -> None:
        signals = [trace for _, trace in self.monitor.all_recent(Kind.MMG, live_mmg.WINDOW_S)]
        if signals and (not self.mmg.columns or len(self.mmg.columns[-1]) == len(signals)):
            force = self.monitor.recent(Kind.FORCE, live_mmg.STEP_S)
            self.mmg.step(signals, _mean(self._flexion(live_mmg.STEP_S)), _mean(force and force[1]))


def _mean(series: Series | None) -> float:
    return float(np.nanmean(series.values)) if series and np.isfinite(series.values).any() else np.nan
