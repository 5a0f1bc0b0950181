"""The menu bar."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QKeySequence

from ...resources import VERSION
from ...widgets.shell import KeysDialog, Shell
from ..error_log import log_path
from .dialogs import ask_file

if TYPE_CHECKING:
    from .main_window import MainWindow


def add_menus(window: "MainWindow", dark: bool) -> None:
    start, bar = window.shell.start, window.menuBar()
    file = bar.addMenu("&File")
    file.addAction("Open a &recording…", QKeySequence.StandardKey.Open, start.file_requested.emit)
    file.addAction("Open a &study…", QKeySequence("Ctrl+Shift+O"), start.study_requested.emit)
    file.addSeparator()
    file.addAction("&Import a folder into the session…", window.transfers.import_folder)
    file.addAction("&Align a second file to this trial…", window.transfers.align)
    lists = ["Tables (*.csv *.tsv *.txt *.xlsx)", "All files (*)"]
    file.addAction("Import a list of s&ubjects…", lambda: ask_file(window, "Subjects", lists, window.studies.add_list))
    file.addSeparator()
    file.addAction("&Export this trial…", QKeySequence("Ctrl+E"), window.transfers.export)
    file.addAction("Save all its results for E&xcel…", window.transfers.save_results)
    share = file.addAction("Share &live values on the network (LSL)")
    share.setCheckable(True)
    share.triggered.connect(window.feedback.share)
    file.addSeparator()
    file.addAction("&Verify the study's files", window.verifying.verify_study)
    file.addAction("Verify a &folder, such as a backup…", window.verifying.verify_folder)
    file.addSeparator()
    file.addAction("&Quit", QKeySequence("Ctrl+Q"), window.close)
    report = bar.addMenu("&Report")
    report.addAction("On this &trial…", QKeySequence("Ctrl+P"), lambda: window.publishing.report("trial"))
    report.addAction("On this &session…", lambda: window.publishing.report("session"))
    report.addAction("On this s&ubject, over time…", lambda: window.publishing.report("subject"))
    report.addAction("On the &whole study…", lambda: window.publishing.report("study"))
    theme = bar.addMenu("&View").addAction("&Dark theme")
    theme.setCheckable(True)
    theme.setChecked(dark)
    theme.triggered.connect(window.set_dark)
    help_menu = bar.addMenu("&Help")
    help_menu.addAction("&Keys", QKeySequence("F1"), lambda: KeysDialog(window).show())
    help_menu.addAction("Open the error &log", lambda: _open_log(window.shell))
    about = f"ergomyo {VERSION}. For research: it is not a medical device, and it controls no stimulator."
    help_menu.addAction("&About", lambda: window.shell.tell(about, "plain"))


def _open_log(shell: Shell) -> None:
    if not log_path().exists():
        shell.tell("No error has been logged.", "plain")
    elif not QDesktopServices.openUrl(QUrl.fromLocalFile(log_path())):
        shell.tell(f"The log is {log_path()}.", "plain")
