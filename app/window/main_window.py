"""The window: it makes the views and the controllers, and joins them."""

from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow

from ...acquisition.store import is_in_use, journal_of, journals_of, recording_of, user_folder
from ...acquisition.store.review_log import bring_corrections_home
from ...acquisition.store.trial.recognising import is_finished, is_recording
from ...analysis.model import errors_to
from ...widgets.controls.theming import apply_theme
from ...widgets.shell import Shell
from ..studies.demo_study import demo_study
from .devices.rigs import Rigs
from .devices.sources import Sources
from .dialogs import RECORDINGS, ask_file, ask_folder, confirm
from .jobs import Jobs
from .knee_poses import KneePoses
from .menus import add_menus
from .preferences import Preferences
from .recents import Recents
from .record.checks import Checks
from .record.feedback import Feedback
from .record.guide import Guide
from .record.maxima import Maxima
from .record.recording import Recording
from .record.staying_awake import StayingAwake
from .recoveries import Recoveries
from .remeasuring import Remeasuring
from .review.copies import Copies
from .review.overlays import Overlays
from .review.previews import Previews
from .review.review import Review
from .review.selections import Selections
from .review.tools import ReviewTools
from .review.transfers import Transfers
from .saving_figures import FigureSaver
from .studies import Studies
from .study.groups import Groups
from .study.publishing import Publishing
from .study.verifying import Verifying
from .tree.catalogue import Catalogue
from .tree.listing import Listing
from .tree.mending import Mending
from .whereabouts import Whereabouts


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("ergomyo")
        self.setAcceptDrops(True)
        self.preferences = preferences = Preferences.load()
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        dark = system_is_dark if preferences.dark is None else preferences.dark
        apply_theme(self, dark)
        self.shell = shell = Shell()
        self.setCentralWidget(shell)
        self.studies = Studies(shell, preferences)
        self.catalogue = Catalogue(shell, self.studies)
        self.sources = Sources(shell, self.studies)
        self.rigs = Rigs(shell, self.studies, self.sources)
        self.knee_poses = KneePoses(shell, self.studies, self.sources)
        self.recording = Recording(shell, self.studies, self.sources)
        self.checks = Checks(shell, self.studies, self.sources, self.recording)
        self.guide = Guide(shell, self.studies, self.sources, self.recording, self.checks)
        self.maxima = Maxima(shell, self.studies, self.sources, self.recording, self.guide)
        self.staying_awake = StayingAwake(shell, self.sources, self.recording, self.guide)
        self.feedback = Feedback(shell, self.sources, self.recording)
        self.figures = FigureSaver(shell)
        self.previews = Previews(shell)
        self.review = Review(shell, self.studies, self.previews)
        self.review_tools = ReviewTools(shell, self.studies, self.review, self.figures)
        self.remeasuring = Remeasuring(shell, self.studies, self.review)
        self.selections = Selections(shell)
        self.overlays = Overlays(shell, self.studies, self.review)
        self.copies = Copies(shell, self.studies, self.review)
        self.transfers = Transfers(shell, self.studies, self.previews, self.review)
        self.groups = Groups(shell, self.studies, self.review)
        self.publishing = Publishing(shell, self.studies, self.review, self.groups, figures=self.figures)
        self.listing = Listing(shell, self.studies, self.catalogue, self.review)
        self.mending = Mending(shell, self.studies, self.catalogue)
        self.whereabouts = Whereabouts(shell, self.studies, self.catalogue, sources=self.sources, rigs=self.rigs)
        self.recents = Recents(shell, self.studies, preferences)
        self.recoveries = Recoveries(shell, preferences)
        self.verifying = Verifying(shell, self.studies)
        self.jobs = Jobs(self)
        self.jobs.progressed.connect(lambda share, step: shell.tell(f"{step}: {share:.0%}", "plain"))
        self._close_when_saved = self._close_regardless = self._is_shut_down = False

        self.recording.saved.connect(self.catalogue.take_in)
        self.catalogue.assessed.connect(self.checks.tell_verdict)
        self.checks.decided.connect(self.catalogue.refresh)
        self.recording.saved.connect(self.mending.adopt_baseline)
        self.review.result_shown.connect(lambda: self.whereabouts.note_reviewed(self.review.path))
        self.review.result_shown.connect(self.catalogue.refresh)
        for reading in (self.review.jobs, self.groups.jobs):
            self.studies.files_changing.connect(reading.cancel)
        self.recording.saved.connect(self.review.refresh_list)
        self.recording.review_requested.connect(self.review.open)
        self.recording.ended.connect(lambda: self._close_when_saved and self.close())
        self.review_tools.plan_previewed.connect(self.feedback.preview)
        self.recoveries.recovered.connect(self._show_recovered)
        self.studies.study_opened.connect(self.recoveries.offer)
        shell.devices.replay_requested.connect(lambda: ask_file(self, "Replay a file", RECORDINGS, self.replay))
        start = shell.start
        start.study_requested.connect(lambda: ask_folder(self, "Open a study", self.studies.open))
        start.file_requested.connect(lambda: ask_file(self, "Open a recording", RECORDINGS, self.open))
        start.folder_requested.connect(lambda: ask_folder(self, "Folder", lambda path: start.folder.setText(str(path))))
        start.demo_requested.connect(self.open_demo)
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        start.folder.setText(documents or str(Path.home()))
        add_menus(self, dark)
        start.name.setFocus()
        self.recoveries.offer()

    def open(self, path: Path) -> None:
        """A study, a recording, its journal, or another program's file."""
        given, path = path, recording_of(path)
        self.previews.dismiss()
        with errors_to(self.shell.tell):
            if path.is_dir() or path.name == "study.json":
                self.studies.open(path if path.is_dir() else path.parent)
            elif journals_of(path) and not is_in_use(journal_of(path)) and (given != path or not is_finished(path)):
                self.recoveries.offer(path)
            elif is_recording(path):
                self.review.open(path)
            else:
                self.previews.show(path, "Review", self.review.open)

    def replay(self, path: Path) -> None:
        self.previews.show(path, "Replay", self.rigs.replay)

    def open_demo(self, folder: Path | None = None) -> None:
        def opened(study: Path) -> None:
            self.studies.open(study)
            self.shell.go_to("Record")

        self.jobs.start(lambda progress: demo_study(folder or user_folder(), progress), opened, self.shell.tell)

    @property
    def is_busy(self) -> bool:
        return self.sources.is_connecting or any(jobs.busy for jobs in self.findChildren(Jobs))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.open(next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.studies.save()
        recording = self.recording
        if self._close_regardless or (recording.recorder is None and not self.studies.sheets.unsaved):
            self.shut_down()
            return
        event.ignore()
        if recording.running:
            confirm(self, "A trial is being recorded.", "Keep recording", "Stop, save and close", self._stop_and_close)
        elif recording.jobs.busy:
            self._close_when_saved = True
        else:
            lost = "Part of the last trial" if recording.recorder else "Some of what you typed"
            confirm(
                self, f"{lost} could not be saved, and is lost if you close.", "Stay", "Close anyway", self._give_up
            )

    def shut_down(self) -> None:
        """Stop every thread, saving any trial that can be saved."""
        for timer in self.findChildren(QTimer):
            timer.stop()
        self.guide.display.close()
        self.feedback.share(False)
        if not self._is_shut_down:
            self._is_shut_down = True
            self.recording.close()
        bring_corrections_home()
        self.staying_awake.close()
        self.sources.close()
        for jobs in self.findChildren(Jobs):
            jobs.close()

    def _show_recovered(self, trial: Path) -> None:
        """In its own study and session, which is where the experimenter was."""
        if (trial.parent / ".." / ".." / "study.json").is_file() and not self.studies.locked:
            self.studies.open_folder(trial.absolute().parent)
        self.studies.files_changed.emit({})
        self.review.open(trial)

    def _stop_and_close(self) -> None:
        self._close_when_saved = True
        self.recording.stop()
        QTimer.singleShot(0, self, self.close)

    def _give_up(self) -> None:
        self._close_regardless = True
        QTimer.singleShot(0, self, self.close)

    def set_dark(self, dark: bool) -> None:
        apply_theme(self, dark)
        self.preferences.dark = dark
        self.preferences.save()
