"""Live feedback beside the traces, and the outlets that share it with other programs."""

import time

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from ....acquisition.live.analysis import LiveAnalysis
from ....acquisition.live.outlets import Outlets
from ....analysis.live import mmg as live_mmg
from ....analysis.methods.base import Result
from ....analysis.methods.fes.plan import GROUPS, FesPlan
from ....analysis.methods.profiles import PROFILES
from ....analysis.methods.timing import TIMING
from ....analysis.model import Channel, Kind, Side, counted, errors_to
from ....analysis.pipeline import Analyser
from ....analysis.signals.wavelets import BANDS, centres_hz
from ....widgets.record.feedback_views import Bar, Row
from ....widgets.shell import Shell
from ..devices.sources import Sources
from ..jobs import Jobs, every
from .recording import Recording

CYCLES_SHOWN = 4
PAUSE_PER_RUN = 2
"""The timing analysis waits this many times as long as it took, so that a slow computer is left to draw and record."""
_NO_CYCLES = "Muscle timing appears after the first whole cycles."
_SHIFT = "MMG energy has moved to 2-6 Hz (experimental)"
_CYCLE_SOURCES = (Kind.HANDLE_POSITION, Kind.SEAT_POSITION, Kind.CRANK_ANGLE, Kind.STROKE_COUNT)
"""With one of these there are cycles, and so no MMG alarm."""


