"""Fills the settings' lists with the study's trials and the trial's events, and takes any other file."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject

from ....acquisition.importers.named_files import NamedFiles
from ....acquisition.store import Study
from ....acquisition.store.storage import visible
from ....analysis.model import Kind
from ....analysis.signals.stimulation.stimuli import DETECT
from ....widgets.controls.model_form import ModelForm
from ....widgets.shell import Shell
from ..dialogs import RECORDINGS, ask_file
from ..studies import Studies
from .captions import full_title
from .other_trials import other_trials
from .review import Review

_TABLES = ("events_file", "other_events_file")
MOST_EVENTS = 200


class SettingChoices(QObject):
    def __init__(self, shell: Shell, studies: Studies, review: Review) -> None:
        super().__init__(shell)
        self._shell, self._page, self._studies, self._review = shell, shell.review, studies, review
        self._page.settings_opened.connect(self._offer)
        self._page.settings.file_requested.connect(self._browse)
        review.result_shown.connect(self._offer)

    def use_file(self, trial: Path | None, key: str, path: Path) -> None:
        """Unless another trial has been opened meanwhile."""
        if trial is not None and trial == self._review.path:
            self._page.settings.files[key].take(NamedFiles(trial.parent).name_of(path))
            self._page.settings_applied.emit()

    def _offer(self) -> None:
        form, path, result = self._page.settings, self._review.path, self._review.result
        if self._page.drawer.isHidden() or path is None or result is None:
            return
        offer_files(form, path, self._studies.study, self._review.opened, NamedFiles(path.parent).name_of)
        markers = list(dict.fromkeys(marker.text for marker in result.trial.markers if marker.text))[:MOST_EVENTS]
        channels = sorted(result.trial.channels, key=lambda channel: channel.kind is not Kind.TRIGGER)
        switches = [channel.name for channel in channels if channel.kind in (Kind.TRIGGER, Kind.OTHER, Kind.FORCE)]
        for key, box in form.events.items():
            box.offer([*([DETECT] if key == "stimuli" else []), *markers, *switches[:MOST_EVENTS]])

    def _browse(self, key: str) -> None:
        trial = self._review.path
        ask_file(self._shell, "Choose a file", filters_for(key), lambda path: self.use_file(trial, key, path))


def filters_for(key: str) -> list[str]:
    if key in _TABLES:
        return ["Tables (*.csv *.tsv *.txt)", "All files (*)"]
    return ["References (*.json)"] if key == "reference_file" else RECORDINGS


def offer_files(
    form: ModelForm, trial: Path | None, study: Study | None, opened: list[Path], name_of: Callable[[Path], str]
) -> None:
    """Recordings from the study, references from its top folder, and tables of events from beside the trial."""
    recordings = {
        name_of(path): full_title(path, trial.parent if trial else None)
        for paths in other_trials(trial, study, opened).values()
        for path in paths
    }
    sheets = ("study.json", "machine.json")
    references = [path for path in visible(study.path, "*.json") if path.name not in sheets] if study else []
    tables = (
        [path for ending in ("csv", "tsv", "txt") for path in visible(trial.parent, f"*.{ending}")] if trial else []
    )
    for key, box in form.files.items():
        files = references if key == "reference_file" else tables if key in _TABLES else None
        box.offer(
            recordings if files is None else {name_of(path): path.name for path in sorted(files) if path != trial}
        )
