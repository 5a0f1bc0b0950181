"""What the Review screen does through dialogs: saving, re-measuring, deriving channels, building a reference."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....acquisition.store.stamps import Source
from ....analysis.methods.fes import FES
from ....analysis.methods.knee.settings import KneeSettings
from ....analysis.model import Correction, InputError, errors_to
from ....analysis.model.corrections import AddBipolar
from ....analysis.reporting.summary import provenance
from ....widgets.review.choice_dialogs import BipolarDialog, ControlsDialog, MeasurementDialog
from ....widgets.shell import Shell
from ...references import save_reference
from ...remeasuring import by_hand
from ...tables.saving import save_table
from ..dialogs import RECORDINGS, ask_file, ask_save, check_ending
from ..jobs import Jobs
from ..saving_figures import FigureSaver
from ..studies import Studies
from .captions import full_title, title_of
from .renames import Renames
from .review import Review
from .setting_choices import SettingChoices


class ReviewTools(QObject):
    """No dialog blocks the window, so each checks that its trial is still the one under review."""

    plan_previewed = Signal(object)

    def __init__(self, shell: Shell, studies: Studies, review: Review, figures: FigureSaver) -> None:
        super().__init__(shell)
        self._figures, self._choices = figures, SettingChoices(shell, studies, review)
        self._renames = Renames(shell, studies, review)
        self._shell, self._page, self._studies, self._review = shell, shell.review, studies, review
        self._jobs = Jobs(self)
        self._jobs.tell_progress(shell)
        self._page.measurements_requested.connect(self._remeasure)
        self._page.bipolar_requested.connect(self._add_bipolar)
        for panel in self._page.panels.values():
            panel.table_save_requested.connect(self._save_table)
            panel.plot_save_requested.connect(self._save_plot)
            panel.action_requested.connect(self._act)

    def _act(self, action: str) -> None:
        if action == "build_reference":
            self._choose_controls()
        elif action == "preview_plan":
            self.plan_previewed.emit((result := self._page.panel.result) and FES.of(result))

    def _correct(self, path: Path | None, correction: Correction) -> None:
        if path == self._review.path:
            self._review.correct(correction)
        else:
            self._shell.tell("Another trial was opened in the meantime, so nothing was changed.", "warning")

    def _remeasure(self) -> None:
        path, result = self._review.path, self._review.result
        assert path is not None and result is not None
        before = result.trial.measurements
        dialog = MeasurementDialog(self._shell, title_of(path), before)
        if result.settings.of(KneeSettings).knee_poses.strip():
            dialog.banner.say("The poses under Settings overrule any knee poses that are given here.", "warning")

        def apply() -> None:
            if path and (correction := by_hand(path, before, dialog.form.read()[0])):
                self._correct(path, correction)

        dialog.accepted.connect(apply)
        dialog.show()

    def _add_bipolar(self) -> None:
        path, result = self._review.path, self._review.result
        assert result is not None
        dialog = BipolarDialog(self._shell, [channel.name for channel in result.trial.channels])

        def apply() -> None:
            plus, minus = dialog.plus.currentData(), dialog.minus.currentData()
            name = dialog.name.text().strip() or f"{plus}-{minus}"
            self._correct(path, AddBipolar(name=name, plus=plus, minus=minus))

        dialog.accepted.connect(apply)
        dialog.show()

    def _choose_controls(self) -> None:
        study, trial = self._studies.study, self._review.path
        sessions = [session for subject in study.subjects() for session in subject.sessions()] if study else []
        trials = [path for session in sessions for path in session.trials() if path not in session.rests()]
        dialog = ControlsDialog(self._shell, {str(path): full_title(path) for path in trials})

        def build(paths: list[Path], out: Path) -> None:
            def done(warnings: list[str]) -> None:
                self._choices.use_file(trial, "reference_file", out)
                notes = [each for each in warnings if "Flagged" in each or "no passive" in each or "no working" in each]
                self._shell.tell(" ".join((f"Saved {out}.", *notes[:6])), "warning" if notes else "plain")

            self._jobs.start(
                lambda progress: save_reference(paths, out, None, progress, confirmed=True), done, self._shell.tell
            )

        def accepted() -> None:
            paths, suggestion = list(map(Path, dialog.ticked)), (study.path if study else Path.home()) / "reference"
            ask_save(self._shell, "Save the reference", suggestion, {"json": "Reference"}, partial(build, paths))

        dialog.file_requested.connect(
            lambda: ask_file(dialog, "Add a control", RECORDINGS, lambda path: dialog.add(str(path), full_title(path)))
        )
        dialog.accepted.connect(accepted)
        dialog.show()

    def _save_table(self) -> None:
        trial, panel = self._review.path, self._page.panel
        result, table, name = panel.result, panel.table.table, panel.table_choice.currentData()
        assert trial is not None and result is not None
        kinds = {"csv": "Table", "json": "Table with its settings"}

        def save(path: Path) -> None:
            with errors_to(self._shell.tell):
                check_ending(path, kinds)
                if path.exists() and trial.exists() and path.samefile(trial):
                    raise InputError(f"{path.name} is the recording itself. Choose another name.")
                save_table(path, table, provenance(result), Source.of("recording", trial))
                self._shell.tell(f"Saved {path}.", "plain")

        ask_save(self._shell, f"Save {name}", _beside(trial, name), kinds, save)

    def _save_plot(self) -> None:
        trial, panel = self._review.path, self._page.panel
        assert trial is not None and panel.result is not None and panel.chart is not None
        suggestion = _beside(trial, panel.title.lower().replace(" ", "-"))
        self._figures.offer(panel.chart.zoomed(panel.figure.span_s), panel.result.trial.simulated, suggestion)


def _beside(trial: Path, name: str) -> Path:
    return trial.with_name(f"{trial.stem.replace('.', '-')}-{name}")
