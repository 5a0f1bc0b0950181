"""The Study screen: the list of trials, their analysis, and the group result in view."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QSignalBlocker

from ....acquisition.store import ReviewLog
from ....acquisition.store.study import trial_title
from ....analysis.cohorts import Cohort, Entry, Selection
from ....analysis.cohorts.sections import any_measure
from ....analysis.figures import Section, Table
from ....analysis.model import InputError, Progress, errors_to
from ....analysis.presets import load_preset, preset_settings, unneeded_groups
from ....analysis.study import overview
from ....analysis.study.digesting import cohort_of
from ....analysis.study.history import over_time
from ....widgets.controls.basic import fill_choices
from ....widgets.shell import Shell
from ....widgets.study.dialogs import SettingsDialog
from ....widgets.study.page import ANY_MEASURE, OVER_TIME, TRIALS
from ...studies.batch import analyse_study, survey, usual_preset
from ..dialogs import ask_file
from ..jobs import Jobs
from ..review.review import Review
from ..review.setting_choices import filters_for, offer_files
from ..studies import Studies


class Groups(QObject):
    """The folder is looked at anew on every arrival, so a result never rests on a trial as it was before."""

    def __init__(self, shell: Shell, studies: Studies, review: Review) -> None:
        super().__init__(shell)
        self._shell, self._page, self._studies, self._review = shell, shell.study, studies, review
        self.jobs = Jobs(self)
        self.entries: list[Entry] = []
        self._is_current = self._has_preset = False
        page = self._page
        page.busy.follow(self.jobs.progressed, self.jobs.busy_changed)
        page.busy.cancelled.connect(self._cancel)
        page.beginning_requested.connect(
            lambda: shell.go_to("Record" if studies.session else "Subject" if studies.study else "Start")
        )
        page.preset.activated.connect(self._choose_preset)
        page.choice_changed.connect(self._show_result)
        page.analyse_requested.connect(lambda: self.refresh(analyse=True))
        page.settings_requested.connect(self._edit_settings)
        page.trials.ticked.connect(lambda row, kept: self._note([self.entries[row]], lambda log: log.set_kept(kept)))
        page.trials.row_chosen.connect(self._show_chosen)
        page.grid.clicked.connect(lambda cell: self._find(cell.row(), cell.column()))
        page.condition_given.connect(self._set_condition)
        page.open_requested.connect(lambda: self._open(self._chosen.source) if self._chosen else None)
        page.result.source_chosen.connect(self._open)
        shell.step_changed.connect(lambda: self.refresh() if shell.step == "Study" else None)
        studies.study_opened.connect(self._forget)
        self._forget()

    @property
    def preset(self) -> str:
        return str(self._page.preset.currentData())

    @property
    def chosen_preset(self) -> str | None:
        """None until the study's trials have been looked at."""
        return self.preset if self._has_preset else None

    @property
    def selection(self) -> Selection:
        return Selection(
            sessions=self._page.sessions.currentData(), without_flagged=self._page.without_flagged.isChecked()
        )

    @property
    def cohort(self) -> Cohort:
        return cohort_of(self.entries, self.selection)

    def refresh(self, analyse: bool = False) -> None:
        """List the trials with what is known of them. Those that are new are analysed if a result is in view."""
        study, chosen = self._studies.study, self.chosen_preset
        if study is None:
            return
        self._studies.save()
        self._is_current = False
        self._page.result.show_message("Analysing…")
        if not self.entries:
            self._page.show_empty("Listing the trials…", "", "")
        only_stored = not analyse and self._page.tab == TRIALS

        def work(progress: Progress) -> tuple[str, list[Entry]]:
            entries = survey(study, progress)
            preset = chosen or usual_preset(entries)
            return preset, analyse_study(study, entries, preset, None, progress, only_stored=only_stored)

        self.jobs.start(work, lambda outcome: self._show_entries(*outcome), self._failed)

    def _forget(self) -> None:
        self.jobs.cancel()
        self._has_preset = False
        with QSignalBlocker(self._page.tabs):
            self._page.tabs.setCurrentIndex(0)
        self._show_entries(self.preset, [])

    def _choose_preset(self) -> None:
        self._has_preset = True
        self._page.offer_results(list(load_preset(self.preset).findings))
        self.refresh()

    def _show_entries(self, preset: str, entries: list[Entry]) -> None:
        page, self.entries = self._page, entries
        self._has_preset |= any(entry.source for entry in entries)
        page.preset.setCurrentIndex(page.preset.findData(preset))
        page.offer_results(list(load_preset(preset).findings_for(cohort_of(entries))))
        page.grid.show_table(overview.completeness(entries, in_words=True))
        page.trials.show_table(_in_plain_words(overview.trials_table(entries)))
        waiting = sum(not (entry.digest or entry.left_out or entry.problem) for entry in entries)
        self._is_current = not waiting
        for control in (page.tools, page.tabs):
            control.setEnabled(bool(entries))
        page.summary.say(overview.summary(entries), "warning" if any(e.problem for e in entries) else "muted")
        if any(entry.source or entry.problem for entry in entries):
            page.show_counts(overview.counts_of(entries))
        elif self._studies.study is None:
            page.show_empty("No study is open", "Group results are drawn from a study's trials.", "Go to Start")
        else:
            action = "Record a trial" if self._studies.session else "Add a subject"
            page.show_empty("No trials yet", "Each subject's progress and the group results appear here.", action)
        cohort = cohort_of(entries)
        measures = {key: cohort.known[key].title for key in cohort.measures()}
        fill_choices(page.measure, measures, page.measure.currentData() or load_preset(preset).followed[0])
        current = self._studies.subject.name if self._studies.subject else None
        fill_choices(page.subject, {e.subject: e.subject for e in entries}, page.subject.currentData() or current)
        self._show_chosen()
        self._show_result()

    def _show_result(self) -> None:
        page, tab, cohort = self._page, self._page.tab, self.cohort
        if tab == TRIALS:
            return
        if not self._is_current:
            self.refresh()
            return
        if not cohort.counted:
            page.result.show_message("No trial could be analysed with this preset. See Trials for why.")
            return
        measure, subject = page.measure.currentData(), page.subject.currentData()
        findings = load_preset(self.preset).findings_for(cohort)

        def work(progress: Progress) -> Section:
            progress(0, "Statistics")
            if tab not in (ANY_MEASURE, OVER_TIME):
                return findings[tab](cohort, tab)
            if measure is None:
                return Section(tab, notes=["No trial has given a number. See Trials for why."])
            return any_measure(cohort, measure) if tab == ANY_MEASURE else over_time(cohort, subject, measure)

        page.result.show_message("Computing…")
        self.jobs.start(work, lambda section: page.result.show_section(section, cohort.is_simulated), self._failed)

    def _failed(self, message: str) -> None:
        self._is_current = False
        self._page.result.show_message(message)
        self._page.empty.say("The trials cannot be listed", message)
        self._shell.tell(message)

    def _cancel(self) -> None:
        self.jobs.cancel()
        self._page.result.show_message("Cancelled. Analyse carries on from the trials that were finished.")

    @property
    def _chosen(self) -> Entry | None:
        row = self._page.trials.currentIndex().row()
        return self.entries[row] if 0 <= row < len(self.entries) and self.entries[row].source else None

    def _show_chosen(self) -> None:
        self._page.trial_tools.setEnabled(self._chosen is not None)
        self._page.condition.setText(self._chosen.condition if self._chosen else "")

    def _find(self, row: int, column: int) -> None:
        grid = self._page.grid.table
        own = [k for k, entry in enumerate(self.entries) if entry.subject == grid.rows[row][0]]
        self._page.trials.selectRow(min(own, key=lambda k: self.entries[k].condition != grid.columns[column].title))

    def _set_condition(self, for_all: bool) -> None:
        if (chosen := self._chosen) is not None:
            alike = [
                e for e in self.entries if e is chosen or (for_all and e.source and e.condition == chosen.condition)
            ]
            self._note(alike, lambda log: log.set_condition(" ".join(self._page.condition.text().split())))

    def _note(self, entries: list[Entry], change: Callable[[ReviewLog], None]) -> None:
        with errors_to(self._shell.tell):
            for entry in entries:
                change(ReviewLog(self._path(entry.source)))
        self.refresh()

    def _path(self, source: str) -> Path:
        assert self._studies.study is not None
        return self._studies.study.path / source

    def _open(self, source: str) -> None:
        entry = next(entry for entry in self.entries if entry.source == source)
        self._review.open(self._path(source))
        study = self._studies.study
        if entry.likely_preset != self.preset or (study and study.analysis_settings(self.preset)):
            note = (
                "Review uses the trial's own preset and settings, not the study's. Corrections made here count in both."
            )
            self._shell.tell(note, "warning")

    def _edit_settings(self) -> None:
        study, preset, defaults = self._studies.study, self.preset, preset_settings(self.preset)
        assert study is not None
        try:
            shown = preset_settings(preset, study.analysis_settings(preset))
        except InputError:
            shown = defaults
        dialog = SettingsDialog(self._shell, shown, defaults, unneeded_groups(load_preset(preset).study_methods))

        def apply() -> None:
            with errors_to(dialog.problem.say):
                settings = preset_settings(preset, dialog.form.values())
                study.set_analysis_settings(preset, {k: v for k, v in settings if v != getattr(defaults, k)})
                dialog.accept()
                self.refresh()

        dialog.applied.connect(apply)
        offer_files(dialog.form, None, study, [], str)
        dialog.form.file_requested.connect(
            lambda key: ask_file(
                dialog, "Choose a file", filters_for(key), lambda path: dialog.form.files[key].take(str(path))
            )
        )
        dialog.show()


def _in_plain_words(table: Table) -> Table:
    """With trials by their titles, where saved tables name the files."""
    place = [column.key for column in table.columns].index("trial")
    rows = (
        (*row[:place], trial_title(Path(str(row[place]))), *row[place + 1 : -1], _without_file(str(row[-1])))
        for row in table.rows
    )
    return replace(table, rows=tuple(rows))


def _without_file(state: str) -> str:
    return re.sub(r"repeated as 0*([0-9]+)-.*\.h5", r"repeated as recording \1", state)
