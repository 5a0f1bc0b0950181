"""Runs a protocol in the window. Countdowns run by themselves; each recording waits for the experimenter."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication

from ....acquisition.live.station import TrialPlan
from ....acquisition.protocols.runner import Runner
from ....analysis.model import InputError, errors_to, parse_number
from ....widgets.record.subject_display import Gauge, Prompt, SubjectDisplay
from ....widgets.shell import Shell
from ..devices.sources import Sources
from ..dialogs import confirm
from ..jobs import every
from ..studies import Studies
from . import metronome
from .checks import Checks
from .protocols import Protocols
from .recording import Recording

POWER_BAND = 0.1


class Guide(QObject):
    def __init__(self, shell: Shell, studies: Studies, sources: Sources, recording: Recording, checks: Checks) -> None:
        super().__init__(shell)
        self._shell, self._bar, self._studies = shell, shell.record.protocol, studies
        self._sources, self._recording, self._checks = sources, recording, checks
        self._protocols = Protocols(shell, studies)
        self.runner: Runner | None = None
        self.display = SubjectDisplay(shell)
        shell.lend_keys(self.display)
        self._is_ours = False
        """Whether the recording in progress is the present step's."""
        self._beats = 0
        every(30, self, lambda: self._attempt(self._tick))

        bar = self._bar
        bar.begin_requested.connect(lambda: self._attempt(self._begin))
        bar.pause_toggled.connect(self._pause)
        bar.skip_requested.connect(lambda: self._steer(Runner.skip))
        bar.repeat_requested.connect(self._repeat_last)
        bar.end_requested.connect(self._ask_to_end)
        bar.display_requested.connect(self._show_display)
        recording.planner = self._plan
        recording.saved.connect(lambda path: self._attempt(lambda: self._saved(path)))
        recording.ended.connect(self._ended)
        checks.repeat_requested.connect(self._repeat)
        studies.session_changed.connect(lambda: self._attempt(self._resume))

    def _attempt(self, action: Callable[[], object]) -> None:
        with errors_to(self._shell.tell):
            action()

    def _adopt(self, runner: Runner | None) -> None:
        self.runner = runner
        self._checks.requires = runner.progress.protocol.required_kinds if runner else ()

    def _begin(self) -> None:
        session, protocol, typed = self._studies.session, self._protocols.chosen(), self._bar.power.text().strip()
        if session is None or self._recording.recorder is not None:
            raise InputError("A protocol needs a subject and a session, and no trial in progress.")
        if not self._studies.confirm_whom(lambda: self._attempt(self._begin)):
            return
        self._adopt(
            Runner.begin(session, protocol, None, parse_number(typed) if typed and protocol.needs_power else None)
        )
        self._shell.notice.clear()
        self._shell.record.muscles.setFocus()

    def _resume(self) -> None:
        """A session's unfinished protocol carries on where it was, paused."""
        self._adopt(None)
        session = self._studies.session
        if session is not None and (stored := Runner.stored(session)) is not None and stored.queue:
            runner = Runner(session, stored)
            runner.paused = True
            self._adopt(runner)

    def _pause(self) -> None:
        if self.runner is not None:
            self.runner.paused = not self.runner.paused

    def _steer(self, action: Callable[[Runner], None]) -> None:
        runner = self.runner
        if runner is not None and self._recording.recorder is None:
            self._attempt(lambda: action(runner))

    def _ask_to_end(self) -> None:
        question = "End the protocol? Its remaining steps are skipped."
        confirm(self._shell, question, "Carry on", "End it", lambda: self._steer(Runner.end))

    def _repeat_last(self) -> None:
        if self.runner is not None and (last := self.runner.last_trial) is not None:
            self._repeat(self.runner.session.path / last.file)

    def _repeat(self, path: Path) -> None:
        self._checks.decide(path, kept=False)
        last = self.runner.last_trial if self.runner else None
        if last is not None and last.file == path.name:
            self._steer(Runner.repeat)
        else:
            self._shell.tell(f"{path.name} stays, marked as repeated. Press Record when the subject is ready.", "plain")

    def _plan(self, basis: TrialPlan) -> TrialPlan | None:
        """Outside a protocol, pressing Record overrules the checks. Within one, that takes a second step."""
        runner, self._is_ours = self.runner, False
        step = runner.step if runner else None
        if basis.is_rest and (step is None or step.kind != "rest"):
            return basis
        problems = [] if step is not None and step.kind == "rest" else self._checks.problems()
        if runner is None or step is None:
            return replace(basis, tags={"overruled": self._checks.as_recorded(problems)} if problems else None)
        if not step.is_recorded:
            self._shell.tell(f"The protocol is at a {step.title.lower()}. Skip it to record now.", "warning")
            return None
        if not self._checks.all_overruled(problems):
            self._checks.show()
            return None
        self._is_ours, runner.paused = True, False
        return runner.plan(basis, self._checks.as_recorded(problems))

    def _saved(self, path: Path) -> None:
        runner = self.runner
        step = runner.step if runner and self._is_ours else None
        if runner and step and (step.kind != "rest" or self._recording.baseline is not None):
            self._is_ours = False
            runner.saved(path)

    def _ended(self) -> None:
        if self._is_ours and self.runner is not None:
            self.runner.reset_step()
        self._is_ours = False
        self._show_step()

    def _tick(self) -> None:
        runner, recorder = self.runner, self._recording.recorder
        station, analysis = self._sources.station, self._sources.analysis
        if station is not None:
            station.aim(runner.targets if runner else None)
        if runner is not None:
            runner.tick(time.perf_counter() * self._sources.speed)
            is_running = self._is_ours and self._recording.running
            if is_running and recorder and analysis and runner.is_over(recorder, analysis):
                self._recording.stop()
        self._show_step()
        if self.display.isVisible():
            self._prompt()

    def _show_step(self) -> None:
        runner, bar, idle = self.runner, self._bar, self._recording.recorder is None
        if runner is None or (step := runner.step) is None:
            bar.caption.setText("✓ Protocol complete. Next" if runner else "Protocol")
            bar.show_step("")
            return
        remaining_s = runner.remaining_s
        clock = "" if remaining_s is None else f"  {int(remaining_s + 0.999) // 60}:{int(remaining_s + 0.999) % 60:02}"
        waiting = step.is_recorded and idle
        state = ", paused" if runner.paused else ", passive" if runner.is_passive else ""
        bar.show_step(f"{runner.place}: {step.title}{': press Record' if waiting else state + clock}")
        bar.pause_button.setText("Resume" if runner.paused else "Pause")
        bar.pause_button.setEnabled(not step.is_recorded)
        bar.repeat_button.setEnabled(idle and runner.last_trial is not None)
        for control in (bar.skip_button, bar.end_button):
            control.setEnabled(idle)

    def _show_display(self) -> None:
        """On another screen than the experimenter's, if there is one."""
        here = self._shell.screen()
        screen = next((each for each in QGuiApplication.screens() if each is not here), here)
        self.display.setScreen(screen)
        self.display.setGeometry(screen.geometry())
        self.display.showFullScreen()

    def _prompt(self) -> None:
        runner, analysis, station = self.runner, self._sources.analysis, self._sources.station
        step, targets = (runner.step, runner.targets) if runner else (None, None)
        rate, watts = (targets.rate_per_min, targets.power_w) if targets else (None, None)
        gauges = []
        if rhythm := analysis.monitor.rhythm() if analysis else None:
            band = (rate - step.rate_tolerance, rate + step.rate_tolerance) if rate and step else None
            gauges.append(Gauge(rhythm.unit, rhythm.per_min, band))
        if analysis and (watts or analysis.power_w is not None):
            gauges.append(
                Gauge("W", analysis.power_w, (watts * (1 - POWER_BAND), watts * (1 + POWER_BAND)) if watts else None)
            )

        beat = None
        if rate and runner and not runner.paused:
            beats, beat = divmod(time.perf_counter() * rate / 60, 1)
            if beats != self._beats and beat < 0.2 and self.display.sound:
                metronome.click()
            self._beats = int(beats)
        heading = (
            "Relax and let it move you" if runner and runner.is_passive else step and (step.instruction or step.title)
        )
        simulated = station is not None and station.simulated
        remaining_s = runner.remaining_s if runner else None
        self.display.show_prompt(Prompt(heading or "", remaining_s, tuple(gauges), beat, simulated))
