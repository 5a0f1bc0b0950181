"""The open session's maximal contractions, measured as the analysis will, and the live lanes in % of them."""

import os
from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import QObject, Signal

from ....acquisition.importers.named_files import NamedFiles
from ....acquisition.store import ReviewLog, Session, days
from ....acquisition.store.attempts import attempts_in
from ....analysis.live.effort import level_text
from ....analysis.methods.base.maxima import Judged, Maxima, Peak
from ....analysis.model import Channel, Progress, errors_to, listed
from ....analysis.model.efforts import is_meant
from ....analysis.pipeline import judge_attempts
from ....analysis.presets import preset_settings, suggest_preset
from ....widgets.record.effort_panel import AttemptRow
from ....widgets.shell import Shell
from ..devices.sources import Sources
from ..jobs import Jobs, every
from ..studies import Studies
from .guide import Guide

CONFIRMED_SHARE = 0.9
"""A best that another attempt comes this close to is likely to be the maximum."""
_NONE = Maxima((), {})


class MaximalPeaks(QObject):
    """`maxima` are for the channels as the rig now has them."""

    changed = Signal()

    def __init__(self, shell: Shell, studies: Studies, sources: Sources, guide: Guide) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._sources, self._guide = shell, studies, sources, guide
        self.maxima = _NONE
        self.best: dict[str, float] = {}
        self._jobs = Jobs(self)
        self._whose: object = None
        self._measured: object = None
        # Attempts are discarded, corrected, moved and trashed on several screens, and by other windows.
        every(1000, self, lambda: self.refresh() if shell.record.isVisible() else None)
        for signal in (studies.session_changed, studies.lock_changed, sources.station_changed):
            signal.connect(self.refresh)
        shell.step_changed.connect(lambda: self.refresh() if shell.step == "Record" else None)

    def refresh(self) -> None:
        session, station = self._studies.session, self._sources.station
        channels, simulated = (station.channels, station.simulated) if station else ([], False)
        if (whose := (session, channels, simulated)) != self._whose:
            # Not for a moment may one subject's lanes be in % of another's.
            self._whose, self._measured = whose, None
            self._jobs.cancel()
            self._show(_NONE)
        if session is None or not channels or self._studies.locked:
            return
        now, preset = days.now(), self._preset(channels)
        if (state := (_files_of(session), preset, now.date(), now.hour)) == self._measured:
            return
        self._measured = state

        def work(progress: Progress) -> Maxima:
            attempts, files = attempts_in(session, now, simulated), NamedFiles(session.path)
            return Maxima.of(channels, judge_attempts(attempts, files, preset_settings(preset), progress))

        self._jobs.start(work, self._take, self._shell.tell)

    def keep(self, file: str, kept: bool) -> None:
        if self._studies.session is not None:
            with errors_to(self._shell.tell):
                ReviewLog(self._studies.session.path / file).set_kept(kept)
            self._measured = None
            self.refresh()

    def rows(self, channels: Sequence[Channel]) -> list[AttemptRow]:
        """The attempts that were meant for any of these channels."""
        best, rows = self.maxima.best, []
        found = [{own.attempt.file: own for own in self.maxima.peaks.get(c.name, ())} for c in channels]
        for judged in self.maxima.attempts:
            attempt = judged.attempt
            peaks = {c: own[attempt.file] for c, own in zip(channels, found, strict=True) if attempt.file in own}
            if peaks or any(is_meant(attempt.maximal_for, channel) for channel in channels):
                texts = tuple(_peak_text(c, peaks.get(c), best.get(c.name)) for c in channels)
                rows.append(AttemptRow(attempt.file, attempt.kept, texts, *self._remark(judged, peaks)))
        return rows

    def _remark(self, judged: Judged, peaks: dict[Channel, Peak]) -> tuple[str, str]:
        if not judged.attempt.kept:
            return "Discarded: it is not used.", "off"
        if judged.problem or not peaks:
            return f"Not used. {judged.problem or 'It has none of these channels as they are now.'}", "warning"
        if spoilt := {c.name: peak.effort.problem for c, peak in peaks.items() if peak.effort.problem}:
            first = next(iter(spoilt.values()))
            alike = [name for name, problem in spoilt.items() if problem.name == first.name]
            return f"{listed(alike, 3, ', ')}: {first.name}. {first.remedy}", "warning"
        if unconfirmed := [channel.name for channel in peaks if not self._is_confirmed(channel.name)]:
            return f"Good. Take another: no two agree within 10 % for {listed(unconfirmed, 3, ', ')}.", "good"
        return "Good. The best two agree within 10 %: go on to the next task.", "good"

    def _is_confirmed(self, name: str) -> bool:
        close = [
            own for own in self.maxima.peaks[name] if own.is_usable and own.value >= CONFIRMED_SHARE * self.best[name]
        ]
        return len(close) > 1

    def _preset(self, channels: Sequence[Channel]) -> str:
        """That of the trials to come, since its filters decide the peaks."""
        protocol = self._guide.runner.progress.protocol if self._guide.runner else None
        has_trials = protocol and any(step.kind == "trial" and not step.maximal_for for step in protocol.step)
        return protocol.preset if protocol and protocol.preset and has_trials else suggest_preset(channels)

    def _take(self, maxima: Maxima) -> None:
        before = self.maxima
        self._show(maxima)
        if before is not _NONE and [own.attempt for own in before.attempts] != [own.attempt for own in maxima.attempts]:
            # Every result of the session may be another now.
            self._studies.files_changed.emit({})

    def _show(self, maxima: Maxima) -> None:
        self.maxima, self.best = maxima, {name: peak.value for name, peak in maxima.best.items()}
        self._shell.record.muscles.maxima = self.best
        self.changed.emit()


def _peak_text(channel: Channel, peak: Peak | None, best: Peak | None) -> str:
    if peak is None:
        return "–"
    if peak.effort.problem:
        return f"⚠ {peak.effort.problem.name}"
    return level_text(peak.value, channel.value_unit) + (" ★" if peak is best else "")


def _files_of(session: Session) -> set[tuple[str, int, int]]:
    """Its trials and their corrections, so as to notice any change of them."""
    with suppress(OSError), os.scandir(session.path) as entries:
        return {(own.name, own.stat().st_size, own.stat().st_mtime_ns) for own in entries if ".h5" in own.name}
    return set()
