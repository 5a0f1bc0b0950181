"""Show how a file was read, and keep the user's corrections to that."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject

from ...acquisition.formats import is_recording, read_trial
from ...acquisition.formats.options import NeedsOption, ReadOptions
from ...acquisition.review_log import ReviewLog
from ...analysis.corrections import EditChannels, replay
from ...analysis.errors import InputError, validated
from ...analysis.pipeline import described
from ...analysis.trial import Trial
from ...widgets.preview_dialog import PreviewDialog
from ...widgets.shell import Shell
from .jobs import Jobs


class Previews(QObject):
    """One preview at a time."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.jobs = Jobs(self)
        self.dialog: PreviewDialog | None = None

    def show(self, path: Path, action: str, then: Callable[[Path], object]) -> None:
        """`action` captions the button that confirms the preview and calls `then`."""
        self.dismiss()
        try:
            is_text, self._log = not is_recording(path), ReviewLog(path)
        except InputError as error:
            self._shell.tell(str(error))
            return
        self._path, self._then = path, then
        self._options: ReadOptions | None = None
        dialog = self.dialog = PreviewDialog(self._shell, path.name, ReadOptions, action)
        dialog.options.setVisible(is_text)
        dialog.options.show_values(self._log.read_options.model_dump())
        dialog.options.edited.connect(self._read)
        dialog.finished.connect(self._finished)
        dialog.show()
        self._read()

    def dismiss(self) -> None:
        if self.dialog is not None:
            self.dialog.reject()

    def _read(self) -> None:
        dialog, path = self.dialog, self._path
        if dialog is None:
            return
        try:
            options = validated(ReadOptions, dialog.options.values(), "option")
        except InputError as error:
            self._options = None
            self.jobs.cancel()
            dialog.show_problem(str(error))
            return
        if options == self._options:
            return
        self._options = options
        dialog.show_problem(f"Reading {path.name}…", busy=True)

        def read(_: object) -> Trial:
            try:
                return read_trial(path, options)
            except NeedsOption as error:
                raise InputError(f"{error.cause} {error.remedy} below.") from None

        self.jobs.start(read, self._loaded, dialog.show_problem)

    def _loaded(self, trial: Trial) -> None:
        assert self.dialog is not None
        try:
            trial = described(trial, replay(self._log.corrections))
        except InputError as error:
            self.dialog.show_problem(f"The saved corrections in {self._log.path.name} do not fit this file. {error}")
            return
        self._before = trial.channels
        typed = {channel.name: channel for channel in self.dialog.table.channels}
        self.dialog.show_trial(trial, [typed.get(channel.name, channel) for channel in self._before])

    def _finished(self, accepted: int) -> None:
        dialog, self.dialog = self.dialog, None
        self.jobs.cancel()
        if not accepted or dialog is None or self._options is None:
            return
        pairs = zip(dialog.table.channels, self._before, strict=True)
        edits = {after.name: changes for after, before in pairs if (changes := after.changes_from(before))}
        try:
            log = ReviewLog(self._path)
            if self._options != log.read_options:
                log.set_read_options(self._options)
            if edits:
                log.add(EditChannels(edits=edits))
        except InputError as error:
            self._shell.tell(str(error))
            return
        self._then(self._path)
