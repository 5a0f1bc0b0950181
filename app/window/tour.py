"""Walk through every screen of the demo and save a picture of each."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from ...acquisition.store import explaining
from ...analysis.model import InputError
from .main_window import MainWindow

PATIENCE_S = 120
_PANELS = {
    "ROWER": ("Traces", "Cycles", "Profiles", "Onsets", "Bilateral", "Knee", "FES plan", "Wavelets", "Quality"),
    "FATIGUE": ("Fatigue", "Synergies", "Trends"),
    "PARETIC": ("Pedalling",),
    "FES": ("MMG fatigue",),
}


def take_tour(window: MainWindow, folder: Path) -> int:
    """Returns the number of pictures."""
    with explaining(f"Cannot create {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
    shell, recording = window.shell, window.recording
    taken: list[Path] = []

    def shoot(name: str) -> None:
        _wait(lambda: not window.is_busy)
        QApplication.processEvents()
        taken.append(folder / f"{len(taken) + 1:02}-{name}.png")
        if not window.grab().save(str(taken[-1])):
            raise InputError(f"Cannot write {taken[-1]}. Choose another folder.")

    window.showNormal()
    window.resize(1366, 768)
    shell.review.tree_button.setChecked(False)
    window.sources.speed = 3.0
    shoot("start")
    window.open_demo()
    _wait(lambda: window.sources.monitor is not None)
    shell.go_to("Subject")
    window.activateWindow()
    shell.subject.form.fields["thigh_m"].setFocus()
    shoot("subject")
    shell.subject.form.show_poses()
    shoot("knee-poses")
    shell.subject.form.tabs.setCurrentIndex(0)
    shell.go_to("Devices")
    _wait(lambda: bool(shell.devices.channels.statuses))
    shoot("devices")

    shell.go_to("Record")
    shell.record.record_button.click()
    _wait(lambda: recording.recorder is not None and recording.recorder.seconds > 7)
    shell.record.marker_button.click()
    _wait(lambda: recording.recorder is not None and recording.recorder.seconds > 11)
    shoot("record")
    shell.record.record_button.click()
    _wait(lambda: recording.recorder is None)

    window.sources.connect_rig(None)
    assert window.studies.study is not None
    for code, titles in _PANELS.items():
        window.review.open(next(window.studies.study.path.glob(f"{code}/*/02-*.h5")))
        _wait(lambda: not window.is_busy)
        for title in titles:
            shell.review.tabs.setCurrentWidget(shell.review.panels[title])
            _wait(lambda: shell.review.panel.result is not None)
            shoot(f"review-{title.lower().replace(' ', '-')}")
    shell.go_to("Study")
    _wait(lambda: not window.is_busy)
    shell.study.analyse_button.click()
    shoot("study-trials")
    for index in (1, 2, 5):
        shell.study.tabs.setCurrentIndex(index)
        shoot(f"study-{shell.study.tab.lower().replace(' ', '-')}")
    return len(taken)


def _wait(until: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while True:
        loop = QEventLoop()
        QTimer.singleShot(80, loop.quit)
        loop.exec()
        if until():
            return
        if time.monotonic() > deadline:
            raise InputError(f"The demo stalled for {PATIENCE_S} s. Run 'ergomyo demo' on a screen to see why.")
