"""Saving reports, and a study's figures and tables."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices

from ....acquisition.store import Source
from ....analysis.model import InputError, Progress, counted, errors_to
from ....widgets.shell import Shell
from ...request import Request
from ...studies import findings
from ...tables import of_study as study_tables
from ...tables.saving import save_table
from ..dialogs import ask_save, check_ending
from ..jobs import Jobs
from ..review.review import Review
from ..saving_figures import FigureSaver
from ..studies import Studies
from .groups import Groups

Scope = Literal["trial", "session", "subject", "study"]


class Publishing(QObject):
    def __init__(self, shell: Shell, studies: Studies, review: Review, groups: Groups, *, figures: FigureSaver) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._review, self._groups = shell, studies, review, groups
        self._figures = figures
        self._jobs = Jobs(self)
        self._jobs.tell_progress(shell)
        shell.study.report_requested.connect(lambda: self.report("study"))
        shell.study.tables_requested.connect(self._save_tables)
        shell.study.result.plot_save_requested.connect(self._save_figure)
        shell.study.result.table_save_requested.connect(self._save_table)

    def report(self, scope: Scope) -> None:
        self._studies.save()
        folder = None if scope == "trial" else getattr(self._studies, scope)
        path = self._review.path if scope == "trial" else folder and folder.path
        if path is None:
            self._shell.tell(f"Open a {scope} first.", "warning")
            return
        request = Request(path, self._groups.chosen_preset if scope == "study" else None)
        selection = self._groups.selection

        def write(out: Path, progress: Progress) -> list[str]:
            from ...reports.chapters import save_report

            return save_report(request, out, selection, progress, confirmed=True)

        suggestion = path.with_name(f"{path.stem}-report") if scope == "trial" else path / f"{path.name}-report"
        self._save(f"Report on this {scope}", suggestion, {"pdf": "PDF document", "html": "Web page"}, write)

    def _save_tables(self) -> None:
        study, preset, selection = self._studies.study, self._groups.preset, self._groups.selection
        assert study is not None

        def write(out: Path, progress: Progress) -> None:
            place = study_tables.checked_place(study.path, out, confirmed=True)
            cohort = findings.analysed(study.path, preset, None, selection, progress)[1]
            sections = list(findings.findings_of(cohort, preset, progress))
            study_tables.save_study_tables(place, cohort, preset, sections)

        self._save("Save all tables", study.path / preset, {"xlsx": "Excel workbook"}, write)

    def _save_figure(self) -> None:
        section, simulated = self._shell.study.result.section, self._groups.cohort.is_simulated
        assert section is not None and section.chart is not None
        self._figures.offer(section.chart, simulated, self._suggestion())

    def _save_table(self) -> None:
        study, table = self._studies.study, self._shell.study.result.table.table
        assert study is not None
        origin = findings.study_provenance(self._groups.cohort, self._groups.preset)

        def write(out: Path, _: Progress) -> None:
            save_table(out, table, origin, Source.of("study", study.path))

        self._save("Save the table", self._suggestion(), {"csv": "Table", "json": "Table with its settings"}, write)

    def _suggestion(self) -> Path:
        assert self._studies.study is not None
        return self._studies.study.path / self._shell.study.tab.lower().replace(" ", "-")

    def _save(
        self, title: str, suggestion: Path, kinds: dict[str, str], write: Callable[[Path, Progress], list[str] | None]
    ) -> None:
        """`write` runs in the background, and returns what went wrong with single trials."""

        def done(out: Path, failures: list[str] | None) -> None:
            note = f" {counted(len(failures), 'trial')} could not be analysed; it says why." if failures else ""
            show = {"Open": lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(out))}
            self._shell.tell(f"Saved {out}.{note}", "warning" if failures else "plain", show)

        def start(out: Path) -> None:
            with errors_to(self._shell.tell):
                if self._jobs.busy:
                    raise InputError("Another file is still being written. Save this one when it is done.")
                check_ending(out, kinds)
                self._jobs.start(partial(write, out), partial(done, out), self._shell.tell)

        ask_save(self._shell, title, suggestion.with_name(suggestion.name.replace(".", "-")), kinds, start)
