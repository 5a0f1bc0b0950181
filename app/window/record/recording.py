"""Starting, watching and saving a trial."""

import shutil
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication

from ....acquisition.live.baselines import REST_S
from ....acquisition.live.station import TrialPlan
from ....acquisition.recording.recorder import Recorder
from ....acquisition.recording.saved import NothingRecorded, Saved
from ....acquisition.store import ReviewLog
from ....acquisition.store.study import trial_title
from ....analysis.model import InputError, Trial, counted, errors_to
from ....widgets.controls.basic import Tone
from ....widgets.shell import Shell
from ..devices.sources import Sources
from ..dialogs import ask_save
from ..jobs import Jobs, every
from ..studies import Studies
from .bounces import Bounces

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
        self.saved_seconds = 0.0
        """The length of the trial that was saved last."""
        self._alarm = ""
        self._bounces = Bounces(lambda: sources.speed)
        self._typed_for: Path | None = None
        every(100, self, self._watch)
        self._page.record_toggled.connect(self._toggle)
        self._page.rest_requested.connect(lambda: self.start(is_rest=True))
        self._page.marker_requested.connect(self._mark)
        self._page.source_requested.connect(lambda: shell.go_to("Devices"))
        studies.session_changed.connect(self._forget_typing)
        studies.session_changed.connect(self.find_baseline)
        studies.files_changed.connect(lambda _: self.find_baseline())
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
            self._sound(f"Not recording. {error}", self._sources.remedies(error))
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
        self._bounces.expect()

    def stop(self) -> None:
        if self.running and self._sources.station is not None:
            self.running = False
            self._sources.station.stop_trial()
            self._bounces.expect()
            self._save()

    def close(self) -> None:
        self.jobs.close()
        if self.recorder is not None:
            with suppress(InputError):
                self.recorder.finish()
            self.recorder.abandon()

    def find_baseline(self) -> None:
        session, station = self._studies.session, self._sources.station
        has_rest = session is not None and bool(session.rests())
        self.baseline, problem = station.baseline_in(session) if session and station else (None, "nothing is connected")
        if self.baseline is None:
            self._page.baseline.say(f"No baseline: {problem}." if has_rest else "No baseline yet.", "warning")
        else:
            self._page.baseline.say("Trials carry the baseline.", "good")

    def _toggle(self) -> None:
        if not self.running:
            self.start()
        elif not self._bounces.left_s:
            self.stop()

    def _forget_typing(self) -> None:
        folder = self._studies.session.path if self._studies.session else None
        if folder != self._typed_for:
            self._typed_for = folder
            self._page.forget_typing()

    def _mark(self) -> None:
        station, monitor = self._sources.station, self._sources.monitor
        if self.running and self.recorder and station and monitor:
            now_s = station.clock.now_s()
            text = self._page.marker_text.text().strip() or f"marker {self.recorder.markers + 1}"
            self.recorder.mark(now_s, text)
            monitor.mark(now_s, text)
            self._page.muscles.setFocus()

    def _save(self, elsewhere: Path | None = None) -> None:
        recorder = self.recorder
        assert recorder is not None

        def finish(_: object) -> Saved | NothingRecorded:
            try:
                return recorder.finish(elsewhere)
            except NothingRecorded as nothing:
                return nothing
            finally:
                # Record is out of reach while a trial is saved. So a second click on Stop starts nothing, and
                # neither does a Stop that comes just after the trial has ended by itself.
                time.sleep(self._bounces.left_s)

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
            title, self.saved_seconds = trial_title(saved.path), saved.seconds
            where = "" if saved.path == recorder.path else f" in {saved.path.parent}"
            text = f"Saved and verified {title}{where}: {saved.seconds:.1f} s, {counted(recorder.gaps, 'gap')}."
            if saved.note:
                # Here, because the trial's verdict is about to take the notice's place.
                tone: Tone = "warning" if saved.path == recorder.path else "alarm"
                self._shell.alarm.say(f"{title}: {saved.note}", tone, {"Dismiss": self._shell.alarm.clear})
            review = {"Review": lambda: self.review_requested.emit(saved.path)}
            if recorder.header.is_rest and self.baseline is None:
                self._shell.tell(f"{text} {self._page.baseline.text()}", "warning", review)
                # So that it does not pass for a protocol's rest.
                with errors_to(self._shell.tell):
                    ReviewLog(saved.path).set_kept(False)
            else:
                self._shell.tell(text, "plain", review)
            self.saved.emit(saved.path)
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

    def _sound(self, alarm: str, remedies: Mapping[str, Callable[[], object]] | None = None) -> None:
        self._shell.alarm.say(alarm, actions={**(remedies or {}), "Dismiss": self._shell.alarm.clear})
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

        counts, free = ["Space starts and stops a trial"] if station else [], None
        if recorder is not None:
            seconds = int(min(recorder.seconds, recorder.limit_s or recorder.seconds))
            self._page.timer.say(f"{seconds // 60}:{seconds % 60:02}", "alarm")
            self._shell.recording.say(f"● REC {self._page.timer.text()}" if self.running else "Not saved yet", "alarm")
            counts = [
                trial_title(recorder.path),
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
        page.show_activity(
            "idle" if idle else "recording" if self.running else "saving" if self.jobs.busy else "unsaved"
        )
        if self.recorder is not None and self.recorder.header.is_rest:
            page.baseline.say("Recording rest: stay relaxed.", "waiting")
        if idle:
            page.timer.say(page.timer.text(), "muted")
            self._shell.recording.say("")
        self._studies.lock(not idle)
