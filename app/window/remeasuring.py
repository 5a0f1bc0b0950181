"""Offers, on the Subject screen and in Review, to apply a changed measurement to the trials that lack it."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject

from ...acquisition.store import Session
from ...acquisition.store.study import trial_title
from ...analysis.methods.base.places import Place
from ...analysis.methods.knee.outdated import CONFIRMED_SINCE, OUTDATED
from ...analysis.model import counted
from ...analysis.model.corrections import Remeasure
from ...analysis.model.differences import Difference, adopting, keeping
from ...analysis.model.measurements import in_words
from ...widgets.shell import Shell
from ...widgets.subject.differences import DifferencesDialog, Row
from ..copying import Copied, take_back
from ..remeasuring import Outdated, Scope, decide, outdated_around
from .jobs import Jobs
from .review.review import Review
from .studies import Studies

How = Callable[[Sequence[Difference]], Remeasure]
_APPLY = {"session": "Apply to the session", "subject": "Apply to all sessions", "study": "Apply to the study"}


class Remeasuring(QObject):
    """`_found` is about the session in view: the open one, or in Review that of the trial. It has no empty scope."""

    def __init__(self, shell: Shell, studies: Studies, review: Review) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._review, self._bar = shell, studies, review, shell.subject.offer
        self._comparing, self._correcting = Jobs(self), Jobs(self)
        self._found: dict[Scope, list[Outdated]] = {}
        self._dialog: DifferencesDialog | None = None
        self._offered: object = None
        self._applied = Copied()
        self._bar.apply_requested.connect(lambda: self._decide(self._nearest, adopting))
        self._bar.keep_requested.connect(lambda: self._decide(self._nearest, keeping))
        self._bar.choice_requested.connect(self._choose)
        shell.review.warnings.place_chosen.connect(self._follow_warning)
        review.result_shown.connect(self._offer_in_review)
        studies.sheets.measurements_changed.connect(self._notice_change)
        for elsewhere in (shell.step_changed, studies.session_changed, studies.files_changed, review.trial_changed):
            elsewhere.connect(self._start_again)
        studies.lock_changed.connect(self._compare_for_subject)
        studies.files_changing.connect(self._comparing.cancel)

    @property
    def _nearest(self) -> list[Outdated]:
        return next(iter(self._found.values()), [])

    def _notice_change(self) -> None:
        self._applied = Copied()
        self._review.reload()
        self._compare_for_subject()

    def _start_again(self) -> None:
        self._comparing.cancel()
        self._offered, self._applied = None, Copied()
        self._show({})
        self._compare_for_subject()

    def _compare_for_subject(self) -> None:
        # Reading old trials can hold up the one that is being written.
        if self._shell.step == "Subject" and not self._studies.locked:
            self._compare()

    def _compare(self, then: Callable[[], object] = lambda: None) -> None:
        trial = self._review.path if self._shell.step == "Review" else None
        if (session := Session(trial.parent) if trial else self._studies.session) is None:
            return

        def done(found: dict[Scope, list[Outdated]]) -> None:
            self._show(found)
            then()

        self._comparing.start(lambda progress: outdated_around(session, progress, trial), done, self._shell.tell)

    def _show(self, found: dict[Scope, list[Outdated]]) -> None:
        self._found = found
        scope = next(iter(found), None)
        self._bar.say(_summary(self._nearest) if scope else "", _APPLY[scope] if scope else "")
        if self._dialog is not None and found:
            self._list()
        elif self._dialog is not None:
            self._dialog.reject()

    def _offer_in_review(self) -> None:
        """Once for each visit to a trial, so that it displaces no message about what the user does there."""
        places = self._review.result.places if self._review.result else {}
        warnings = [text for text, place in places.items() if place in (OUTDATED, CONFIRMED_SINCE)]
        is_new, self._offered = warnings != self._offered, warnings
        if warnings and is_new and self._shell.step == "Review" and not self._shell.notice.message.text():
            self._compare(self._tell_offer)

    def _tell_offer(self) -> None:
        if own := [each for each in self._nearest if each.path == self._review.path]:
            whole = self._nearest
            actions: dict[str, Callable[[], object]] = {
                _APPLY["session"]: lambda: self._decide(whole, adopting),
                "Keep this trial's own": lambda: self._decide(own, keeping),
                "Choose…": self._choose,
            }
            self._shell.tell(_summary(whole), "warning", actions)

    def _follow_warning(self, place: Place) -> None:
        if place in (OUTDATED, CONFIRMED_SINCE):
            self._compare(self._choose)

    def _choose(self) -> None:
        if self._found and self._dialog is None:
            self._dialog = dialog = DifferencesDialog(self._shell)
            dialog.scope_chosen.connect(self._list)
            dialog.apply_requested.connect(lambda rows: self._decide([self._listed[n] for n in rows], adopting))
            dialog.keep_requested.connect(lambda rows: self._decide([self._listed[n] for n in rows], keeping))
            dialog.finished.connect(lambda: setattr(self, "_dialog", None))
            self._list()
            dialog.show()

    @property
    def _listed(self) -> list[Outdated]:
        return self._found[self._dialog.scope.currentData()] if self._dialog else []

    def _list(self) -> None:
        assert self._dialog is not None
        names = {"session": "this session", "subject": "all this subject's sessions", "study": "the whole study"}
        self._dialog.offer_scopes({scope: f"{names[scope]} ({_trials(own)})" for scope, own in self._found.items()})
        rows = [Row(each.difference.title, _whose(each.path), *each.difference.texts) for each in self._listed]
        self._dialog.show_rows(rows)

    def _decide(self, chosen: Sequence[Outdated], how: How) -> None:
        if self._correcting.busy:
            return
        self._studies.save()

        def done(made: Copied) -> None:
            self._review.reload()
            self._report(made, how)

        self._correcting.start(lambda progress: decide(chosen, how), done, self._shell.tell)

    def _report(self, made: Copied, how: How) -> None:
        """What was applied to the session and then to the rest of the study is undone together."""
        goes_on = how is adopting and not made.given.keys() & self._applied.given.keys()
        made.given = {**(self._applied.given if goes_on else {}), **made.given}
        self._applied = made if how is adopting else Copied()
        trials = counted(len(made.given), "trial")
        text = f"Corrected {trials}." if how is adopting else f"The values of {trials} stay as they are."
        text = text if made.given else "No trial was changed."
        text += "".join(f" Not {_whose(path)}: {why}" for path, why in list(made.failed.items())[:2])
        actions: dict[str, Callable[[], object]] = {"Undo": lambda: self._undo(made)} if made.given else {}
        self._shell.tell(text, "warning" if made.failed else "plain", actions)

        def offer_more() -> None:
            rest, scope = self._nearest, next(iter(self._found), "session")
            if scope != "session" and how is adopting and not made.failed and self._shell.step == "Review":
                more = {_APPLY[scope]: lambda: self._decide(rest, adopting), **actions}
                self._shell.tell(f"{text} Elsewhere: {_summary(rest)}", "warning", more)

        self._compare(offer_more)

    def _undo(self, made: Copied) -> None:
        def done(kept: list[Path]) -> None:
            self._review.reload()
            self._compare()
            if kept:
                names = "; ".join(map(_whose, kept[:3]))
                self._shell.tell(f"Undone, except in what has been corrected since or cannot be written: {names}.")

        if not self._correcting.busy:
            self._applied = Copied()
            self._shell.notice.clear()
            self._correcting.start(lambda progress: take_back(made), done, self._shell.tell)


def _trials(outdated: Sequence[Outdated]) -> str:
    return counted(len({each.path for each in outdated}), "trial")


def _whose(path: Path) -> str:
    return f"{path.parent.parent.name}, {path.parent.name}, {trial_title(path)}"


def _summary(outdated: Sequence[Outdated]) -> str:
    """With both values, where there is only one pair of them."""
    differences = list(dict.fromkeys(each.difference for each in outdated))
    changed, trials = [each for each in differences if not each.only_confirms], _trials(outdated)
    if not changed:
        return f"Still a default in {trials}: {in_words(each.keys[0] for each in differences)}."
    if len(changed) == 1 and not changed[0].is_poses:
        own, sheet = changed[0].texts
        having = _trials([each for each in outdated if each.difference == changed[0]])
        return f"{changed[0].title} is now {sheet}, but {own} in {having}."
    return f"Different in {trials}: {in_words(each.keys[0] for each in changed)}."
