"""The checks before a trial, and the verdict after it."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....acquisition.live.checklist import Checklist
from ....acquisition.store import ReviewLog
from ....acquisition.store.study import trial_title
from ....analysis.live.readiness import Finding
from ....analysis.model import Kind, errors_to
from ....widgets.record.checks_dialog import ChecksDialog
from ....widgets.shell import Shell
from ..devices.sources import Sources
from ..jobs import every
from ..studies import Studies
from .recording import Recording


class Checks(QObject):
    """An overruled item stays overruled for the rest of the session."""

    repeat_requested = Signal(object)
    kept = Signal(object)
    decided = Signal()

    def __init__(self, shell: Shell, studies: Studies, sources: Sources, recording: Recording) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._sources, self._recording = shell, studies, sources, recording
        self.requires: Sequence[Sequence[Kind]] = ()
        self.dialog = ChecksDialog(shell)
        self._checklist = Checklist()
        self._reasons: dict[str, str] = {}
        self._short: Path | None = None
        every(500, self, self._refresh)
        self.dialog.overruled.connect(self._overrule)
        shell.record.checks_requested.connect(self.show)
        studies.session_changed.connect(self._forget_reasons)
        recording.saved.connect(self._forget_short)

    def show(self) -> None:
        self.dialog.show()
        self.dialog.raise_()
        # Or a Space that is meant for Record could press Record anyway.
        self.dialog.list.setFocus()
        self._refresh()

    def problems(self) -> list[Finding]:
        return [finding for finding in self._findings() if finding.state == "problem"]

    def all_overruled(self, problems: Sequence[Finding]) -> bool:
        return all(problem.item in self._reasons for problem in problems)

    def as_recorded(self, problems: Sequence[Finding]) -> list[str]:
        reasons = (self._reasons.get(problem.item) for problem in problems)
        return [
            str(p).partition(" Placement:")[0] + (f" Reason: {why}" if why else "")
            for p, why in zip(problems, reasons, strict=True)
        ]

    def tell_short(self, path: Path, how: str, can_keep: bool) -> None:
        """In place of its verdict."""
        self._short = path
        text = f"{trial_title(path)} was stopped {how}. It is saved, but does not count: record the step again."
        self._shell.tell(text, "warning", {"Count it anyway": lambda: self.decide(path, kept=True)} if can_keep else {})

    def _forget_reasons(self) -> None:
        self._reasons.clear()
        self.dialog.reason.clear()

    def _findings(self) -> list[Finding]:
        station, session = self._sources.station, self._studies.session
        if station is None:
            return []
        measurements, folder = self._studies.measurements, session.path if session else None
        analysis, rest = self._sources.analysis, self._recording.baseline
        return self._checklist.findings(station, analysis, rest, measurements, folder=folder, requires=self.requires)

    def _refresh(self) -> None:
        if self._shell.record.isVisible() or self.dialog.isVisible():
            findings = self._findings()
            count = sum(finding.state == "problem" for finding in findings)
            self._shell.record.show_problems(count)
            if self.dialog.isVisible():
                self.dialog.show_findings(findings, count > 0 and self._recording.recorder is None)

    def _overrule(self, reason: str) -> None:
        self._reasons |= {problem.item: reason for problem in self.problems()}
        self.dialog.accept()
        self._recording.start()

    def _forget_short(self) -> None:
        """A later trial may get the name of one that has been trashed."""
        self._short = None

    def tell_verdict(self, path: Path, is_good: bool, text: str) -> None:
        session = self._studies.session
        is_here = session is not None and path.parent == session.path
        if is_here and self._recording.recorder is None and path != self._short:
            actions = {
                "Keep": lambda: self.decide(path, kept=True),
                "Repeat": lambda: self.repeat_requested.emit(path),
                "Review": lambda: self._recording.review_requested.emit(path),
            }
            self._shell.tell(
                f"Saved and verified {trial_title(path)}: {text}.", "plain" if is_good else "warning", actions
            )

    def decide(self, path: Path, kept: bool) -> None:
        self._shell.notice.clear()
        with errors_to(self._shell.tell):
            ReviewLog(path).set_kept(kept)
            self.decided.emit()
            if kept:
                self.kept.emit(path)
