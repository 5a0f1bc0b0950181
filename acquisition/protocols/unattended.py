"""Run a protocol with no window: each trial starts as soon as its turn comes, and each is kept."""

import time
from contextlib import suppress
from pathlib import Path

from ...analysis.methods.quality.verdict import verdict
from ...analysis.model import InputError
from ...analysis.pipeline import Analyser
from ..importers.reading import read_trial
from ..live.analysis import LiveAnalysis
from ..live.baselines import unrest
from ..live.checklist import Checklist, missing_kinds
from ..live.headless import Report, see_through, wait_for_devices
from ..live.interrupts import deferring_interrupts, only_ctrl_c
from ..live.monitor import Monitor
from ..live.rig import Rig
from ..live.station import Station, TrialPlan
from ..live.wake_lock import WakeLock
from ..recording.recovery import recover
from ..recording.saved import NothingRecorded
from ..store import ReviewLog, Session
from ..store.journals import SUFFIX
from ..store.storage import explaining, visible
from .protocol import Protocol
from .runner import Runner

SIMULATED_POWER_W = 220.0


def run_protocol(
    protocol: Protocol,
    rig: Rig,
    folder: Path,
    speed: float,
    seed: int | None,
    power_w: float | None,
    overrule: bool,
    report: Report,
) -> list[Path]:
    """An unfinished run of the same protocol in `folder` is resumed. Returns the files recorded by this call."""
    session = Session(folder)
    measurements = session.all_measurements()
    station, awake = Station(rig, measurements, speed), WakeLock()
    try:
        awake.acquire()
        wait_for_devices(station, until_streaming=True)
        if lacking := missing_kinds(station, protocol.required_kinds):
            raise InputError(f"The rig does not suit the protocol. {' '.join(map(str, lacking))}")
        station.wait_for_rates()
        with explaining(f"Cannot create {folder}"):
            folder.mkdir(parents=True, exist_ok=True)
        power_w = power_w or (SIMULATED_POWER_W if station.simulated else None)
        runner = _resumed(session, protocol, report) or Runner.begin(session, protocol, seed, power_w)
        measurements = measurements or station.measurements
        return _run(runner, station, measurements, overrule=overrule, report=report, awake=awake)
    finally:
        awake.close()
        station.close()


def _resumed(session: Session, protocol: Protocol, report: Report) -> Runner | None:
    stored = Runner.stored(session)
    if stored is None:
        return None
    if stored.protocol != protocol:
        state = "an unfinished run" if stored.queue else "a run"
        raise InputError(f"{session.path} holds {state} of another protocol. Choose another folder.")
    recovered = []
    for journal in visible(session.path, f"*{SUFFIX}"):
        with suppress(NothingRecorded):
            recovered.append(recover(journal))
    runner = Runner(session, stored)
    runner.go_to_missing()
    for saved in recovered:
        again = "; its step is recorded again" if runner.step_of(saved.path) in runner.progress.queue else ""
        report(f"recovered {saved.path}{again}. {saved.note}".strip())
    if runner.step is None and not recovered:
        state = f"a run of this protocol; another lacks {_named(runner)}" if runner.missing else "a complete run"
        raise InputError(f"{session.path} holds {state}. Choose another folder.")
    report(f"resuming; missing: {_named(runner)}" if runner.missing else "resuming")
    return runner


def _named(runner: Runner) -> str:
    return ", ".join(map(str, runner.missing))


def _run(
    runner: Runner, station: Station, measurements: dict[str, float], overrule: bool, report: Report, awake: WakeLock
) -> list[Path]:
    for link in station.links:
        link.waits_for_watcher = station.clock.speed > 1
    analysis, checklist, paths = LiveAnalysis(Monitor(station, measurements)), Checklist(), []

    def follow() -> None:
        analysis.monitor.update()
        analysis.update()

    def is_over() -> bool:
        follow()
        return station.recorder is not None and runner.is_over(station.recorder, analysis)

    while (step := runner.step) is not None:
        report(f"step {runner.place}: {step.title}. {step.instruction}".strip())
        station.aim(runner.targets)
        if not step.is_recorded:
            logged = len(runner.progress.log)
            while len(runner.progress.log) == logged:
                time.sleep(0.01)
                follow()
                runner.tick(station.clock.now_s())
            continue

        baseline, why_not = station.baseline_in(runner.session)
        folder, kinds = runner.session.path, runner.progress.protocol.required_kinds
        found = checklist.findings(station, analysis, baseline, measurements, folder=folder, requires=kinds)
        problems = [str(each) for each in found if each.state == "problem" and step.kind == "trial"]
        if why_not and step.kind == "trial" and runner.session.rests():
            report(f"warning: The trial carries no baseline: {why_not}.")
        if problems and not overrule:
            raise InputError(f"{' '.join(problems)} Mend this and run the same command again, or add --overrule.")
        basis = TrialPlan(Path(), baseline=baseline, measurements=measurements, session=runner.session.name)
        with deferring_interrupts() as interrupts:
            recorder = station.record(runner.plan(basis, problems))
            analysis.monitor.update()
            analysis.begin()
            saved, interrupted = see_through(station, recorder, report, is_over, interrupts=interrupts, awake=awake)
            paths.append(saved.path)
            if step.kind == "rest" and not (interrupted or overrule) and (moved := unrest(read_trial(saved.path))):
                ReviewLog(saved.path).set_kept(False)
                remedy = "Have the subject keep still and run the same command again, or add --overrule."
                raise InputError(f"The baseline is refused: {moved}. {remedy}")
            again = interrupted and step.until != "stopped"
            short = runner.saved(saved.path, saved.seconds, again)
            if short or again:
                stopped = f"Stopped {short}".strip()
                raise InputError(f"{stopped}. {saved.path.name} is saved; the same command records its step again.")
        # Ctrl-C is how a step with no end of its own is ended, and the protocol then goes on.
        if interrupts and not (interrupted and only_ctrl_c(interrupts)) and runner.step is not None:
            raise InputError(f"Stopped. {saved.path.name} is saved; the same command goes on with the next step.")
        if interrupted:
            # On macOS the lock is a child process, which Ctrl-C has ended.
            awake.release()
            awake.acquire()
        summary = ""
        if step.kind == "trial":
            summary = verdict(Analyser(read_trial(saved.path)).run(methods=()), step.needed_cycles)[1]
        report(f"saved {saved.seconds:.1f} s to {saved.path}. {summary}".strip())
    report(f"missing: {_named(runner)}. The same command records what is missing." if runner.missing else "complete")
    return paths
