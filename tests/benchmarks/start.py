"""From the start of the process until its first window has been painted."""

import os
import subprocess
import sys
import time

from ergomyo.app.window.launch import has_display
from tests.benchmarks.measuring import figure

LEAVE_ONCE_PAINTED = """
import os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

def leave():
    (window,) = (each for each in QApplication.topLevelWidgets() if each.isVisible())
    while not window.windowHandle().isExposed():
        QApplication.processEvents()
    window.repaint()
    os._exit(0)

loop = QApplication.exec
QApplication.exec = lambda: (QTimer.singleShot(0, leave), loop())
"""
PLAIN = """
import pyqtgraph
app = QApplication([])
plot = pyqtgraph.PlotWidget()
plot.show()
QApplication.exec()
"""
OURS = "from ergomyo.app.cli import main; main([])"


def seconds(code):
    # An installed program has its bytecode, as the baseline's libraries do.
    screen = {"PYTHONDONTWRITEBYTECODE": ""} | ({} if has_display() else {"QT_QPA_PLATFORM": "offscreen"})
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", LEAVE_ONCE_PAINTED + code], env=os.environ | screen, check=True)
    return time.perf_counter() - began


def run(folder):
    plain, ours = map(min, zip(*((seconds(PLAIN), seconds(OURS)) for _ in range(7)), strict=True))
    print("Start, against PySide6 and pyqtgraph showing an empty plot")
    return figure(
        "to the first window", f"{ours / plain:.2f}× (target 2): {ours:.2f} against {plain:.2f} s", ours <= 2 * plain
    )
