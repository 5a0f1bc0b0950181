"""Swaps and renames the channels of the trial under review, or of its whole session."""

from pathlib import Path

from PySide6.QtCore import QObject

from ....analysis.model import Correction, InputError, counted, listed
from ....analysis.model.corrections import RenameChannels
from ....widgets.review.rename_dialog import RenameDialog
from ....widgets.shell import Shell
from ...renaming import Renamed, fellows_of, rename_together, set_batch
from ..studies import Studies
from .captions import session_caption, title_of, titles
from .review import Review

_LATER = "Before you record more, correct the leads or their names on Devices, and record a new rest baseline."


class Renames(QObject):
    """Undo and Redo in any trial of a session that was renamed together act on all of them."""

    def __init__(self, shell: Shell, studies: Studies, review: Review) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._review = shell, studies, review
        shell.review.rename_requested.connect(self._ask)
        review.stepped.connect(self._follow_step)

    def _ask(self) -> None:
        path, result = self._review.path, self._review.result
        assert path is not None and result is not None
        fellows = fellows_of(path)
        captions = titles((path, *fellows))
        dialog = RenameDialog(
            self._shell,
            captions[path],
            result.trial,
            session_caption(path.parent),
            {str(own): captions[own] for own in fellows},
            chosen=self._shell.review.traces.showing.chosen,
        )

        def apply() -> None:
            now = self._review.result
            try:
                if path != self._review.path or now is None or now.trial.channels != result.trial.channels:
                    raise InputError("The trial has changed meanwhile. Close this, and open it again.")
                outcome = rename_together(path, dialog.renames, [Path(own) for own in dialog.others])
            except InputError as error:
                dialog.state.say(str(error), "alarm")
                return
            dialog.accept()
            self._review.reload()
            self._report(outcome, path)

        dialog.applied.connect(apply)
        dialog.show()

    def _report(self, outcome: Renamed, path: Path) -> None:
        self._studies.files_changed.emit({})
        done = outcome.correction
        assert done is not None
        session, steps = self._studies.session, listed(str(done).split(", "), 3, ", ")
        text = f"Done in {counted(len(outcome.changed), 'trial')}: {steps}. {_failures(outcome)}"
        text += _LATER if session and session.path == path.parent and not outcome.failed else ""

        def undo() -> None:
            undone = set_batch([path, *fellows_of(path)], done.batch, holds=False)
            self._review.reload()
            self._tell_step(undone, len(undone.changed), len(outcome.changed), "Undone")

        self._shell.tell(text.strip(), "warning" if outcome.failed else "plain", {"Undo": undo})

    def _follow_step(self, correction: Correction, is_undo: bool) -> None:
        if isinstance(correction, RenameChannels) and correction.trials > 1 and self._review.path is not None:
            holds = is_undo == correction.undoes
            outcome = set_batch(fellows_of(self._review.path), correction.batch, holds)
            self._tell_step(outcome, len(outcome.changed) + 1, correction.trials, "Redone" if holds else "Undone")

    def _tell_step(self, outcome: Renamed, changed: int, expected: int, verb: str) -> None:
        self._studies.files_changed.emit({})
        if changed >= expected:
            self._shell.tell(f"{verb} in {counted(changed, 'trial')}.", "plain")
        else:
            others = _failures(outcome) or "The others have been moved or changed since. Check their channels."
            self._shell.tell(f"{verb} in {changed} of {counted(expected, 'trial')}. {others}", "warning")


def _failures(outcome: Renamed) -> str:
    named = [f"Not in {title_of(path)}: {why}" for path, why in list(outcome.failed.items())[:3]]
    return " ".join(named + ([f"Nor in {len(outcome.failed) - 3} more."] if len(outcome.failed) > 3 else []))
