"""Show how a file was read, and keep the user's corrections to that."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from ....acquisition.importers.foreign import sheets_of, usable_options
from ....acquisition.importers.mapping import ChannelMapping
from ....acquisition.importers.reading import read_trial
from ....acquisition.store import NeedsOption, ReadOptions, ReviewLog
from ....acquisition.store.trial.recognising import is_recording
from ....analysis.model import Channel, InputError, Trial, errors_to, replay, validated
from ....analysis.model.channels import edit_channels, under_names
from ....analysis.model.renaming import describing
from ....analysis.resolving import described, outlined
from ....widgets.review.preview_dialog import PreviewDialog
from ....widgets.shell import Shell
from ..dialogs import MAPPINGS, ask_file, ask_save, check_ending
from ..jobs import Jobs
from .captions import title_of

_MAPPING = {"json": "Mapping"}
_READ_OTHERWISE = (
    "Your markers, bursts, stretches and excluded cycles were set while this file was read another way, and would keep "
    "their times. Undo them first, or keep each sheet apart with Add to the session before you correct it."
)


class Previews(QObject):
    """One preview at a time."""

    import_requested = Signal(Path)

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.jobs = Jobs(self)
        self.dialog: PreviewDialog | None = None

    def show(self, path: Path, action: str, then: Callable[[Path], object]) -> None:
        """`action` captions the button that confirms the preview and calls `then`."""
        self.dismiss()
        try:
            is_foreign, self._log = not is_recording(path), ReviewLog(path)
            self._usable = usable_options(path) if is_foreign else frozenset()
        except InputError as error:
            self._shell.tell(str(error))
            return
        self._path, self._then = path, then
        self._sheets: list[str] = []
        # Reading the file will say what is wrong with it.
        with suppress(InputError):
            self._sheets = sheets_of(path) if "sheet" in self._usable else []
        self._before: Sequence[Channel] = ()
        self._options: ReadOptions | None = None
        self._mapping: ChannelMapping | None = None
        dialog = self.dialog = PreviewDialog(self._shell, title_of(path), ReadOptions, action)
        dialog.add_button.setVisible(is_foreign)
        dialog.mapping_requested.connect(lambda: ask_file(dialog, "Choose a mapping", MAPPINGS, self._use_mapping))
        dialog.mapping_save_requested.connect(
            lambda: ask_save(dialog, "Save the mapping", path.with_name("mapping"), _MAPPING, self._save_mapping)
        )
        self._show_options(self._log.read_options)
        dialog.options.edited.connect(self._read)
        dialog.finished.connect(self._finished)
        dialog.show()
        self._read()

    def dismiss(self) -> None:
        if self.dialog is not None:
            self.dialog.reject()

    def _show_options(self, options: ReadOptions) -> None:
        assert self.dialog is not None
        # One that is set stays in sight even if it is of no use, so that it can be cleared.
        self._offered = self._usable.union(options.model_dump(exclude_defaults=True))
        self.dialog.offer_options(self._offered, self._sheets)
        self.dialog.show_options(options.model_dump())

    def _read(self) -> None:
        dialog, path = self.dialog, self._path
        if dialog is None:
            return
        try:
            options = validated(ReadOptions, dialog.chosen_options(), "option")
        except InputError as error:
            self._options = None
            self.jobs.cancel()
            dialog.show_problem(str(error))
            return
        if options == self._options:
            return
        self._options = options
        dialog.show_problem(f"Reading {title_of(path)}…", busy=True)

        def read(_: object) -> Trial | NeedsOption:
            try:
                return read_trial(path, options)
            except NeedsOption as need:
                return need

        def show(outcome: Trial | NeedsOption) -> None:
            if isinstance(outcome, Trial):
                self._loaded(outcome)
                return
            self._offered |= {outcome.option}
            dialog.offer_options(self._offered, self._sheets)
            dialog.show_problem(f"{outcome.cause} {outcome.remedy} below.")

        self.jobs.start(read, show, dialog.show_problem)

    def _loaded(self, trial: Trial) -> None:
        assert self.dialog is not None
        self._guessed = trial.channels
        try:
            trial = described(trial, decisions := replay(self._log.corrections))
        except InputError as error:
            self.dialog.show_problem(f"The saved corrections in {self._log.path.name} do not fit this file. {error}")
            return
        self._renamed, self._markers = decisions.renamed, trial.markers
        if decisions.has_times and self._options != self._log.read_options:
            trial = replace(trial, notes=(_READ_OTHERWISE, *trial.notes))
        # Only what the user changed carries over: on another sheet, a channel of the same name may have another unit.
        typed, self._before = _edits(self.dialog.table.channels, self._before), trial.channels
        channels = [_retyped(channel, typed.get(channel.name, {})) for channel in self._before]
        mapping, self._mapping = self._mapping, None
        try:
            edits = under_names(mapping.channels if mapping else {}, self._guessed, self._renamed)
            self.dialog.show_trial(trial, edit_channels(channels, edits))
        except InputError as error:
            self.dialog.show_trial(trial, channels)
            self.dialog.banner.say(f"The mapping does not fit this file. {error}")

    def _use_mapping(self, path: Path) -> None:
        assert self.dialog is not None
        with errors_to(self.dialog.banner.say):
            self._mapping = ChannelMapping.load(path)
            self._show_options(self._mapping.read_options)
            self._options = None
            self._read()

    def _save_mapping(self, path: Path) -> None:
        if self.dialog is None or self._options is None:
            return
        # A mapping is for other files, so it goes by the names that a file has.
        shown = {channel.name: channel for channel in self.dialog.table.channels}
        as_recorded = [
            shown[self._renamed.get(own.name, own.name)].model_copy(update={"name": own.name, "label": own.label})
            for own in self._guessed
        ]
        edits = _edits(as_recorded, self._guessed)
        with errors_to(self.dialog.banner.say):
            check_ending(path, _MAPPING)
            ChannelMapping(read_options=self._options, channels=edits).save(path)
            self.dialog.banner.say(f"Saved {path}.", "plain")

    def _finished(self, accepted: int) -> None:
        dialog, self.dialog = self.dialog, None
        self.jobs.cancel()
        if not accepted or dialog is None or self._options is None:
            return
        with errors_to(self._shell.tell):
            corrections = describing(outlined(self._before, self._markers), dialog.table.channels)
            log = ReviewLog(self._path)
            if self._options != log.read_options:
                log.set_read_options(self._options)
            for correction in corrections:
                log.add(correction)
            (self.import_requested.emit if accepted == dialog.ADDED else self._then)(self._path)


def _retyped(channel: Channel, changes: dict[str, Any]) -> Channel:
    try:
        return channel.edited(changes)
    except InputError:
        return channel


def _edits(after: Sequence[Channel], before: Sequence[Channel]) -> dict[str, dict[str, Any]]:
    pairs = zip(after, before, strict=False)
    return {new.name: changes for new, old in pairs if (changes := new.changes_from(old))}