class Feedback(QObject):
    def __init__(self, shell: Shell, sources: Sources, recording: Recording) -> None:
        super().__init__(shell)
        self._shell, self._page, self._sources, self._recording = shell, shell.record, sources, recording
        self._jobs = Jobs(self)
        self._timed_s: float | None = None
        self._began_s = self._paused_until_s = 0.0
        self._jobs.busy_changed.connect(self._pace)
        self._plan: FesPlan | None = None
        self._outlets: Outlets | None = None
        self._alarms: list[str] = []
        every(50, self, self._update)
        sources.station_changed.connect(self._offer_charts)
        self._offer_charts()

    def share(self, sharing: bool) -> None:
        """Open or close the LSL outlets."""
        self._outlets = None
        station = self._sources.station
        with errors_to(self._shell.tell):
            self._outlets = Outlets(station is not None and station.simulated) if sharing else None

    def preview(self, plan: FesPlan | None) -> None:
        self._plan = plan
        self._offer_charts()
        self._shell.go_to("Record")

    def _offer_charts(self) -> None:
        station = self._sources.station
        kinds = {channel.kind for channel in station.channels} if station else set()
        self._page.feedback.offer_charts(timing=Kind.EMG in kinds, mmg=Kind.MMG in kinds, plan=self._plan is not None)
        self._page.mmg_caution.setVisible(Kind.MMG in kinds and kinds.isdisjoint(_CYCLE_SOURCES))
        self._page.timing.show_rows(_NO_CYCLES, ())
        self._jobs.cancel()
        if self._outlets is not None and station is not None and self._outlets.simulated != station.simulated:
            self.share(True)

    def _update(self) -> None:
        analysis, station = self._sources.analysis, self._sources.station
        faults = analysis.faults if analysis else {}
        alarms = [f"{name}: {', '.join(found)}" for name, found in faults.items()]
        # Rowing and pedalling shake the sensors in the same bands, so the shift means something only in a hold.
        if analysis is not None and analysis.mmg.alarm and not analysis.tracker.cycles:
            alarms.append(_SHIFT)
        if self._recording.running and len(alarms) > len(self._alarms):
            QApplication.beep()
        self._alarms = alarms
        self._page.signals.show_faults(alarms, faults.keys())
        if analysis is None or station is None:
            return
        if self._outlets is not None:
            self._outlets.update(analysis, [*alarms, *filter(None, [station.alarm])])
        if self._page.timing.isVisible():
            self._time_muscles(analysis)
        if self._page.mmg.isVisible():
            self._draw_mmg(analysis)
        if self._plan is not None and self._page.plan.isVisible():
            self._draw_plan(self._plan, analysis.tracker.position_pct(analysis.monitor.now_s))

    def _pace(self, is_busy: bool) -> None:
        now_s = time.monotonic()
        if is_busy:
            self._began_s = now_s
        else:
            self._paused_until_s = now_s + PAUSE_PER_RUN * (now_s - self._began_s)

    def _time_muscles(self, analysis: LiveAnalysis) -> None:
        """The ordinary analysis, on the last few cycles, at most once after each."""
        cycles = analysis.tracker.cycles[-CYCLES_SHOWN:]
        if (
            not cycles
            or cycles[-1].end_s == self._timed_s
            or self._jobs.busy
            or time.monotonic() < self._paused_until_s
        ):
            return
        self._timed_s = cycles[-1].end_s
        trial = analysis.monitor.snapshot(
            analysis.monitor.now_s - cycles[0].start_s + 0.6 * cycles[0].duration_s, self._recording.baseline
        )
        self._jobs.start(
            lambda progress: Analyser(trial).run(methods=[TIMING, PROFILES], progress=progress),
            self._draw_timing,
            lambda message: self._page.timing.show_rows(message, ()),
        )

    def _draw_timing(self, result: Result) -> None:
        if not result.cycles.used:
            self._page.timing.show_rows(_NO_CYCLES, ())
            return
        muscles: dict[str, list[Channel]] = {}
        for channel in result.emg:
            muscles.setdefault(channel.muscle or channel.name, []).append(channel)
        rows, onsets = [], TIMING.of(result)
        for name, channels in list(muscles.items())[:24] if onsets else ():
            timings = [(channel.side, onsets.timings[channel.name]) for channel in channels if onsets]
            bars = [
                Bar(side, t.onset_pct, t.offset_pct)
                for side, t in timings
                if t.onset_pct is not None and t.offset_pct is not None
            ]
            sign = "⚠" if any(map(result.flags, channels)) else ""
            rows.append(Row(sign + name[:8], bars, _balance(result, channels)))
        baseline = "" if result.trial.baseline else ", no baseline"
        cycles = counted(len(result.cycles.used), "cycle")
        heading = f"Last {cycles}{baseline}, with the EMG's balance of left:right."
        self._page.timing.show_rows(heading, rows, result.cycles.turn_pct if result.cycles.is_rowing else None)

    def _draw_mmg(self, analysis: LiveAnalysis) -> None:
        columns = analysis.mmg.columns
        rms = np.full((BANDS, columns.maxlen or 0), np.nan)
        if columns:
            rms[:, -len(columns) :] = np.sqrt(np.mean(list(columns), axis=1)).T
        self._page.mmg.show_map(
            rms, centres_hz(1.0).tolist(), rms.shape[1] * live_mmg.STEP_S, analysis.mmg.change_pct()
        )

    def _draw_plan(self, plan: FesPlan, position_pct: float | None) -> None:
        rows = []
        for group in GROUPS:
            own = [each for each in plan.stimuli if each.group == group]
            bars = [Bar(s.side, s.on.pct, s.off.pct, position_pct is not None and s.is_on(position_pct)) for s in own]
            rows += [Row(group[:8], bars, "on" if any(bar.lit for bar in bars) else "off")] if own else []
        self._page.plan.show_rows(
            "Preview of the plan, timed by the last stroke. Nothing is stimulated.", rows, None, position_pct
        )


def _balance(result: Result, channels: list[Channel]) -> str:
    profiles = PROFILES.of(result) or {}
    levels = {c.side: float(profile.mean.mean()) for c in channels if (profile := profiles.get(c.name))}
    is_pair = len(channels) == 2 and levels.keys() == {Side.LEFT, Side.RIGHT}
    if not is_pair or channels[0].value_unit != channels[1].value_unit:
        return ""
    scales = {c.side: result.scales.get(c.name, 100) / 100 for c in channels}
    left, right = (levels[side] * scales[side] for side in (Side.LEFT, Side.RIGHT))
    return f"{100 * left / (left + right):.0f}:{100 * right / (left + right):.0f}" if left + right > 0 else ""
