"""Faults in and around the real window during one recording. Run as a program, it prints what it found as JSON."""

import json
import os
import sys
import threading
import time
from pathlib import Path

import numpy as np

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.live.rig import DeviceEntry, Rig
from ergomyo.acquisition.recording.journal import Journal
from ergomyo.acquisition.store.trial import reader, writer
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.model.naming import guess_channel
from ergomyo.analysis.model.trial import Signal, Trial
from ergomyo.app.error_log import log_path
from ergomyo.app.window.launch import dispose, show_errors
from ergomyo.widgets.plots.lanes_view import LanesView
from ergomyo.widgets.review.panel import Panel
from tests.benchmarks.screen import JournalLag, new_window, ready_to_record, spin, start_trial, stop_trial, wait
from tests.emulators import many_channels


class Replaced:
    def __init__(self, owner, name, make):
        self._patch = owner, name, getattr(owner, name), make

    def __enter__(self):
        owner, name, real, make = self._patch
        setattr(owner, name, make(real))

    def __exit__(self, *_):
        setattr(*self._patch[:3])


def failing(where):
    def fail(*_):
        raise ZeroDivisionError(where)

    return lambda real: fail


def heavy_work(window, path):
    review = window.shell.review
    window.open(path)
    wait(lambda: not window.is_busy)
    assert window.review.result.trial.is_long
    for title in ("Wavelets", "Onsets"):
        review.tabs.setCurrentWidget(review.panels[title])
        wait(lambda: not window.is_busy, 300)
        assert review.panel.result is not None


def clock_jumps():
    for jump_s in (-3600, 86400):
        with Replaced(time, "time", lambda real, jump_s=jump_s: lambda: real() + jump_s):
            spin(0.3)


def errors(window):
    shell, driver = window.shell, type(window.sources.station.links[1].device)
    with Replaced(Panel, "redraw", failing("in a panel")):
        shell.review.tabs.setCurrentWidget(shell.review.panels["Cycles"])
        wait(lambda: "in a panel" in shell.notice.message.text() + shell.review.panel.message.text())
    shell.go_to("Record")
    for name in ("show_lanes", "_draw_margins"):
        with Replaced(LanesView, name, failing(name)):
            shell.record.update()
            wait(lambda name=name: name in shell.notice.message.text())
            spin(0.3)
    with Replaced(driver, "make", failing("in a driver")):
        wait(lambda: "No signal from Simulated" in shell.alarm.message.text())
    wait(lambda: "signal is back" in shell.alarm.message.text())


def stall(window, seconds):
    """Every write waits, the HDF5 library's with its lock held. Returns the frames drawn meanwhile."""
    moving = threading.Event()

    def stalled(real):
        return lambda *arguments: moving.wait() and real(*arguments)

    with (
        Replaced(Journal, "append", stalled),
        Replaced(os, "fsync", stalled),
        Replaced(writer._ShieldedFile, "write", stalled),
    ):
        threading.Timer(seconds, moving.set).start()
        wait(lambda: "not answering" in window.shell.alarm.message.text(), seconds)
        ends = set()
        wait(lambda: ends.add(window.shell.record.muscles.lanes[0].end) or moving.is_set())
    wait(lambda: "caught up" in window.shell.alarm.message.text())
    return len(ends)


def slow_sync(seconds):
    with Replaced(os, "fsync", lambda real: lambda descriptor: time.sleep(seconds) or real(descriptor)):
        spin(seconds + 0.3)


def run(folder, large_s, stall_s):
    rows = np.tile(many_channels.loop(32).T, round(large_s / 10))
    signals = (Signal(guess_channel(name), row, 2048) for name, row in zip(many_channels.labels(32), rows, strict=True))
    store_trial(Trial("large", tuple(signals)), folder / "large.h5")
    reader.MOST_HELD_SAMPLES = min(reader.MOST_HELD_SAMPLES, rows.size - 1)

    window = new_window()
    show_errors(window)
    ready_to_record(
        window,
        folder / "study",
        Rig((*many_channels.rig(18).devices, DeviceEntry.from_table({"driver": "simulated-quadriceps"}))),
    )
    with JournalLag(window.sources.station.clock) as lag:
        recorder, began = start_trial(window), time.perf_counter()
        heavy_work(window, folder / "large.h5")
        clock_jumps()
        errors(window)
        slow_sync(1.0)
    frames = stall(window, stall_s)
    assert window.recording.running
    seconds = time.perf_counter() - began
    stop_trial(window)
    dispose(window)
    kept = read_trial(recorder.path).signals
    assert many_channels.is_unbroken(kept[17].raw, kept[0].raw, 18)
    log = log_path().read_text(encoding="utf-8")
    logged = [
        log.count(f"ZeroDivisionError: {where}") for where in ("in a panel", "show_lanes", "_draw_m", "in a driver")
    ]
    return {
        "seconds": seconds,
        "short_s": seconds - len(kept[0].raw) / 2048,
        "lag_s": lag.worst_s,
        "frames": frames,
        "logged": logged,
    }


if __name__ == "__main__":
    print(json.dumps(run(Path(sys.argv[1]), *map(float, sys.argv[2:]))))
