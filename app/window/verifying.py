"""Checking the files of a study or any other folder, such as a backup."""

from pathlib import Path

from PySide6.QtCore import QObject

from ...widgets.shell import Shell
from ...widgets.verification_dialog import VerificationDialog
from ..verification import Verification, verify
from .dialogs import ask_folder
from .jobs import Jobs
from .studies import Studies


class Verifying(QObject):
    def __init__(self, shell: Shell, studies: Studies) -> None:
        super().__init__(shell)
        self._shell, self._studies = shell, studies
        self._jobs = Jobs(self)
        self._jobs.progressed.connect(
            lambda share, step: shell.tell(f"{step}: {share:.0%}", "plain", {"Cancel": self._cancel})
        )

    def verify_study(self) -> None:
        if self._studies.study is None:
            self._shell.tell("Open a study first, or verify a folder.", "warning")
        else:
            self._verify(self._studies.study.path)

    def verify_folder(self) -> None:
        ask_folder(self._shell, "Verify a folder", self._verify)

    def _verify(self, folder: Path) -> None:
        self._jobs.start(lambda progress: verify(folder, progress), self._show, self._shell.tell)

    def _show(self, found: Verification) -> None:
        self._shell.notice.clear()
        VerificationDialog(self._shell, found.name, found.summary, found.table(), bool(found.faults)).show()

    def _cancel(self) -> None:
        self._jobs.cancel()
        self._shell.notice.clear()
