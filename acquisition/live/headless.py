"""Record one trial with no window."""

import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

from ...analysis.model import InputError
from ..importers.reading import read_trial
from ..recording.recorder import Recorder, check_free
from ..recording.saved import NothingRecorded, Saved
from .baselines import unrest
from .interrupts import deferring_interrupts
from .rig import Rig
from .station import Station, TrialPlan
from .wake_lock import WakeLock

Report = Callable[[str], None]
LONGEST_JUDGED_S = 120.0
"""A longer rest is judged only when a trial is to carry it, so that saving it is not held up."""


def record_trial(rig: Rig, plan: TrialPlan, speed: float = 1.0, report: Report = lambda line: None) -> Saved:
    """Ctrl-C ends the trial early and saves it.

    `report` is given a line starting "recording" once samples are on disk, one starting "alarm" for
    each thing that goes wrong, and one starting "warning" if the computer may go to sleep.
    """
    check_free(plan.path)
    alone = len(rig.devices) == 1
    station = Station(rig, plan.measurements, speed, held=alone)
    try:
        wait_for_devices(station, until_streaming=not alone)
    except BaseException:
        station.close()
        raise
    with deferring_interrupts() as interrupts, closing(station), closing(WakeLock()) as awake:
        awake.acquire()
        saved = see_through(station, station.record(plan), report, interrupts=interrupts, awake=awake)[0]
    if plan.is_rest and saved.seconds <= LONGEST_JUDGED_S and (problem := unrest(read_trial(saved.path))):
        with suppress(OSError):
            report(f"warning: It cannot serve as a baseline: {problem}. Record it again.")
    return saved


def see_through(
    station: Station,
    recorder: Recorder,
    report: Report,
    is_over: Callable[[], bool] = lambda: False,
    *,
    interrupts: list[int],
    awake: WakeLock,
) -> tuple[Saved, bool]:
    """Wait for the trial to end and save it. Also tells whether one of the deferred `interrupts` ended it."""
    try:
        _watch(station, recorder, report, lambda: is_over() or bool(interrupts), awake)
        interrupted = bool(interrupts)
    except KeyboardInterrupt:
        # From a script's own signal handler, which is not deferred.
        interrupted = True
    station.stop_trial()
    advice = " ".join(f"{link.name}: {link.problem}" for link in station.links if link.problem)
    try:
        saved = recorder.finish()
    except NothingRecorded as error:
        raise InputError(advice or str(error)) from error
    except InputError as error:
        if recorder.recoverable is None:
            raise
        raise InputError(f'{error} Free some space, then run: ergomyo recover "{recorder.recoverable}"') from error
    finally:
        recorder.abandon()
    if saved.note:
        with suppress(OSError):
            report(f"{'warning' if saved.path == recorder.path else 'alarm'}: {saved.path.name}: {saved.note}")
    return replace(saved, note=f"{recorder.gaps} gaps"), interrupted


def wait_for_devices(station: Station, until_streaming: bool) -> None:
    while not all(link.has_streamed if until_streaming else link.feed for link in station.links):
        for link in station.links:
            if link.advice and not link.has_streamed:
                raise InputError(f"{link.name}: {link.advice}")
        time.sleep(0.005)
    station.refresh()
    # With nobody there to set a zero, the rig's is taken; only a restart from now on is a problem.
    station.take_as_zeroed(*(channel.name for channel in station.channels))
    for link, entry in zip(station.links, station.entries, strict=True):
        if link.feed is not None and (problem := entry.unknown_channels(link.feed.streams)):
            raise InputError(f"{link.name}: {problem}")


def _watch(station: Station, recorder: Recorder, report: Report, is_over: Callable[[], bool], awake: WakeLock) -> None:
    said: set[str] = set()
    over = False
    while not over:
        time.sleep(0.02 if station.clock.speed == 1 else 0.008)
        never_began = any(link.advice and not link.has_streamed for link in station.links)
        over = is_over() or station.trial_is_over or recorder.is_holding or never_began
        lines = [f"recording {station.source} to {recorder.path}"] if recorder.has_written else []
        lines += [f"alarm: {alarm}" for alarm in (recorder.alarm, station.alarm) if alarm]
        if recorder.has_written and (warning := awake.warning(station)):
            lines.append(f"warning: {warning}")
        for line in lines:
            # A closed terminal is no reason to stop recording.
            with suppress(OSError):
                if line not in said:
                    report(line)
        said = set(lines)
