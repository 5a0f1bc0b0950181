"""The real window, for benchmarks."""

import os
import time

from PySide6.QtCore import QEventLoop, QTimer

from ergomyo.acquisition.recording.journal import Journal
from ergomyo.acquisition.store.streams import Block
from ergomyo.acquisition.store.study import Sheet, Study
from ergomyo.analysis.model.measurements import EXAMPLE_SUBJECT
from ergomyo.app.window.launch import has_display, make_window

SIZE = (1600, 900)


def spin(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait(until, most_s=120):
    deadline = time.monotonic() + most_s
    while not until():
        assert time.monotonic() < deadline, "the window did not get there"
        spin(0.002)


def new_window():
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    window = make_window()
    window.resize(*SIZE)
    return window


def ready_to_record(window, folder, rig):
    """With a subject, and signals flowing."""
    if not (folder / "study.json").exists():
        subject = Study.create(folder).add_subject("S")
        for owner in (subject, subject.add_session("one")):
            owner.save(Sheet(measurements=EXAMPLE_SUBJECT))
    window.open(folder)
    window.sources.connect_rig(rig)
    wait(lambda: not window.is_busy and window.sources.monitor is not None)
    window.shell.go_to("Record")


def start_trial(window):
    window.recording.planner = lambda plan: plan
    window.recording.start()
    assert window.recording.running, window.shell.alarm.message.text()
    return window.recording.recorder


def stop_trial(window):
    window.recording.stop()
    wait(lambda: window.recording.recorder is None)


class JournalLag:
    """The longest from a block's arrival until the system has it: what a kill would cost, or a device buffer."""

    def __init__(self, clock):
        self.worst_s, self._clock, self._append = 0.0, clock, Journal.append

    def __enter__(self):
        def append(journal, records):
            self._append(journal, records)
            ages_s = (self._clock.now_s() - record.arrival_s for record in records if isinstance(record, Block))
            self.worst_s = max((self.worst_s, *ages_s))

        Journal.append = append
        return self

    def __exit__(self, *_):
        Journal.append = self._append
