"""Rename, move, trash and restore from the study tree. Each can be undone from its message."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from PySide6.QtCore import QObject

from ....acquisition.store import ReviewLog, Session, Study, Subject, days, visible
from ....acquisition.store.named_paths import moved
from ....acquisition.store.study import trial_title
from ....acquisition.store.trash import restore, send_to_trash
from ....acquisition.store.trash_entries import Trashed, entries_of
from ....acquisition.store.trial.glance import glance_at
from ....analysis.model import InputError, counted, errors_to
from ....widgets.shell import Shell
from ....widgets.tree.dialogs import NEW, MoveDialog, TextDialog, TrashDialog
from ....widgets.tree.panel import Action
from ....widgets.tree.view import Node
from ... import refiling
from ...refiling import Refiled
from ...studies.visits import free_name
from ..studies import Studies
from .catalogue import Catalogue

Moves = dict[Path, Path | None]


class Mending(QObject):
    def __init__(self, shell: Shell, studies: Studies, catalogue: Catalogue) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._catalogue = shell, studies, catalogue
        shell.tree.action_requested.connect(self._begin)
        shell.tree.trash_requested.connect(self._show_trash)

    def adopt_baseline(self, saved: Path) -> None:
        """Trials that were moved here before the session had a rest take the one that has just been recorded."""
        if saved in (session := Session(saved.parent)).rests() and refiling.adopt_baselines(session):
            self._studies.files_changed.emit({})

    def _begin(self, action: Action, nodes: Sequence[Node]) -> None:
        study, paths = self._studies.study, [Path(node.key) for node in nodes]
        assert study is not None
        with errors_to(self._shell.tell):
            {"rename": self._rename, "note": self._note, "move": self._move, "trash": self._trash}[action](study, paths)

    @contextmanager
    def _changing(self, study: Study, moves: Mapping[Path, Path | None]) -> Iterator[None]:
        """The window follows whatever has been put in `moves` by the end, also after an error."""
        studies = self._studies
        if studies.locked:
            raise InputError("A trial is being recorded. Stop it first.")
        if studies.study != study:
            raise InputError(f"Open the study {study.name} first.")
        studies.save()
        if studies.sheets.unsaved:
            raise InputError("Some of what you typed could not be saved yet. Nothing is moved until it has been.")
        studies.files_changing.emit()
        trials = visible(study.path, "*/*/*.h5")
        try:
            yield
        finally:
            changed: Moves = {
                trial: target and moved(trial, source, target)
                for source, target in moves.items()
                for trial in trials
                if trial.is_relative_to(source)
            }
            studies.follow(moves)
            studies.files_changed.emit(changed)

    def _done(self, text: str, undo: Callable[[], object], notes: Sequence[str] = ()) -> None:
        def take_back() -> None:
            with errors_to(self._shell.tell):
                undo()
                self._shell.tell("That has been undone.", "plain")

        self._shell.tell(" ".join((text, *notes)), "warning" if notes else "plain", {"Undo": take_back})

    def _rename(self, study: Study, paths: list[Path]) -> None:
        [path] = paths
        advice = "Corrections, protocol logs and settings that name it follow. No sample is changed."
        dialog = TextDialog(self._shell, f"Rename {_name(path)}", _name(path), answer="Rename", advice=advice)

        def rename(source: Path, name: str) -> Path:
            with self._changing(study, moves := Moves()):
                target = moves[source] = refiling.rename(study, source, name)
            self._shell.tree.view.reveal(str(target))
            return target

        def answered() -> None:
            with errors_to(dialog.refuse):
                before, target = _name(path), rename(path, dialog.field.text())
                dialog.accept()
                self._done(f"{before} is now called {_name(target)}.", lambda: rename(target, before))

        dialog.answered.connect(answered)
        dialog.show()

    def _note(self, study: Study, paths: list[Path]) -> None:
        [path] = paths
        advice = "They are kept beside the trial, and shown in the lists."
        dialog = TextDialog(
            self._shell, f"Notes on {_name(path)}", ReviewLog(path).remark, answer="Save", advice=advice
        )

        def answered() -> None:
            with errors_to(dialog.refuse):
                if not path.exists():
                    raise InputError("The trial has been moved meanwhile. Choose it again.")
                ReviewLog(path).set_remark(dialog.field.text().strip())
                dialog.accept()
                self._catalogue.refresh()

        dialog.answered.connect(answered)
        dialog.show()

    def _move(self, study: Study, paths: list[Path]) -> None:
        is_session, day = paths[0].is_dir(), days.now().date()
        with suppress(InputError):
            started = None if is_session else glance_at(paths[0]).started
            day = started.date() if started else day
        places = {subject.name: [own.name for own in subject.sessions()] for subject in study.subjects()}
        what = _names(paths)
        advice = (
            "Its trials take the other subject's measurements. No sample is changed."
            if is_session
            else "A trial takes the measurements and the rest baseline of its new session, and keeps its corrections. "
            "No sample is changed."
        )
        dialog = MoveDialog(self._shell, what, places, day=None if is_session else str(day), advice=advice)

        def answered() -> None:
            done, code, name = Refiled(), dialog.subject.currentData(), dialog.session.currentData()
            with errors_to(dialog.refuse):
                with self._changing(study, done.moves):
                    subject = study.add_subject(dialog.code.text()) if code == NEW else Subject(study.path / code)
                    if is_session:
                        refiling.move_session(study, Session(paths[0]), subject, done)
                        home = subject.name
                    else:
                        session = Session(subject.path / name) if name else subject.add_session(free_name(subject, day))
                        refiling.move_trials(study, paths, session, done)
                        home = f"{subject.name} › {session.name}"
                dialog.accept()
                self._shell.tree.view.reveal(str(next(reversed(done.moves.values()))))
                self._done(f"Moved {what} to {home}.", lambda: take_back(done), done.notes)

        def take_back(done: Refiled) -> None:
            undone = Refiled()
            with self._changing(study, undone.moves):
                refiling.take_back(study, done, undone)

        dialog.answered.connect(answered)
        dialog.show()

    def _trash(self, study: Study, paths: list[Path]) -> None:
        what, entries = _names(paths), []
        with self._changing(study, moves := Moves()):
            for path in paths:
                entries.append(send_to_trash(study.path, path))
                moves[path] = None
        self._done(f"Sent {what} to the trash.", lambda: self._restore(study, entries))

    def _restore(self, study: Study, entries: Sequence[Trashed]) -> None:
        with self._changing(study, {}):
            targets = [restore(study.path, entry) for entry in entries]
        self._shell.tree.view.reveal(str(targets[-1]))

    def _show_trash(self) -> None:
        study, dialog = self._studies.study, TrashDialog(self._shell)
        assert study is not None

        def restore_chosen(node: Node) -> None:
            with errors_to(lambda why: dialog.problem.say(why, "alarm")):
                self._restore(study, [entry for entry in entries_of(study.path) if str(entry.path) == node.key])
                show()

        def show() -> None:
            dialog.show_nodes([_in_trash(study, entry) for entry in entries_of(study.path)])

        dialog.restore_requested.connect(restore_chosen)
        show()
        dialog.show()


def _name(path: Path) -> str:
    return path.name if path.is_dir() else trial_title(path)


def _names(paths: Sequence[Path]) -> str:
    return _name(paths[0]) if len(paths) == 1 else counted(len(paths), "trial")


def _in_trash(study: Study, entry: Trashed) -> Node:
    home = " › ".join(entry.origin.parent.relative_to(study.path).parts)
    held = f", with {counted(len(visible(entry.path, '**/*.h5')), 'recording')}" if entry.path.is_dir() else ""
    return Node(
        entry.level,
        str(entry.path),
        _name(entry.path),
        detail=entry.level.capitalize() + (f" of {home}" if home else "") + held,
        state="off",
        length=f"trashed {days.in_words(entry.when)}" if entry.when else "",
    )
