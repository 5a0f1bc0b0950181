"""Keeps the header, the steps' ticks and the hint at the window's foot true."""

from pathlib import Path

from PySide6.QtCore import QObject

from ...acquisition.store import days
from ...analysis.model import counted, listed
from ...widgets.shell import Shell, Step
from .devices.rigs import Rigs
from .devices.sources import Sources
from .jobs import every
from .studies import Studies
from .tree.catalogue import Catalogue

_HINTS: dict[Step, str] = {
    "Start": "Create a study, or open one. A study's folder or a recording can also be dropped on this window.",
    "Subject": "Everything is saved as you type. To rename, move or trash something, choose it in the tree.",
    "Devices": "Check each electrode and sensor, then go on to Record.",
    "Record": "M sets a marker during a trial, and F1 lists all keys. A double click on a trial reviews it.",
    "Review": "Corrections are kept beside the trial and never change its samples. Ctrl+Z undoes the last.",
    "Study": "Choose a tab to see a group result. A click on a dot opens that subject's trial.",
}


class Whereabouts(QObject):
    def __init__(self, shell: Shell, studies: Studies, catalogue: Catalogue, *, sources: Sources, rigs: Rigs) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._catalogue = shell, studies, catalogue
        self._sources, self._rigs = sources, rigs
        self._reviewed: set[Path] = set()
        for signal in (studies.session_changed, catalogue.changed, sources.station_changed, shell.step_changed):
            signal.connect(self._show)
        # Devices fall silent, and midnight comes, without a signal.
        every(500, self, self._show)
        self._show()

    def note_reviewed(self, trial: Path | None) -> None:
        self._reviewed |= {trial} if trial else set()

    def _show(self) -> None:
        shell, studies = self._shell, self._studies
        study, subject, session = studies.study, studies.subject, studies.session
        facts = self._catalogue.open_session
        trials = [own for own in facts.trials.values() if own.glance] if facts else []
        last = max((own.glance.started for own in trials if own.glance and own.glance.started), default=None)
        is_old = last is not None and not days.is_same_visit(last, days.now())
        shell.header.study.say(study.name if study else "")
        shell.header.subject.say(subject.name if subject else "")
        remark = f"recorded {days.in_words(last)}" if last and is_old else ""
        shell.header.session.say(session.name if session else "", remark, "warning" if is_old else "muted")
        text, state, detail = self._devices()
        shell.header.show_devices(text, state, detail)

        counting = [path for path, own in (facts.trials if facts else {}).items() if own.counts]
        is_recorded = bool(counting) and facts is not None and not facts.missing
        shell.steps.show_done(
            {
                "Start": study is not None,
                "Subject": session is not None and studies.sheets.is_complete,
                "Devices": state == "good",
                "Record": is_recorded,
                "Review": is_recorded and all(path in self._reviewed for path in counting),
            }
        )
        shell.messages.hint.say(self._need() or _HINTS[shell.step], "muted")

    def _need(self) -> str:
        studies = self._studies
        if self._shell.step not in ("Devices", "Record") or studies.session is not None:
            return ""
        return "Trials need a session to be saved in: " + (
            "add one under Subject." if studies.study else "create a study under Start."
        )

    def _devices(self) -> tuple[str, str, str]:
        """In a few words, as a state, and in full."""
        station, off = self._sources.station, self._rigs.off_today
        aside = f", {len(off)} not today" if off else ""
        if station is None:
            return f"None connected{aside}", "off", ""
        links = station.links
        if lost := [link.name for link in links if link.state in ("silent", "failed")]:
            return f"No signal: {listed(lost, 3, ', ')}", "alarm", station.alarm or f"No signal from {', '.join(lost)}"
        if faulty := [link.name for link in links if link.fault or link.rate_alarm]:
            return f"Check {listed(faulty, 3, ', ')}", "warning", station.alarm
        if waiting := [link.name for link in links if link.state == "connecting"]:
            return f"Connecting {listed(waiting, 3, ', ')}", "waiting", ""
        return f"{counted(len(links), 'device')} streaming{aside}", "good", ", ".join(link.name for link in links)
