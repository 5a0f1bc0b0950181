"""Keeps the computer from going to sleep in the middle of a session."""

import logging
import threading

from .station import Station

WARNING = "The computer could not be kept awake. Turn off automatic sleep in its power settings while you record."

_log = logging.getLogger(__name__)


class WakeLock:
    """Asks the system in a thread of its own, so that a slow or failing answer never holds up a recording."""

    def __init__(self) -> None:
        self._failed = self._warned = False
        self._release: threading.Event | None = None
        self._threads: list[threading.Thread] = []

    def acquire(self) -> None:
        if self._release is None:
            self._release = threading.Event()
            thread = threading.Thread(target=self._hold, args=(self._release,), name="awake", daemon=True)
            self._threads = [*(each for each in self._threads if each.is_alive()), thread]
            thread.start()

    def release(self) -> None:
        if self._release is not None:
            self._release.set()
            self._release = None

    def close(self) -> None:
        self.release()
        for thread in self._threads:
            # A system that never answers must not keep the program from ending, which frees the lock too.
            thread.join(2)

    def warning(self, station: Station) -> str:
        """Given once if the lock could not be had; not for a simulation or a replay, which can be run again."""
        if not self._failed or self._warned or all(link.device.stands_in for link in station.links):
            return ""
        self._warned = True
        return WARNING

    def _hold(self, release: threading.Event) -> None:
        try:
            from wakepy import keep

            # The screen stays on too: the subject may be watching it, and many laptops sleep when it goes off.
            with keep.presenting(on_fail="error"):
                release.wait()
        except Exception as error:
            _log.info("Cannot keep the computer awake: %s", error)
            self._failed = True
