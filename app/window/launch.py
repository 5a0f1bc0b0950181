"""Start Qt and run the window."""

import gc
import importlib
import itertools
import logging
import math
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ...acquisition.live.interrupts import deferring_interrupts, ending_like_ctrl_c, only_ctrl_c
from ...analysis.model import InputError
from ..error_log import explained, log_errors_to_file

if TYPE_CHECKING:
    from .main_window import MainWindow

WIDE_PX = 1600
"""From this width on, Review starts with the study tree beside it. A narrower screen is filled."""

_log = logging.getLogger(__name__)


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM"):
        return os.environ["QT_QPA_PLATFORM"] != "offscreen"
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def run_window(target: Path | None) -> None:
    if not has_display() and not os.environ.get("QT_QPA_PLATFORM"):
        raise InputError("There is no display for the window. 'ergomyo --help' lists the commands that need none.")
    _run(lambda window: window.open(target) if target else None)


def run_demo(screenshots: Path | None) -> None:
    if screenshots is None and has_display():
        _run(lambda window: window.open_demo())
        return
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        print("There is no display, so the demo runs off screen.", flush=True)
    folder = (screenshots or Path("screenshots")).absolute()
    # The tour neither shows nor changes the user's own studies and preferences.
    with tempfile.TemporaryDirectory(prefix="ergomyo-", ignore_cleanup_errors=True) as scratch:
        os.environ["ERGOMYO_HOME"] = scratch
        window = make_window()
        from .tour import take_tour

        try:
            count = take_tour(window, folder)
        finally:
            dispose(window)
    print(f"Saved {count} screenshots in {folder}")


def make_window() -> "MainWindow":
    # Python collects garbage in whichever thread happens to allocate, and a Qt object freed outside the
    # window's thread can crash the process, recording and all. So only a timer in that thread collects.
    gc.disable()
    # Once PySide6 is loaded it reads the source of every module that is imported, so the bulk goes first.
    for bulk in ("..api", "..studies.findings"):
        importlib.import_module(bulk, __package__)
    try:
        from PySide6.QtCore import Qt, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        remedy = (
            "On Debian and Ubuntu: sudo apt-get install libegl1 libgl1 libxkbcommon0 libdbus-1-3 libfontconfig1 "
            "libglib2.0-0 libxcb-cursor0"
            if sys.platform == "linux"
            else "Install ergomyo again."
        )
        raise InputError(f"Qt cannot start: {error}. {remedy}") from error
    if QApplication.instance() is None:
        # The off-screen platform complains at every resize about something that has no effect there.
        qInstallMessageHandler(
            lambda _, __, text: None if "propagateSizeHints" in text else print(text, file=sys.stderr)
        )
        QApplication(["ergomyo"])
    from ...widgets.controls.icons import program_icon
    from .jobs import every
    from .main_window import MainWindow

    QApplication.setWindowIcon(program_icon())
    window = MainWindow()
    room = window.screen().availableGeometry()
    window.resize(min(room.width(), 1720), min(room.height() - 30, 980))
    window.shell.review.tree_button.setChecked(window.width() >= WIDE_PX)
    if room.width() < WIDE_PX and has_display():
        window.setWindowState(Qt.WindowState.WindowMaximized)
    window.show()

    gc.freeze()
    turns = itertools.count(1)
    # A full collection costs several frames, so most look only at young objects.
    every(1000, window, lambda: gc.collect(1 if next(turns) % 30 else 2))
    # The window takes the interpreter back from a busy thread hundreds of times a frame, and waits this long for it.
    sys.setswitchinterval(0.0005)
    return window


def show_errors(window: "MainWindow") -> None:
    """Log what nothing else has caught, and say so. An error that recurs with every frame is told once a minute."""
    from PySide6.QtCore import QTimer

    log_errors_to_file()
    told: dict[str, float] = {}

    def tell(error: BaseException | None) -> None:
        if error is not None and time.monotonic() - told.get(key := repr(error)[-80:], -math.inf) > 60:
            told[key], message = time.monotonic(), explained(error, _log)
            # Later, in the window's thread: this may be another one, or the middle of painting.
            QTimer.singleShot(0, window, lambda: window.shell.tell(message))

    sys.excepthook = lambda kind, error, trace: tell(error)
    threading.excepthook = lambda failure: tell(failure.exc_value)


def _run(begin: Callable[["MainWindow"], object]) -> None:
    window = make_window()
    show_errors(window)
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from .jobs import Jobs, every

    def heed() -> None:
        """Ctrl-C is like the close button, which asks during a trial. Any other request saves and quits."""
        if not only_ctrl_c(interrupts):
            QApplication.exit()
        elif interrupts:
            interrupts.pop(0)
            window.close()

    with ending_like_ctrl_c(), deferring_interrupts() as interrupts:
        every(100, window, heed)
        # When Windows logs off or shuts down, the process may end before `exec` returns.
        application = QApplication.instance()
        assert application is not None
        application.aboutToQuit.connect(window.studies.save)
        application.aboutToQuit.connect(window.shut_down)
        begin(window)
        QTimer.singleShot(300, window, lambda: Jobs(window).start(_load_the_rest, lambda _: None, window.shell.tell))
        QApplication.exec()
        dispose(window)


def _load_the_rest(_: object) -> object:
    """While the user looks at the first screen, so that the first analysis need not wait for it."""
    from ...analysis.signals import sci

    return sci.signal


def dispose(window: "MainWindow") -> None:
    """Left to Python's exit, plots are destroyed in any order, which can crash the process."""
    from PySide6.QtCore import QCoreApplication, QEvent

    window.shut_down()
    gc.collect()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
