"""Copies the settings or channel descriptions of the trial under review to its session or its study."""

from pathlib import Path

from PySide6.QtCore import QObject

from ....analysis.model import counted, listed, quietly, replay
from ....widgets.review.trial_dialogs import CopyDialog
from ....widgets.shell import Shell
from ...copying import Copied, copy_choices, take_back
from ..jobs import Jobs
from ..studies import Studies
from .captions import full_title, session_caption, title_of
from .other_trials import OPENED, captions_of, other_trials
from .review import Review

_ALONE = "There is no other trial to copy to. Open this trial's study, or open the other files once."


class Copies(QObject):
    def __init__(self, shell: Shell, studies: Studies, review: Review) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._review = shell, studies, review
        self._jobs = Jobs(self)
        shell.review.copy_requested.connect(self._ask)

    def _ask(self) -> None:
        path = self._review.path
        if path is None or self._jobs.busy:
            return
        if not (sessions := other_trials(path, self._studies.study, self._review.opened)):
            self._shell.tell(_ALONE, "warning")
            return
        own = session_caption(path.parent)
        dialog = CopyDialog(
            self._shell, title_of(path), captions_of(sessions), own if own in sessions else "", others=OPENED
        )
        dialog.offer_names(replay(self._review.result.corrections if self._review.result else ()).first_names)

        def apply() -> None:
            targets, result = [Path(each) for each in dialog.tree.ticked], self._review.result
            settings, channels, names = (own.isChecked() for own in (dialog.settings, dialog.channels, dialog.names))
            if path != self._review.path or result is None or self._review.jobs.busy:
                dialog.problem.say(
                    f"{title_of(path)} is not the finished result under review. Wait for it, or open it again."
                )
            elif not targets or not (settings or channels):
                dialog.problem.say("Tick what to copy, and at least one trial.")
            else:
                dialog.accept()
                self._shell.tell("Copying…", "plain")
                # It is never cancelled, so that all of it can be undone.
                self._jobs.start(
                    lambda _: copy_choices(
                        path, result, targets, quietly, settings=settings, channels=channels, names=names
                    ),
                    self._report,
                    self._shell.tell,
                )

        dialog.applied.connect(apply)
        dialog.show()

    def _report(self, copied: Copied) -> None:
        parts = [f"Copied to {counted(len(copied.given), 'trial')}." if copied.given else "No trial was changed."]
        if copied.without_files:
            parts.append(
                f"The files that the settings name belong to this session, so {_named(copied.without_files)} "
                "need their own, under Settings."
            )
        parts += [f"Not to {_named([path])}: {why}" for path, why in list(copied.failed.items())[:3]]
        parts += [f"Nor to {len(copied.failed) - 3} more."] if len(copied.failed) > 3 else []
        undo = {"Undo the copy": lambda: self._undo(copied)} if copied.given else {}
        self._shell.tell(" ".join(parts), "warning" if len(parts) > 1 else "plain", undo)
        self._refresh(copied)

    def _undo(self, copied: Copied) -> None:
        if kept := take_back(copied):
            self._shell.tell(f"Undone, except in {_named(kept)}. Use Undo in each of those.", "warning")
        else:
            self._shell.tell("The copy is undone.", "plain")
        self._refresh(copied)

    def _refresh(self, copied: Copied) -> None:
        if self._review.path in copied.given:
            self._review.reload()


def _named(paths: list[Path]) -> str:
    return listed([full_title(path) for path in paths], 3, ", ")
