"""The Start screen's list of studies. Their progress is counted in the background, as a drive may be slow or gone."""

from pathlib import Path

from PySide6.QtCore import QObject

from ...acquisition.store import Study, days
from ...analysis.model import InputError, Progress, counted, each
from ...widgets.shell import Shell
from ...widgets.start.recent import RecentStudy
from ..studies.progress import progress_of
from .jobs import Jobs
from .preferences import Preferences
from .studies import Studies


class Recents(QObject):
    def __init__(self, shell: Shell, studies: Studies, preferences: Preferences) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._preferences = shell, studies, preferences
        self._jobs = Jobs(self)
        shell.step_changed.connect(self._refresh)
        shell.start.recent.removal_requested.connect(self._remove)
        self._refresh()

    def _remove(self, folder: str) -> None:
        self._preferences.forget(Path(folder))
        self._refresh()

    def _refresh(self) -> None:
        page, folders = self._shell.start, list(self._preferences.recent)
        if self._shell.step != "Start":
            self._jobs.cancel()
            return
        known = {study.folder: study for study in page.recent.studies}
        page.show_recent([known.get(folder) or RecentStudy(folder, Path(folder).name) for folder in folders])

        def work(progress: Progress) -> list[RecentStudy]:
            return [_described(Path(folder)) for folder in each(folders, progress, "Listing")]

        if folders and not self._studies.locked:
            self._jobs.start(work, page.show_recent, self._shell.tell)


def _described(folder: Path) -> RecentStudy:
    try:
        found = progress_of(Study.open(folder))
    except (InputError, OSError):
        return RecentStudy(str(folder), folder.name, "It cannot be opened. Is its drive connected?", is_lost=True)
    if not found.subjects:
        return RecentStudy(str(folder), folder.name, "No subjects yet")
    last = f", the last {days.in_words(found.last)}" if found.last and found.trials else ""
    return RecentStudy(
        str(folder),
        folder.name,
        summary=f"{counted(found.trials, 'trial')}{last}" if found.trials else "Nothing recorded yet",
        progress=f"{found.done} of {counted(found.subjects, 'subject')} done",
        share=found.done / found.subjects,
    )
