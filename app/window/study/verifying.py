"""Checking the files of a study or any other folder, such as a backup."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from ....acquisition.recording.recovery import recover
from ....acquisition.recording.saved import Saved
from ....widgets.shell import Shell
from ....widgets.study.dialogs import VerificationDialog
from ...verification import Verification, verify
from ..dialogs import ask_folder, ask_save
from ..jobs import Jobs
from ..studies import Studies


class Verifying(QObject):
    def __init__(self, shell: Shell, studies: Studies) -> None:
        super().__init__(shell)
        self._shell, self._studies = shell, studies
        self._jobs = Jobs(self)
        self._jobs.tell_progress(shell)

    def verify_study(self) -> None:
        if self._studies.study is None:
            self._shell.tell("Open a study first, or verify a folder.", "warning")
        else:
            self._verify(self._studies.study.path)

    def verify_folder(self) -> None:
        ask_folder(self._shell, "Verify a folder", self._verify)

    def _verify(self, folder: Path) -> None:
        self._jobs.start(lambda progress: verify(folder, progress), partial(self._show, folder), self._shell.tell)

    def _show(self, folder: Path, found: Verification) -> None:
        self._shell.notice.clear()
        trials = {fault.file for fault in found.faults if not fault.file.endswith(".json")}
        dialog = VerificationDialog(self._shell, found.name, found.table(), trials)
        dialog.summary.say(found.summary, "alarm" if found.faults else "plain")
        dialog.salvage_requested.connect(lambda file: self._ask_salvage(folder / file))
        dialog.show()

    def _ask_salvage(self, path: Path) -> None:
        def done(saved: Saved) -> None:
            self._shell.tell(f"{saved.path} holds {saved.seconds:.1f} s. {saved.note}", "warning")

        def save(out: Path) -> None:
            self._jobs.start(lambda _: recover(path, out), done, self._shell.tell)

        suggestion = path.with_name(f"{path.stem.replace('.', '-')}-saved")
        ask_save(self._shell, "Save what can be read", suggestion, {"h5": "Trial"}, save)
