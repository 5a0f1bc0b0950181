"""A click, through whatever the system has to play it: Qt's own audio is not in the Essentials wheel."""

import shutil
import sys
import wave
from contextlib import suppress
from pathlib import Path

import numpy as np
from PySide6.QtCore import QProcess
from PySide6.QtWidgets import QApplication

from ....acquisition.store import user_folder

_PLAYERS = ("afplay", "pw-play", "paplay", "aplay")
_RATE_HZ = 22050


def _click_file() -> Path:
    path = user_folder() / "click.wav"
    if not path.exists():
        times = np.arange(round(0.06 * _RATE_HZ)) / _RATE_HZ
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file, wave.open(file, "wb") as sound:
            sound.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
            sound.writeframes(
                (25_000 * np.sin(2 * np.pi * 1200 * times) * np.exp(-times / 0.015)).astype("<i2").tobytes()
            )
    return path


def click() -> None:
    """Returns at once."""
    try:
        path = str(_click_file())
    except OSError:
        QApplication.beep()
        return
    if sys.platform == "win32":
        import winsound

        # Raised where there is no sound device.
        with suppress(RuntimeError):
            winsound.PlaySound(path, winsound.SND_FILENAME | winsound.SND_ASYNC)
    elif player := next(filter(None, map(shutil.which, _PLAYERS)), None):
        process = QProcess()
        process.setProgram(player)
        process.setArguments([path])
        process.setStandardErrorFile(QProcess.nullDevice())
        process.startDetached()
    else:
        QApplication.beep()
