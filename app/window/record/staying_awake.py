"""Keeps the computer awake from the start of a trial until it is saved, and throughout a protocol."""

from PySide6.QtCore import QObject

from ....acquisition.live.wake_lock import WakeLock
from ....widgets.shell import Shell
from ..devices.sources import Sources
from ..jobs import every
from .guide import Guide
from .recording import Recording


class StayingAwake(QObject):
    def __init__(self, shell: Shell, sources: Sources, recording: Recording, guide: Guide) -> None:
        super().__init__(shell)
        self._shell, self._sources, self._recording, self._guide = shell, sources, recording, guide
        self._lock = WakeLock()
        every(200, self, self._follow)

    def close(self) -> None:
        self._lock.close()

    def _follow(self) -> None:
        runner, station = self._guide.runner, self._sources.station
        # Opening an unfinished session to review it brings its protocol back, paused and with no devices.
        in_protocol = runner is not None and runner.step is not None and (not runner.paused or station is not None)
        if self._recording.recorder is None and not in_protocol:
            self._lock.release()
            return
        self._lock.acquire()
        if station is not None and (warning := self._lock.warning(station)):
            self._shell.tell(warning, "warning")
