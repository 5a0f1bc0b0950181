"""Guides maximal contractions: the experimenter's own attempts, and those of a protocol."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject

from ....acquisition.devices.base import Targets
from ....acquisition.live.station import TrialPlan
from ....acquisition.protocols.protocol import Step
from ....acquisition.recording.recorder import Recorder
from ....analysis.live.effort import Cue, EffortMeter, Phase, phase_at
from ....analysis.model import Channel, Kind
from ....analysis.model.efforts import ATTEMPT_S, GO, RELAX, TAG, Task, effort_span_s, maximal_for, name_for, tasks_for
from ....analysis.signals.maximal import CONTRACTION_S
from ....widgets.shell import Shell
from ..devices.sources import Sources
from ..jobs import every
from ..studies import Studies
from . import metronome
from .guide import Guide
from .maximal_peaks import MaximalPeaks
from .recording import Recording

RECOVERY_S = 60.0
ANY, STEP = "Any channels", "step"
_PUSH = "Push as hard as you can"


class Maxima(QObject):
    """While the guide is open, Record starts an attempt at its task. The rest between two is advice, not a lock."""

    def __init__(self, shell: Shell, studies: Studies, sources: Sources, recording: Recording, guide: Guide) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._sources = shell, studies, sources
        self._recording, self._guide = recording, guide
        self._panel = panel = shell.record.efforts
        self.peaks = MaximalPeaks(shell, studies, sources, guide)
        self.task: Task | None = None
        self._tasks: dict[str, Task] = {}
        self._channels: list[Channel] = []
        self._meter = EffortMeter()
        self._step: Step | None = None
        """The protocol's, as last seen."""
        self._attempt: Recorder | None = None
        self._marked: set[str] = set()
        self._rested_at_s: float | None = None
        self._session = studies.session
        every(30, self, self._tick)

        shell.record.maxima_requested.connect(lambda: self.open() if panel.isHidden() else self.close())
        panel.close_requested.connect(self.close)
        panel.task_chosen.connect(self._take_task)
        panel.start_requested.connect(lambda: recording.start(planner=partial(self._plan, is_attempt=True)))
        panel.keep_requested.connect(self.peaks.keep)
        self.peaks.changed.connect(self._offer_tasks)
        self._usual_planner, recording.planner = recording.planner, self._plan
        recording.saved.connect(self._saved)
        recording.ended.connect(self._ended)
        studies.session_changed.connect(self._leave_session)
        sources.station_changed.connect(self._change_station)

    def open(self) -> None:
        """At the first task that has a muscle without a maximum."""
        if self._recording.recorder is not None:
            self._shell.tell("Maximal contractions can be taken once this trial is over.", "plain")
        elif not self._emg:
            remedy = {"Go to Devices": lambda: self._shell.go_to("Devices")}
            self._shell.tell("Maximal contractions need a connected channel of EMG.", "warning", remedy)
        else:
            self._panel.show()
            self._offer_tasks(next((task.title for task in tasks_for(self._emg) if not self._is_done(task)), None))
            self._shell.record.muscles.setFocus()

    def close(self) -> None:
        if self._attempt is not None or self._panel.isHidden():
            return
        self._panel.hide()
        self._panel.next_title, self.task = "", None
        self._aim(())
        self._tasks.pop(STEP, None)
        self._guide.display.show_cue(None)

    @property
    def _emg(self) -> list[Channel]:
        station = self._sources.station
        return [channel for channel in station.channels if channel.kind is Kind.EMG] if station else []

    @property
    def _follows_protocol(self) -> bool:
        return self._step is not None and self._panel.task.currentData() == STEP and not self._panel.isHidden()

    @property
    def _is_step_due(self) -> bool:
        return self._follows_protocol and self._step is not None and bool(self._step.maximal_for)

    @property
    def _takes_record(self) -> bool:
        return not self._panel.isHidden() and not self._follows_protocol

    def _is_done(self, task: Task) -> bool:
        return all(channel.name in self.peaks.best for channel in task.channels(self._emg))

    def _leave_session(self) -> None:
        if self._studies.session != self._session:
            self._session, self._step, self._rested_at_s = self._studies.session, None, None
            self.close()

    def _change_station(self) -> None:
        self._rested_at_s = None
        self._offer_tasks()

    def _offer_tasks(self, current: str | None = None) -> None:
        if self._panel.isHidden():
            return
        step = {STEP: self._tasks[STEP]} if STEP in self._tasks else {}
        self._tasks = step | {task.title: task for task in tasks_for(self._emg)}
        done = {key for key, task in self._tasks.items() if task.channels(self._emg) and self._is_done(task)}
        captions = {key: f"✓ {task.title}" if key in done else task.title for key, task in self._tasks.items()}
        self._panel.chooser.offer(dict.fromkeys((channel.name for channel in self._emg), False))
        self._panel.offer_tasks(captions | {ANY: ANY}, current)
        self._take_task()

    def _take_task(self) -> None:
        unticked, before = self._panel.chooser.hidden, self.task
        chosen = [channel for channel in self._emg if channel.name not in unticked]
        title = " ".join(channel.name for channel in chosen[:3]) + (" and more" if chosen[3:] else "")
        own = Task(f"Maximum of {title}", _PUSH, tuple(dict.fromkeys(map(name_for, chosen))))
        self.task = self._tasks.get(self._panel.task.currentData(), own)
        self._channels = self.task.channels(self._emg)
        if self.task != before:
            self._meter.begin()
            self._rested_at_s = None
        if self._recording.recorder is None:
            self._aim(self.task.maximal_for)
        self._panel.show_attempts([channel.name for channel in self._channels], self.peaks.rows(self._channels))
        self._show_cue()

    def _plan(self, basis: TrialPlan, is_attempt: bool = False) -> TrialPlan | None:
        """In a protocol's break, Record waits for the next step, and only the guide's button adds an attempt."""
        self._tick()
        is_own = not basis.is_rest and (self._takes_record or (is_attempt and not self._is_step_due))
        plan = self._own_attempt(basis) if is_own else self._usual_planner(basis)
        if plan is not None and (muscles := maximal_for(plan.tags or {})):
            self._aim(muscles, plan.seconds)
        return plan

    def _aim(self, muscles: tuple[str, ...], seconds: float | None = None) -> None:
        """A simulated subject must have heard before the next trial begins."""
        guide, station = self._guide, self._sources.station
        guide.other_targets = Targets(maximal_for=muscles, seconds=seconds) if muscles else None
        if station is not None:
            station.aim(guide.other_targets or (guide.runner.targets if guide.runner else None))

    def _own_attempt(self, basis: TrialPlan) -> TrialPlan | None:
        task, session = self.task, self._studies.session
        if task is None or session is None:
            return None
        if not self._channels:
            self._shell.tell("Tick the channels of this effort under Channels, or press Done.", "warning")
            return None
        tags = {TAG: list(task.maximal_for), "preset": "general"}
        return replace(basis, path=session.next_path(self._next_title(task)), seconds=ATTEMPT_S, tags=tags)

    def _next_title(self, task: Task) -> str:
        return f"{task.title[:48]}, try {len(self._panel.attempts) + 1}"

    def _tick(self) -> None:
        recorder, runner = self._recording.recorder, self._guide.runner
        if (step := runner.step if runner else None) is not self._step and self._attempt is None:
            self._follow(step)
        if recorder is not None and self._attempt is None and maximal_for(recorder.header.tags):
            self._attempt, self._marked, self._rested_at_s = recorder, set(), None
            self._meter.begin()
            if self._panel.isHidden():
                self._follow(step, is_forced=True)
        if not self._panel.isHidden():
            self._show_cue()

    def _follow(self, step: Step | None, is_forced: bool = False) -> None:
        """The guide opens at a protocol's maximal contraction, stays for its break, and makes way for other steps.

        One that the user has opened during a countdown stays, or the next Space would use up a step.
        """
        makes_way = self._step is None or self._follows_protocol
        is_new, self._step = step != self._step or is_forced, step
        if step is None or not is_new:
            return
        if step.maximal_for and step.kind == "trial":
            self._tasks[STEP] = Task(step.title, step.instruction or _PUSH, step.maximal_for)
            self._panel.show()
            self._offer_tasks(STEP)
        elif step.kind != "break" and makes_way:
            self.close()

    def _show_cue(self) -> None:
        task, panel = self.task, self._panel
        if task is None:
            return
        phase, left_s = self._phase()
        if phase == "waiting":
            self._meter.begin()
        instruction = task.instruction if self._channels else "Tick the channels of this effort under Channels"
        if not self._channels and panel.task.currentData() != ANY:
            instruction = "No connected channel is one of this task's muscles"
        cue, before = Cue(phase, left_s, instruction, self._meter.bars(self._levels(), self.peaks.best)), panel.cue.cue
        panel.show_cue(cue)
        is_idle = self._recording.recorder is None
        panel.allow(changes=is_idle, start=bool(self._channels), channels=panel.task.currentData() == ANY)
        panel.next_title = self._next_title(task) if self._takes_record and self._channels else ""
        display = self._guide.display
        display.show_cue(cue)
        if display.isVisible() and display.sound and cue.is_beat_after(before):
            metronome.click()

    def _phase(self) -> tuple[Phase, float | None]:
        recorder, station, runner = self._attempt, self._sources.station, self._guide.runner
        if recorder is not None:
            self._mark_cues(recorder)
            return phase_at(recorder.seconds, recorder.limit_s) if self._recording.running else ("relax", None)
        left_s = self._rested_at_s - station.clock.now_s() if station and self._rested_at_s else 0.0
        if self._follows_protocol and runner and self._step and self._step.kind == "break":
            left_s = max(left_s, runner.remaining_s or 0)
        return ("resting", left_s) if left_s > 0 else ("waiting", None)

    def _mark_cues(self, recorder: Recorder) -> None:
        station, monitor = self._sources.station, self._sources.monitor
        for text, at_s in zip((GO, RELAX), effort_span_s(recorder.limit_s), strict=True):
            if text not in self._marked and recorder.seconds >= at_s and station and monitor:
                self._marked.add(text)
                recorder.mark_at(at_s, text)
                monitor.mark(station.clock.now_s() - (recorder.seconds - at_s), text)

    def _levels(self) -> dict[Channel, float]:
        levels, monitor = dict.fromkeys(self._channels, np.nan), self._sources.monitor
        for channels, _, _, envelopes in monitor.muscle_blocks(CONTRACTION_S) if monitor else ():
            means = np.nansum(envelopes, axis=1) / np.maximum(np.isfinite(envelopes).sum(axis=1), 1)
            levels |= {
                channel: mean for channel, mean in zip(channels, means.tolist(), strict=True) if channel in levels
            }
        return levels

    def _saved(self, path: Path) -> None:
        """An effort that was broken off is unlikely to have been maximal."""
        recorder = self._attempt
        if recorder is not None and path == recorder.path and recorder.seconds < effort_span_s(recorder.limit_s)[1]:
            self.peaks.keep(path.name, kept=False)

    def _ended(self) -> None:
        recorder, self._attempt, station = self._attempt, None, self._sources.station
        # A protocol has breaks of its own.
        is_own = recorder is not None and "step" not in recorder.header.tags
        if recorder and is_own and station and recorder.seconds > effort_span_s(recorder.limit_s)[0]:
            self._rested_at_s = station.clock.now_s() + RECOVERY_S
