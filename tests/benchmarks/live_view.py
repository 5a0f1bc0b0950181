"""Frames a second of the real window while it records the simulated rig, beside plain pyqtgraph curves."""

import os
import time

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QApplication

from ergomyo.app import api
from ergomyo.app.window.launch import has_display, make_window

SECONDS = 30
SIZE = (1600, 900)


class Paints(QObject):
    def __init__(self, widget):
        super().__init__(widget)
        self.times = []
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self.times.append(time.perf_counter())
        return False


def spin(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def measure(widget, seconds):
    """Frames a second, the longest wait for a frame, and the window thread's CPU time a frame, both in ms."""
    paints, began = Paints(widget), time.thread_time()
    spin(seconds)
    waits = np.diff(paints.times)
    return 1 / waits.mean(), 1000 * waits.max(), 1000 * (time.thread_time() - began) / len(paints.times)


def baseline(path):
    """The same recording's muscle channels, scrolled as curves with pyqtgraph's own peak downsampling."""
    names = [c["channel"] for c in api.info(path)["channels"] if c["kind"] in ("emg", "mmg")]
    signals = [api.samples(path, name) for name in names]
    plot = pg.PlotWidget()
    plot.resize(*SIZE)
    plot.setDownsampling(auto=True, mode="peak")
    plot.setRange(xRange=(0, 10), yRange=(-1, len(names)))
    curves = [plot.plot() for _ in names]
    began = time.perf_counter()

    def scroll():
        now = time.perf_counter() - began
        for lane, (curve, (times, values)) in enumerate(zip(curves, signals, strict=True)):
            first, stop = np.searchsorted(times, (now, now + 10))
            curve.setData(times[first:stop] - now, lane + values[first:stop] * scales[lane])

    scales = [0.5 / np.abs(values).max() for _, values in signals]
    timer = QTimer(plot, interval=25, timeout=scroll)
    plot.show()
    timer.start()
    figures = measure(plot.viewport(), 10)
    timer.stop()
    plot.close()
    return figures


def run(folder):
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    window = make_window()
    window.resize(*SIZE)
    window.open_demo(folder)
    while window.sources.monitor is None:
        spin(0.1)
    spin(10)
    began = time.perf_counter()
    window.recording.start()
    path = window.recording.recorder.path
    rate, worst, cpu = measure(window.shell.record.muscles, SECONDS)
    elapsed = time.perf_counter() - began
    window.recording.stop()
    while window.recording.recorder is not None:
        spin(0.1)
    size = f"{window.width()} × {window.height()}"
    window.close()

    described = api.info(path)
    missing = sum(channel["missing"] for channel in described["channels"])
    short_s = elapsed - min(channel["samples"] / channel["rate_hz"] for channel in described["channels"])
    plain_rate, _, plain_cpu = baseline(path)
    print(f"Live view: 21 channels, 10 s window, {size} on {QApplication.platformName()}, recording for {SECONDS} s")
    print(f"  frames/s          {rate:6.1f}   target 30; baseline {plain_rate:.1f}; longest wait {worst:.0f} ms")
    print(f"  CPU ms a frame    {cpu:6.1f}   baseline {plain_cpu:.1f}; ratio {plain_cpu / cpu:.1f}")
    print(f"  samples missing   {missing:6}   target 0; the file is {short_s:+.3f} s shorter than the wall clock")
    return rate >= 30 and missing == 0 and short_s < 0.1
