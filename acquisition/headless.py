"""Record one trial with no window."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ..analysis.errors import InputError
from .recording.recorder import Recorder, check_free
from .recording.recovery import NothingRecorded, Saved
from .rig import Rig
from .station import Station, TrialPlan

Report = Callable[[str], None]


def record_trial(rig: Rig, plan: TrialPlan, speed: float = 1.0, report: Report = lambda line: None) -> Saved:
    """Ctrl-C ends the trial early and saves it.

    `report` is given a line starting "recording" once samples are on disk, and one starting "alarm" for
    each thing that goes wrong.
    """
    check_free(plan.path)
    alone = len(rig.devices) == 1
    station = Station(rig, plan.measurements, speed, held=alone)
    try:
        wait_for_devices(station, until_streaming=not alone)
        return see_through(station, station.record(plan), report)[0]
    finally:
        station.close()


def see_through(
    station: Station, recorder: Recorder, report: Report, is_over: Callable[[], bool] = lambda: False
) -> tuple[Saved, bool]:
    """Wait for the trial to end and save it. Also tells whether Ctrl-C ended it."""
    interrupted = False
    try:
        _watch(station, recorder, report, is_over)
    except KeyboardInterrupt:
        interrupted = True
    station.stop_trial()
    advice = " ".join(f"{link.name}: {link.problem}" for link in station.links if link.problem)
    try:
        return replace(recorder.finish(), note=f"{recorder.gaps} gaps"), interrupted
    except NothingRecorded as error:
        raise InputError(advice or str(error)) from error
    except InputError as error:
        raise InputError(f'{error} Free some space, then run: ergomyo recover "{recorder.path}"') from error
    finally:
        recorder.abandon()


def wait_for_devices(station: Station, until_streaming: bool) -> None:
    while not all(link.has_streamed if until_streaming else link.feed for link in station.links):
        for link in station.links:
            if link.advice and not link.has_streamed:
                raise InputError(f"{link.name}: {link.advice}")
        time.sleep(0.005)
    station.refresh()
    for link, entry in zip(station.links, station.rig.devices, strict=True):
        if link.feed is not None and (problem := entry.unknown_channels(link.feed.streams)):
            raise InputError(f"{link.name}: {problem}")


def _watch(station: Station, recorder: Recorder, report: Report, is_over: Callable[[], bool]) -> None:
    said: set[str] = set()
    over = False
    while not over:
        time.sleep(0.02 if station.clock.speed == 1 else 0.008)
        never_began = any(link.advice and not link.has_streamed for link in station.links)
        over = is_over() or station.trial_is_over or recorder.is_holding or never_began
        lines = [f"recording {station.source} to {recorder.path}"] * recorder.has_written
        lines += [f"alarm: {alarm}" for alarm in (recorder.alarm, station.alarm) if alarm]
        for line in lines:
            # A closed terminal is no reason to stop recording.
            with suppress(OSError):
                if line not in said:
                    report(line)
        said = set(lines)
