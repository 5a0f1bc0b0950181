"""Runs a protocol in the window. Countdowns run by themselves; each recording waits for the experimenter."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication

from ....acquisition.devices.base import Targets
from ....acquisition.live.station import TrialPlan
from ....acquisition.protocols.protocol import Protocol
from ....acquisition.protocols.runner import Runner
from ....acquisition.store.study import trial_title
from ....analysis.model import InputError, errors_to, listed, parse_number
from ....widgets.record.subject_display import Gauge, Prompt, SubjectDisplay
from ....widgets.shell import Shell
from ..devices.sources import Sources
from ..dialogs import confirm
from ..jobs import every
from ..studies import Studies
from . import metronome
from .bounces import Bounces
from .checks import Checks
from .overview import Overview
from .protocols import Protocols
from .recording import Recording

POWER_BAND = 0.1


class Guide(QObject):
    """`runner` is the session's latest run, also once no step of it is left."""

    def __init__(self, shell: Shell, studies: Studies, sources: Sources, recording: Recording, checks: Checks) -> None:
        super().__init__(shell)
        self._shell, self._studies = shell, studies
        self._sources, self._recording, self._checks = sources, recording, checks
        self._panel = panel = shell.record.protocol
        self._protocols = Protocols(shell, studies)
        self._overview = Overview(shell.record)
        self.runner: Runner | None = None
        self.display = SubjectDisplay(shell)
        shell.lend_keys(self.display)
        self._is_ours = False
        """Whether the recording in progress is the present step's."""
        self.other_targets: Targets | None = None
        """What is asked of the subject outside the protocol. They go before the step's."""
        self._beats = 0
        self._steps, self._runs, self._pauses = (Bounces(lambda: sources.speed) for _ in range(3))
        every(30, self, lambda: self._attempt(self._tick))
        every(200, self, self._show)
        every(2000, self, self._take_stock)

        panel.begin_requested.connect(lambda: self._press(self._runs, self._begin_chosen))
        panel.end_requested.connect(lambda: self._press(self._runs, self._ask_to_end))
        panel.pause_toggled.connect(lambda: self._press(self._pauses, self._pause))
        panel.skip_requested.connect(lambda: self._press(self._steps, lambda: self._steer(Runner.skip)))
        panel.repeat_requested.connect(self._repeat_last)
        panel.step_requested.connect(self._go_to_row)
        shell.record.display_requested.connect(self._show_display)
        shell.step_changed.connect(lambda: self._reload() if shell.step == "Record" else None)
        self._protocols.choice_changed.connect(self._show)
        recording.planner = self._plan
        recording.saved.connect(lambda path: self._attempt(lambda: self._saved(path)))
        recording.ended.connect(self._ended)
        checks.repeat_requested.connect(self._repeat)
        checks.kept.connect(lambda path: self._steer(lambda runner: runner.keep(path)))
        studies.session_changed.connect(lambda: self._attempt(self._resume))
        studies.files_changed.connect(lambda _: self._reload())
        self._show()

    def _attempt(self, action: Callable[[], object]) -> None:
        with errors_to(self._shell.tell):
            action()

    def _press(self, bounces: Bounces, action: Callable[[], object]) -> None:
        if not bounces.left_s:
            with errors_to(self._shell.tell):
                action()
                self._show()
                bounces.expect()

    def _adopt(self, runner: Runner | None) -> None:
        self.runner = runner
        self._protocols.choose_run(runner.progress.protocol if runner else None)
        if runner is not None and (power_w := runner.progress.reference_power_w):
            self._panel.power.setText(f"{power_w:g}")
        self._show()

    def _begin_chosen(self) -> None:
        protocol, typed = self._protocols.read_chosen(), self._panel.power.text().strip()
        self._begin(protocol, parse_number(typed) if typed and protocol.needs_power else None)

    def _begin(self, protocol: Protocol, power_w: float | None) -> None:
        session = self._studies.session
        if session is None or self._recording.recorder is not None:
            raise InputError("A protocol needs a subject and a session, and no trial in progress.")
        if not self._studies.confirm_whom(lambda: self._attempt(lambda: self._begin(protocol, power_w))):
            return
        self._adopt(Runner.begin(session, protocol, None, power_w))
        # The session now lacks the protocol's conditions, which the tree and the steps show.
        self._studies.files_changed.emit({})
        self._shell.notice.clear()
        self._shell.record.muscles.setFocus()

    def _resume(self) -> None:
        """A session's protocol carries on where it was, paused."""
        self._adopt(None)
        session = self._studies.session
        if session is not None and (stored := Runner.stored(session)) is not None:
            runner = Runner(session, stored)
            runner.paused = True
            self._adopt(runner)

    def _reload(self) -> None:
        """Trials can be moved, trashed or marked to repeat on other screens."""
        if self.runner is not None and not self._is_ours:
            self._attempt(self.runner.reload)
            self._show()

    def _take_stock(self) -> None:
        """Nothing tells of a trial that is deleted outside the program. What is wrong is told on other occasions."""
        if self.runner is not None and self._recording.recorder is None and self._panel.isVisible():
            with suppress(InputError):
                self.runner.take_stock()

    def _pause(self) -> None:
        if self.runner is not None:
            self.runner.paused = not self.runner.paused

    def _steer(self, action: Callable[[Runner], None]) -> None:
        runner = self.runner
        if runner is not None and self._recording.recorder is None:
            was_running = runner.step is not None
            self._attempt(lambda: action(runner))
            if runner.step is not None and not was_running:
                self._protocols.choose_run(runner.progress.protocol)
            self._show()
            if was_running:
                self._point_out_missing()

    def _point_out_missing(self) -> None:
        runner = self.runner
        if runner is not None and runner.step is None and runner.missing:
            text = (
                f"The protocol has ended, but these are missing: {listed(list(map(str, runner.missing)), joint=', ')}."
            )
            self._shell.tell(text, "warning", {"Go to the first": self._go_to_missing})

    def _go_to_missing(self) -> None:
        if self.runner is None or not self.runner.missing:
            return
        first = self.runner.missing[0]
        if first.run is self.runner.progress:
            self._go_to(first.step)
        else:
            self._attempt(lambda: self._begin(first.run.protocol, first.run.reference_power_w))

    def _go_to_row(self, row: int) -> None:
        """With no row chosen, to what is missing."""
        if self.runner is None or not self._overview.shows_run:
            self._shell.tell("Press Run first. Then you can go to any step.", "plain")
        elif row < 0:
            self._go_to_missing()
        else:
            self._go_to(self.runner.progress.order[row])

    def _go_to(self, number: int) -> None:
        if self.runner is not None and self._recording.recorder is None:
            self._shell.notice.clear()
            self.runner.paused = False
            self._steer(lambda runner: runner.go_to(number))

    def _ask_to_end(self) -> None:
        question = "End the protocol? Its remaining steps are skipped. You can still go back to any of them."
        confirm(self._shell, question, "Carry on", "End it", lambda: self._steer(Runner.end))

    def _repeat_last(self) -> None:
        if self.runner is not None and (last := self.runner.last_trial) is not None:
            self._repeat(self.runner.session.path / last.file)

    def _repeat(self, path: Path) -> None:
        self._checks.decide(path, kept=False)
        self._steer(lambda runner: runner.repeat(path))
        self._reload()
        step = self.runner.step if self.runner and self.runner.step_of(path) is not None else None
        when = "after this break" if step and step.kind == "break" else "when the subject is ready"
        self._shell.tell(f"{trial_title(path)} stays, marked to repeat. Press Record {when}.", "plain")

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
            self._shell.tell(f"The protocol is at “{step.title}”. Skip that to record now.", "warning")
            return None
        if not self._checks.all_overruled(problems):
            self._checks.show()
            return None
        self._is_ours, runner.paused = True, False
        return runner.plan(basis, self._checks.as_recorded(problems))

    def _saved(self, path: Path) -> None:
        runner, is_ours, self._is_ours = self.runner, self._is_ours, False
        if runner is None:
            return
        if not is_ours or runner.step is None:
            runner.take_stock()
            return
        is_rest = runner.step.kind == "rest"
        is_refused = is_rest and self._recording.baseline is None
        if short := runner.saved(path, self._recording.saved_seconds, again=is_refused):
            self._checks.tell_short(path, short, can_keep=not is_rest)
        elif not is_refused:
            self._point_out_missing()

    def _ended(self) -> None:
        if self._is_ours and self.runner is not None:
            self.runner.reset_step()
        self._is_ours = False
        self._show()

    def _tick(self) -> None:
        runner, recorder = self.runner, self._recording.recorder
        station, analysis = self._sources.station, self._sources.analysis
        if station is not None:
            station.aim(self.other_targets or (runner.targets if runner else None))
        if runner is not None:
            # A start that has failed leaves no recording for the step.
            self._is_ours = self._is_ours and recorder is not None
            number = runner.number
            runner.tick(time.perf_counter() * self._sources.speed)
            if runner.number != number:
                # A Skip that was meant for the last second of a break must not drop the trial after it.
                self._steps.expect()
                self._show()
                self._point_out_missing()
            is_running = self._is_ours and self._recording.running
            if is_running and recorder and analysis and runner.is_over(recorder, analysis):
                self._recording.stop()
        if self.display.isVisible():
            self._prompt()

    def _show(self) -> None:
        runner = self.runner
        is_running = runner is not None and runner.step is not None
        self._checks.requires = runner.progress.protocol.required_kinds if runner and is_running else ()
        self._overview.show(self._protocols.chosen, runner, self._recording.recorder is None, self._is_ours)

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
