"""Fills the study tree and the Record screen's list, and opens what is chosen in them."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QApplication

from ....acquisition.store import Session, Subject
from ....acquisition.store.study import trial_number, trial_title
from ....acquisition.store.trash_entries import entries_of
from ....analysis.model import InputError, counted, listed
from ....widgets.shell import Shell
from ....widgets.tree.view import Node
from ..review.review import Review
from ..studies import Studies
from .catalogue import Catalogue, TrialFacts


class Listing(QObject):
    """Beside Subject a click opens a subject or session; beside Review it opens a trial, and changes no subject."""

    def __init__(self, shell: Shell, studies: Studies, catalogue: Catalogue, review: Review) -> None:
        super().__init__(shell)
        self._shell, self._view, self._studies = shell, shell.tree.view, studies
        self._catalogue, self._review = catalogue, review
        self._folders: dict[Subject, dict[Session, list[Path]]] = {}
        self._notes: dict[Path, str] = {}
        view, todays = self._view, shell.record.trials
        view.node_clicked.connect(self._clicked)
        for own in (view, todays):
            own.node_activated.connect(self._open)
        todays.customContextMenuRequested.connect(lambda point: shell.tree.show_menu(todays, point))
        for signal in (view.itemExpanded, view.itemCollapsed):
            signal.connect(self._want_unfolded)
        catalogue.changed.connect(self._show)
        studies.session_changed.connect(self._show_open_session)
        studies.files_changed.connect(self.read_folders)
        studies.sheets.saved.connect(self._show_typed_notes)
        shell.tree_shown.connect(self.read_folders)
        review.trial_changed.connect(self._show_reviewed)

    def read_folders(self) -> None:
        study = self._studies.study
        self._folders = {
            subject: {session: session.trials() for session in subject.sessions()}
            for subject in (study.subjects() if study else ())
        }
        self._notes = {}
        for subject, sessions in self._folders.items():
            self._read_notes(subject, *sessions)
        self._shell.tree.show_trash_count(len(entries_of(study.path)) if study else 0)
        self._show()
        self._show_reviewed()

    def _read_notes(self, *folders: Subject | Session | None) -> None:
        for folder in filter(None, folders):
            with suppress(InputError):
                self._notes[folder.path] = folder.sheet().notes

    def _show_typed_notes(self) -> None:
        before = dict(self._notes)
        self._read_notes(self._studies.subject, self._studies.session)
        if self._notes != before:
            self._show()

    def _show_open_session(self) -> None:
        self.read_folders()
        if (folder := self._studies.session or self._studies.subject) is not None:
            self._view.reveal(str(folder.path), choose=not self._is_chosen(folder.path.parent))

    def _show_reviewed(self) -> None:
        if self._shell.step == "Review" and (path := self._review.path) and not self._is_chosen(path):
            self._view.reveal(str(path))

    def _is_chosen(self, path: Path) -> bool:
        return any(node.key == str(path) for node in self._view.chosen)

    def _want_unfolded(self) -> None:
        nodes = (self._view.nodes[key] for key in self._view.unfolded)
        self._catalogue.want([Path(node.key) for node in nodes if node.level == "session"])

    def _clicked(self, node: Node) -> None:
        if len(self._view.chosen) > 1 or QApplication.keyboardModifiers() != Qt.KeyboardModifier.NoModifier:
            return
        self._view.items[node.key].setExpanded(True)
        if (node.level == "trial") == (self._shell.step == "Review"):
            self._open(node)

    def _open(self, node: Node) -> None:
        if node.level != "trial":
            self._studies.open_folder(Path(node.key))
        elif self._shell.step != "Review" or self._review.path != Path(node.key):
            self._review.open(Path(node.key))

    def _show(self) -> None:
        self._view.show_nodes([self._subject(subject) for subject in self._folders])
        session = self._studies.session
        self._shell.record.trials.show_nodes(self._view.nodes[key].children if (key := self._key(session)) else [])

    def _key(self, session: Session | None) -> str:
        return str(session.path) if session is not None and str(session.path) in self._view.nodes else ""

    def _subject(self, subject: Subject) -> Node:
        sessions = tuple(self._session(session, trials) for session, trials in self._folders[subject].items())
        trials = sum(len(session.children) for session in sessions)
        detail = f"{counted(len(sessions), 'session')}, {counted(trials, 'recording')}"
        return Node(
            "subject",
            str(subject.path),
            subject.name,
            detail=detail if trials else "Nothing recorded yet",
            notes=self._notes.get(subject.path, ""),
            is_open=subject == self._studies.subject,
            children=sessions,
        )

    def _session(self, session: Session, paths: list[Path]) -> Node:
        facts = self._catalogue.sessions.get(session.path)
        known = facts.trials if facts else {}
        paths = [path for path in dict.fromkeys((*paths, *known)) if path in paths or path.exists()]
        detail, state = counted(len(paths), "recording") if paths else "Nothing recorded yet", ""
        if facts is not None and facts.missing is not None:
            detail = f"Still to do: {listed(facts.missing, 3, ', ')}" if facts.missing else "Protocol complete"
            state = "warning" if facts.missing else "good"
        return Node(
            "session",
            str(session.path),
            session.name,
            detail=detail,
            state=state,
            notes=self._notes.get(session.path, ""),
            is_open=session == self._studies.session,
            children=tuple(_trial(path, known.get(path, TrialFacts())) for path in paths),
        )


def _trial(path: Path, facts: TrialFacts) -> Node:
    seconds, number = round(facts.glance.seconds) if facts.glance else None, trial_number(path)
    state, detail = _verdict(facts)
    return Node(
        "trial",
        str(path),
        trial_title(path),
        number=number if path.name.startswith(f"{number:02}-") else None,
        detail=detail,
        state=state,
        length="" if seconds is None else f"{seconds // 60}:{seconds % 60:02}",
        notes=facts.notes,
    )


def _verdict(facts: TrialFacts) -> tuple[str, str]:
    if facts.problem:
        return "alarm", facts.problem
    if facts.kept is False and (facts.verdict is None or facts.verdict.is_good):
        return "off", "Not kept: left out of results"
    if facts.verdict is not None:
        # Rows are narrow, so what is wrong comes first, and what is not wrong goes unsaid.
        parts = [
            part.removeprefix("bad channels: ")
            for part in reversed(facts.verdict.text.split("; "))
            if not part.startswith("no ")
        ]
        state, word = ("good", "Good") if facts.verdict.is_good else ("warning", "Check")
        state, word = ("off", "Not kept") if facts.kept is False else (state, word)
        return state, f"{word}: {'; '.join(parts)}" if parts else word
    return "waiting", "Too long to check unasked" if facts.is_judged else "Checking…"
