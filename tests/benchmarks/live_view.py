"""The real window while it records, beside plain pyqtgraph curves. CPU is all that the window's thread uses."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.app.window.launch import dispose
from tests.benchmarks.measuring import figure
from tests.benchmarks.screen import SIZE, JournalLag, new_window, ready_to_record, spin, start_trial, stop_trial
from tests.emulators import many_channels
from tests.pixels import rgb

SECONDS = 20


class Paints(QObject):
    """When each frame was on the screen: Qt has flushed it by the time that the next event is handled."""

    def __init__(self, widget, state):
        super().__init__(widget)
        self.frames, self._state = [], state
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            state = self._state()
            QTimer.singleShot(0, self, lambda: self.frames.append((time.perf_counter(), state)))
        return False


def measure(widget, seconds, state=lambda: 0):
    """Frames a second, CPU ms a frame, and (frames, 2) of time and state."""
    paints, began = Paints(widget, state), time.thread_time()
    spin(seconds)
    widget.removeEventFilter(paints)
    return (
        len(paints.frames) / seconds,
        1000 * (time.thread_time() - began) / len(paints.frames),
        np.array(paints.frames),
    )


def baseline(channels):
    """The same samples, scrolled as curves with pyqtgraph's own peak downsampling."""
    rows = np.tile(many_channels.loop(channels).T, 3)
    rows = 0.5 * rows / np.abs(rows).max(axis=1, keepdims=True) + np.arange(channels)[:, None]
    plot, times = pg.PlotWidget(), np.arange(many_channels.LOOP) / 2048
    plot.resize(*SIZE)
    plot.setDownsampling(auto=True, mode="peak")
    plot.setRange(xRange=(0, 10), yRange=(-1, channels))
    curves, began = [plot.plot() for _ in rows], time.perf_counter()

    def scroll():
        first = round(2048 * (time.perf_counter() - began)) % len(times)
        for curve, values in zip(curves, rows, strict=True):
            curve.setData(times, values[first : first + len(times)])

    timer = QTimer(plot, interval=15, timeout=scroll)
    plot.show()
    timer.start()
    figures = measure(plot.viewport(), 6)
    timer.stop()
    plot.close()
    return figures[:2]


def recorded(folder, channels):
    """Frames a second, CPU ms a frame, each sample's delay to its pixel in ms, and whether all is right."""
    window = new_window()
    ready_to_record(window, folder / "live", many_channels.rig(channels))
    spin(10)
    view, station = window.shell.record.muscles, window.sources.station
    recorder, began = start_trial(window), time.perf_counter()
    with JournalLag(station.clock) as lag:
        rate, cpu, frames = measure(view, SECONDS, lambda: view.lanes[0].end * 10 / len(view.lanes[0].low))
    elapsed = time.perf_counter() - began
    # The amplifier hands over 16 samples at a time, at known moments.
    zero = time.perf_counter() - station.clock.now_s() + station.links[0].device.began_s
    arrivals = np.arange(np.ceil(128 * frames[0, 1]) + 1, np.floor(128 * frames[-1, 1])) / 128
    delays = 1000 * (frames[np.searchsorted(frames[:, 1], arrivals), 0] - zero - arrivals)
    stop_trial(window)

    scrolled = rgb(view.grab().toImage())
    view._drawn = None
    view.show_lanes(view.lanes)
    # A fresh picture's first column has no neighbour to meet.
    differing = np.flatnonzero((scrolled != rgb(view.grab().toImage())).any(axis=(0, 2)))
    is_same = len(differing) <= view.devicePixelRatioF()
    dispose(window)
    signals = read_trial(recorder.path).signals
    is_whole = many_channels.is_unbroken(signals[-1].raw, signals[0].raw, channels) and signals[0].end_s > elapsed - 0.2
    return rate, cpu, delays, lag.worst_s, is_same and is_whole


def at_double_scale(folder):
    """In a process of its own, because Qt's scale is set once."""
    command = [sys.executable, "-m", "tests.benchmarks.live_view", str(folder)]
    ran = subprocess.run(command, env={**os.environ, "QT_SCALE_FACTOR": "2"}, stdout=subprocess.PIPE, check=True)
    rate, cpu, is_right = json.loads(ran.stdout.splitlines()[-1])
    print("Live view: 18 channels, 10 s window, 1600 × 900 at double scale, recording")
    return [
        figure("frames/s", f"{rate:.1f} (target 30), at {cpu:.1f} ms of CPU a frame", rate >= 30),
        figure("every sample stored, picture right", "yes" if is_right else "no", is_right),
    ]


def run(folder):
    met = []
    for channels, wanted in ((18, 60), (64, 30), (256, None), (512, None)):
        rate, cpu, delays, lag_s, is_right = recorded(folder, channels)
        print(f"Live view: {channels} channels, 10 s window, 1600 × 900 on {QApplication.platformName()}, recording")
        if wanted:
            plain_rate, plain_cpu = baseline(channels)
            ratio = f"{plain_cpu / cpu:.1f}× less (target 6): {cpu:.1f} against {plain_cpu:.0f} ms"
            met.append(figure("CPU a frame", ratio, plain_cpu >= 6 * cpu))
            met.append(figure("frames/s", f"{rate:.1f} (target {wanted}); baseline {plain_rate:.1f}", rate >= wanted))
        else:
            figure("frames/s", f"{rate:.1f}")
        middle, most, worst = np.percentile(delays, (50, 99, 100))
        text = f"{middle:.0f} ms (aim 50); 99 % within {most:.0f}; longest {worst:.0f}"
        met.append(figure("arrival to pixel", text, middle < 50 if wanted else None))
        met.append(figure("longest from arrival to journal", f"{lag_s:.3f} s (target 0.5)", lag_s <= 0.5))
        met.append(figure("every sample stored, picture right", "yes" if is_right else "no", is_right))
    return all([*met, *at_double_scale(folder)])


if __name__ == "__main__":
    rate, cpu, _, _, is_right = recorded(Path(sys.argv[1]), 18)
    print(json.dumps([rate, cpu, bool(is_right)]))
