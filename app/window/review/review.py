"""The trial under review: its corrections, and the result for the panel in view."""

import logging
import os
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....acquisition.importers.named_files import NamedFiles
from ....acquisition.importers.reading import read_trial
from ....acquisition.store import ReadOptions
from ....acquisition.store.review_log import ReviewLog, bring_corrections_home
from ....analysis.methods.base import Result
from ....analysis.methods.base.places import CHANNELS, SETTINGS, TRACES, Place
from ....analysis.model import ChangeSettings, Correction, InputError, Progress, errors_to, replay
from ....analysis.pipeline import Analyser
from ....analysis.presets import preset_settings
from ....analysis.resolving import check_addition, tagged_settings
from ....widgets.controls.basic import tooltip
from ....widgets.review.remedies import LEG
from ....widgets.shell import Shell
from ...error_log import explained
from ..jobs import Jobs, every
from ..studies import Studies
from .captions import in_plain_words
from .previews import Previews
from .trial_list import Moves, TrialList


class Review(QObject):
    """Only the panel in view is computed. After a correction, each other one is computed anew when it is shown."""

    trial_changed = Signal()
    result_shown = Signal()
    moved = Signal(object)
    """Trials have been renamed, moved or trashed, and Review is about to follow them."""
    stepped = Signal(object, bool)
    """A correction has been undone (True) or redone, and the trial is about to be computed anew."""

    def __init__(self, shell: Shell, studies: Studies, previews: Previews) -> None:
        super().__init__(shell)
        self._shell, self._page, self._studies = shell, shell.review, studies
        self.jobs = Jobs(self)
        self.path: Path | None = None
        self.result: Result | None = None
        self._log: ReviewLog | None = None
        self._analyser: Analyser | None = None
        self._read_with: ReadOptions | None = None
        self._list = TrialList(shell.review, studies)
        self._missed: Path | None = None
        self._sought: Place | None = None

        page = self._page
        page.busy.follow(self.jobs.progressed, self.jobs.busy_changed)
        page.tabs.currentChanged.connect(self._compute_if_empty)
        page.trial_chosen.connect(lambda path: self.open(Path(path)))
        page.busy.cancelled.connect(self._cancel)
        page.undo_requested.connect(lambda: self._change(self._undo))
        page.redo_requested.connect(lambda: self._change(self._redo))
        page.preset_chosen.connect(self._choose_preset)
        page.settings_applied.connect(self._apply_settings)
        page.channels_requested.connect(lambda: self.path and previews.show(self.path, "Apply", self.open))
        page.record_requested.connect(lambda: shell.go_to("Record"))
        page.file_requested.connect(shell.start.file_requested)
        page.warnings.place_chosen.connect(self._go_to)
        for panel in page.panels.values():
            panel.corrected.connect(self.correct)
            panel.place_requested.connect(self._go_to)
            panel.cancel_requested.connect(page.busy.cancelled)
            panel.refused.connect(self._refuse)
            panel.compute_requested.connect(lambda: self._compute(in_full=True))
            panel.settings_changed.connect(self._change_some)
        shell.step_changed.connect(self._arrive)
        studies.session_changed.connect(self._follow_session)
        studies.files_changed.connect(self._follow_files)
        # Corrections that a full disk turned away go back beside their recording as soon as they can.
        studies.study_opened.connect(bring_corrections_home)
        self._homing = every(5000, self, bring_corrections_home)
        self.select(None)

    @property
    def opened(self) -> list[Path]:
        """The files that have been reviewed, other than the session's trials."""
        return self._list.opened

    def open(self, path: Path) -> None:
        self._shell.notice.clear()
        self.select(path)
        self._shell.go_to("Review")

    def select(self, path: Path | None, keep_view: bool = False) -> None:
        """Make `path` the trial under review, or with None the session's latest. It is read once in view."""
        self.jobs.cancel()
        self.path = self._list.show(path)
        self.result = self._log = self._analyser = self._sought = self._missed = None
        for panel in () if keep_view else self._page.panels.values():
            panel.forget_view()
        self._empty_panels()
        self.trial_changed.emit()
        self._show_history()
        self._arrive()

    def refresh_list(self, newest: Path) -> None:
        """A trial was saved or recovered. One that is being looked at stays in view."""
        self.select(self.path if self._page.isVisible() and self.path else newest)

    def reload(self) -> None:
        """Its corrections have been changed from outside. The view stays, and is computed anew once it is shown."""
        self.jobs.cancel()
        self._log = None
        for panel in self._page.panels.values():
            panel.outdate()
        self._show_history()
        self._arrive()

    def correct(self, correction: Correction) -> None:
        with errors_to(self._refuse):
            self._check(correction)
            self._change(lambda log: log.add(correction))

    def _follow_session(self) -> None:
        """A session whose folder is renamed changes before the news of its trials' new paths arrives."""
        path, session = self.path, self._studies.session
        is_there = path is not None and os.path.lexists(path)
        stays = path and session and path.parent == session.path and self._page.isVisible()
        self.select(path if is_there and stays else None)
        self._missed = None if is_there else path

    def _follow_files(self, moves: Moves) -> None:
        """The trial is read anew even if it has stayed, because its settings may name one that has not."""
        path = self._missed if self._missed in moves else self.path
        now = moves.get(path, path) if path else None
        self._list.follow(moves)
        self.moved.emit(moves)
        self.select(now, keep_view=now is not None)

    def _undo(self, log: ReviewLog) -> None:
        log.undo()
        self.stepped.emit(next(reversed(log.undone), None), True)

    def _redo(self, log: ReviewLog) -> None:
        log.redo()
        self.stepped.emit(next(reversed(log.corrections), None), False)

    def _refuse(self, why: str) -> None:
        self._shell.tell(why, "warning")

    def _check(self, correction: Correction) -> None:
        if self._analyser is not None and self._log is not None:
            check_addition(self._analyser.trial, self._log.corrections, correction)

    def _change(self, change: Callable[[ReviewLog], None]) -> None:
        if self._log is None:
            return
        try:
            change(self._log)
        except InputError as error:
            self._shell.tell(str(error))
            return
        for panel in self._page.panels.values():
            panel.outdate()
        self._show_history()
        self._compute()

    def _take_over(self) -> None:
        self._shell.notice.clear()
        self._change(ReviewLog.take_over)
        self.select(self.path)

    def _arrive(self) -> None:
        if self._shell.step == "Review":
            self._compute_if_empty()

    def _compute_if_empty(self) -> None:
        panel = self._page.panel
        if panel.result is None or not panel.is_current:
            panel.show_message("")
            self._compute()
        else:
            self.jobs.cancel()
            self._show_warnings(panel.result)
            self.result_shown.emit()

    def _compute(self, in_full: bool = False) -> None:
        path, panel = self.path, self._page.panel
        if path is None:
            return
        try:
            log = self._log = self._log or ReviewLog(path)
        except InputError as error:
            self._failed(str(error))
            return
        if log.read_options != self._read_with:
            self._analyser, self._read_with = None, log.read_options
        corrections, options, analyser = log.corrections, log.read_options, self._analyser
        chosen = panel.only_channel
        may_wait = panel.shows_unanalysed and not in_full and not (self.result and self.result.traces)
        panel.outdate()
        if panel.result is None:
            panel.show_computing()

        def work(progress: Progress) -> tuple[Analyser, Result]:
            progress(0, "Reading")
            ready = analyser or Analyser(read_trial(path, options), NamedFiles(path.parent))
            if may_wait and ready.trial.is_long:
                return ready, ready.unanalysed(corrections)
            return ready, ready.run(corrections, panel.computed, progress, chosen)

        self.jobs.start(work, lambda outcome: self._show(*outcome), self._failed)
        self._show_history()

    def _show(self, analyser: Analyser, result: Result) -> None:
        page, before = self._page, self.result
        self._analyser, self.result = analyser, result
        if before is None or (before.preset, before.settings) != (result.preset, result.settings):
            page.preset.setCurrentIndex(page.preset.findData(result.preset))
            own = {**result.automatic, **tagged_settings(result.trial, result.preset)}
            page.defaults = preset_settings(result.preset, own)
            page.settings.show_values(result.settings.model_dump())
        if before is None and self._log is not None and self._log.is_anothers:
            self._shell.tell(self._log.notes[0], "warning", {"Use them here": self._take_over})
        self._show_warnings(result)
        self._show_history()
        # A panel that the new preset lacks gives way to another, which asks for its own result.
        asked = page.panel
        page.offer_panels(result.preset, result.settings, result)
        if page.panel is asked:
            try:
                asked.show_result(result)
                self._show_sought()
                self.result_shown.emit()
            except Exception as error:
                # Half of a figure could pass for a result.
                asked.show_failure(explained(error, logging.getLogger(__name__)))

    def _show_warnings(self, result: Result) -> None:
        notes = []
        if self._log is not None:
            notes += ["This trial is not kept, so a study's results leave it out."] if self._log.kept is False else []
            notes += self._log.notes
        assert self.path is not None
        places = {**result.places, **dict.fromkeys(notes, Place("Corrections", TRACES))}
        self._page.warnings.show_warnings({in_plain_words(text, self.path.parent): own for text, own in places.items()})

    def _go_to(self, place: Place) -> None:
        page = self._page
        if place.target == CHANNELS:
            page.channels_requested.emit()
        elif place.target == LEG:
            page.measurements_requested.emit()
        elif place.target == SETTINGS:
            page.open_settings()
        else:
            self._sought = place
            page.tabs.setCurrentWidget(page.panel_for(place))
            self._show_sought()

    def _show_sought(self) -> None:
        """Once its panel has been computed."""
        panel, place = self._page.panel, self._sought
        if place is not None and panel.is_current:
            self._sought = None
            if panel is self._page.panel_for(place):
                panel.go_to(place)

    def _failed(self, message: str) -> None:
        self._empty_panels()
        self._page.panel.show_failure(message)

    def _cancel(self) -> None:
        self.jobs.cancel()
        self._page.panel.show_cancelled()

    def _empty_panels(self) -> None:
        self._page.warnings.show_warnings(None)
        for panel in self._page.panels.values():
            panel.show_message("")

    def _show_history(self) -> None:
        page, log = self._page, self._log
        page.channels_button.setEnabled(self.path is not None)
        page.settings_button.setEnabled(self.path is not None or page.drawer.isVisible())
        mending = page.rename_button, page.measurements_button, page.bipolar_button, page.copy_button
        for control in (page.preset, page.settings, page.apply_button, page.defaults_button, *mending):
            control.setEnabled(self.result is not None)
        for control, steps in ((page.undo_button, log and log.corrections), (page.redo_button, log and log.undone)):
            control.setEnabled(bool(steps))
            last = f": {steps[-1]}" if isinstance(steps, tuple) and steps else ""
            control.setToolTip(tooltip(control.accessibleName() + last))

    def _choose_preset(self, preset: str) -> None:
        if self._log is not None and self.result is not None and preset != self.result.preset:
            self.correct(ChangeSettings(preset=preset, values=replay(self._log.corrections).settings.get(preset, {})))

    def _apply_settings(self) -> None:
        page = self._page
        if self.result is None:
            return
        try:
            preset = page.preset.currentData()
            settings, defaults = preset_settings(preset, page.settings.values()), page.defaults
            change = ChangeSettings(preset=preset, values={k: v for k, v in settings if v != getattr(defaults, k)})
            self._check(change)
        except InputError as error:
            page.settings_problem.say(str(error))
            return
        page.settings_problem.clear()
        if settings != self.result.settings:
            self.correct(change)

    def _change_some(self, values: dict[str, object]) -> None:
        """A panel has changed a few settings, for example by a drag."""
        if self._log is not None and self.result is not None:
            preset = self.result.preset
            merged = {**replay(self._log.corrections).settings.get(preset, {}), **values}
            self.correct(ChangeSettings(preset=preset, values=merged))
