"""Starting, watching and saving a trial."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication

from ....acquisition.live.station import REST_S, TrialPlan
from ....acquisition.recording.recorder import Recorder
from ....acquisition.recording.saved import NothingRecorded, Saved
from ....analysis.model import InputError, Trial
from ....widgets.controls.basic import Tone
from ....widgets.shell import Shell
from ..devices.sources import Sources
from ..dialogs import ask_save
from ..jobs import Jobs, every
from ..studies import Studies

LOW_DISK_BYTES = 500_000_000
Planner = Callable[[TrialPlan], TrialPlan | None]


class Recording(QObject):
    """`recorder` is set from the start of a trial until it is safe on disk; `running` while samples flow."""

    saved = Signal(object)
    review_requested = Signal(object)
    ended = Signal()

    def __init__(self, shell: Shell, studies: Studies, sources: Sources) -> None:
        super().__init__(shell)
        self._shell, self._page, self._studies, self._sources = shell, shell.record, studies, sources
        self.recorder: Recorder | None = None
        self.running = False
        self.jobs = Jobs(self)
        self.baseline: Trial | None = None
        self.planner: Planner = lambda plan: plan
        """May change the plan of a trial that is about to begin, or with None hold it back."""
        self._alarm = ""
        every(100, self, self._watch)
        self._page.record_toggled.connect(lambda: self.stop() if self.running else self.start())
        self._page.rest_requested.connect(lambda: self.start(is_rest=True))
        self._page.marker_requested.connect(self._mark)
        studies.session_changed.connect(self.find_baseline)
        sources.station_changed.connect(self.find_baseline)
        self.find_baseline()
        self._show_state()

    def start(self, is_rest: bool = False, planner: Planner | None = None) -> None:
        """A `planner` given here takes the place of the usual one, for this trial."""
        shell, studies, station = self._shell, self._studies, self._sources.station
        if self.recorder is not None:
            return
        if station is None:
            shell.tell(
                "There is nothing to record yet.", "warning", {"Choose a source": lambda: shell.go_to("Devices")}
            )
            return
        if studies.study is None or studies.subject is None or studies.session is None:
            remedy = {"Add one": lambda: shell.go_to("Subject" if studies.study else "Start")}
            shell.tell("A trial needs a study, a subject and a session to be saved in.", "warning", remedy)
            return
        if not studies.confirm_whom(lambda: self.start(is_rest, planner)):
            return
        studies.save()
        try:
            plan = TrialPlan(
                studies.session.next_path(self._page.trial_name.text().strip(), is_rest),
                seconds=REST_S if is_rest else None,
                is_rest=is_rest,
                baseline=None if is_rest else self.baseline,
                measurements=studies.measurements,
                study=studies.study.name,
                subject=studies.subject.name,
                session=studies.session.name,
            )
            if (final := (planner or self.planner)(plan)) is None:
                return
            self.recorder = station.record_in(studies.session, final)
        except InputError as error:
            self._sound(f"Not recording. {error}")
            return
        self.running = True
        if self._sources.analysis is not None:
            self._sources.analysis.begin()
        shell.go_to("Record")
        for banner in (shell.notice, shell.alarm):
            banner.clear()
        self._alarm = ""
        self._page.freeze_button.setChecked(False)
        self._page.muscles.setFocus()
        self._show_state()

    def stop(self) -> None:
        if self.running and self._sources.station is not None:
            self.running = False
            self._sources.station.stop_trial()
            self._save()

    def close(self) -> None:
        self.jobs.close()
        if self.recorder is not None:
            with suppress(InputError):
                self.recorder.finish()
            self.recorder.abandon()

    def find_baseline(self) -> None:
        session, station = self._studies.session, self._sources.station
        self.baseline, problem = (
            station.baseline_in(session) if session and station else (None, "none recorded in this session")
        )
        if self.baseline is None:
            self._page.baseline.say(f"No baseline: {problem}.", "warning")
        else:
            self._page.baseline.say(f"Trials carry the baseline {self.baseline.name}.", "muted")

    def _mark(self) -> None:
        station, monitor = self._sources.station, self._sources.monitor
        if self.running and self.recorder and station and monitor:
            now_s = station.clock.now_s()
            self.recorder.mark(now_s, self._page.marker_text.text().strip() or f"marker {self.recorder.markers + 1}")
            monitor.mark(now_s)
            self._page.muscles.setFocus()

    def _save(self, elsewhere: Path | None = None) -> None:
        recorder = self.recorder
        assert recorder is not None

        def finish(_: object) -> Saved | NothingRecorded:
            try:
                return recorder.finish(elsewhere)
            except NothingRecorded as nothing:
                return nothing

        self.jobs.start(finish, self._saved, self._unsaved)
        self._show_state()

    def _saved(self, saved: Saved | NothingRecorded) -> None:
        assert self.recorder is not None
        recorder, self.recorder = self.recorder, None
        self._shell.alarm.clear()
        self._alarm = ""
        self._show_state()
        self.find_baseline()
        if isinstance(saved, NothingRecorded):
            self._shell.tell(str(saved), "warning")
        else:
            where = saved.path.name if saved.path == recorder.path else saved.path
            text = f"Saved and verified {where}: {saved.seconds:.1f} s, {recorder.gaps} gaps."
            if saved.note:
                # Here, because the trial's verdict is about to take the notice's place.
                tone: Tone = "warning" if saved.path == recorder.path else "alarm"
                self._shell.alarm.say(f"{saved.path.name}: {saved.note}", tone, {"Dismiss": self._shell.alarm.clear})
            self.saved.emit(saved.path)
            self._shell.tell(text, "plain", {"Review": lambda: self.review_requested.emit(saved.path)})
        self.ended.emit()

    def _unsaved(self, message: str) -> None:
        assert self.recorder is not None
        suggestion = Path.home() / self.recorder.path.name
        self._shell.alarm.say(
            f"{message} The whole trial can still be saved: free some space and try again, or choose another disk.",
            actions={
                "Try again": self._retry,
                "Save elsewhere…": lambda: ask_save(
                    self._shell, "Save the trial", suggestion, {"h5": "Trial"}, self._retry
                ),
            },
        )
        QApplication.beep()
        self._show_state()

    def _retry(self, elsewhere: Path | None = None) -> None:
        if self.recorder is not None and not self.jobs.busy:
            self._save(elsewhere)

    def _sound(self, alarm: str) -> None:
        self._shell.alarm.say(alarm, actions={"Dismiss": self._shell.alarm.clear})
        QApplication.beep()

    def _watch(self) -> None:
        station, recorder = self._sources.station, self.recorder
        alarm = " ".join(filter(None, (recorder.alarm if recorder else "", station.alarm if station else "")))
        if alarm and alarm != self._alarm and (self.running or recorder is None):
            self._sound(alarm)
        elif self._alarm and not alarm and self._shell.alarm.message.text() == self._alarm:
            back = "The signal is back. What was missed is a gap in this trial." if self.running else ""
            self._shell.alarm.say(back, "warning", {"Dismiss": self._shell.alarm.clear})
        self._alarm = alarm
        if self.running and station is not None and station.trial_is_over:
            self.stop()

        counts, free = [], None
        if recorder is not None:
            seconds = int(min(recorder.seconds, recorder.limit_s or recorder.seconds))
            self._page.timer.say(f"{seconds // 60}:{seconds % 60:02}", "alarm")
            self._shell.recording.say(f"● REC {self._page.timer.text()}" if self.running else "Not saved yet", "alarm")
            counts = [
                recorder.path.name,
                f"{recorder.samples:,} samples",
                f"gaps: {recorder.gaps}",
                f"markers: {recorder.markers}",
            ]
        if self._studies.session is not None and self._page.isVisible():
            with suppress(OSError):
                free = shutil.disk_usage(self._studies.session.path).free
                counts.append(f"{free / 1e9:.1f} GB free")
        worrying = (free is not None and free < LOW_DISK_BYTES) or (recorder is not None and recorder.gaps > 0)
        self._page.counts.say("  ·  ".join(counts), "warning" if worrying else "muted")

    def _show_state(self) -> None:
        page, idle = self._page, self.recorder is None
        is_rest = self.recorder is not None and self.recorder.header.is_rest
        unsaved = "Saving…" if self.jobs.busy else "Not saved"
        page.record_button.setText("Record (Space)" if idle else "Stop (Space)" if self.running else unsaved)
        page.record_button.setEnabled(idle or self.running)
        page.rest_button.setEnabled(idle)
        page.trial_name.setEnabled(idle)
        page.marker_button.setEnabled(self.running)
        if is_rest:
            page.baseline.say("Recording rest: the subject stays relaxed.", "alarm")
        if idle:
            page.timer.say(page.timer.text(), "muted")
            self._shell.recording.say("")
        self._studies.lock(not idle)
