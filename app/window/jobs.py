"""Slow work, off the window's thread, and recurring work on it."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer, Signal

from ...analysis.model import Cancelled, Progress
from ...widgets.shell import Shell
from ..error_log import explained

Outcome = TypeVar("Outcome")

_log = logging.getLogger(__name__)


def every(interval_ms: int, parent: QObject, action: Callable[[], object]) -> QTimer:
    timer = QTimer(parent, interval=interval_ms)
    timer.timeout.connect(action)
    timer.start()
    return timer


class Jobs(QObject):
    """Runs one job at a time. The newest request wins: older ones are cancelled and their results dropped."""

    progressed = Signal(float, str)
    busy_changed = Signal(bool)
    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "job")
        self._stop: threading.Event | None = None
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._stop is not None

    def start(
        self,
        work: Callable[[Progress], Outcome],
        done: Callable[[Outcome], object],
        failed: Callable[[str], object],
        dropped: Callable[[Outcome], object] = lambda outcome: None,
    ) -> None:
        """`work` runs in the background and the other three in the window's thread."""
        if self._stop is not None:
            self._stop.set()
        stop = self._stop = threading.Event()

        def progress(share: float, step: str) -> None:
            if stop.is_set():
                raise Cancelled
            self._posted.emit(lambda: None if stop.is_set() else self.progressed.emit(share, step))

        def run() -> None:
            try:
                progress(0, "Starting")
                outcome = work(progress)
                self._posted.emit(lambda: done(outcome) if self._finish(stop) else dropped(outcome))
            except Cancelled:
                pass
            except Exception as error:
                message = explained(error, _log)
                self._posted.emit(lambda: self._finish(stop) and failed(message))

        self._pool.submit(run)
        self.busy_changed.emit(True)

    def tell_progress(self, shell: Shell) -> None:
        """From now on, as the shell's message, with a button that cancels."""

        def cancel() -> None:
            self.cancel()
            shell.notice.clear()

        self.progressed.connect(lambda share, step: shell.tell(f"{step}: {share:.0%}", "plain", {"Cancel": cancel}))

    def cancel(self) -> None:
        if (stop := self._stop) is not None:
            self._finish(stop)
            stop.set()

    def close(self) -> None:
        self.cancel()
        self._pool.shutdown()
        QCoreApplication.sendPostedEvents(self, QEvent.Type.MetaCall)

    def _finish(self, stop: threading.Event) -> bool:
        """Whether the job is still the wanted one."""
        if stop is not self._stop:
            return False
        self._stop = None
        self.busy_changed.emit(False)
        return True

    def _call(self, action: Callable[[], object]) -> None:
        action()
