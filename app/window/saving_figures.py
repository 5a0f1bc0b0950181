"""Saving a chart as a figure for a manuscript."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices

from ...acquisition.store.storage import write_atomically
from ...analysis.figures.chart import Chart
from ...analysis.methods.base.work import Progress
from ...analysis.model.errors import InputError
from ...widgets.plots.save_dialog import Paper, SaveDialog
from ...widgets.shell import Shell
from ..figures import sizes
from ..figures.panels import panel_names, with_panels
from .dialogs import ask_save, check_ending
from .jobs import Jobs

if TYPE_CHECKING:
    from ..figures.page import Picture

KINDS = {"pdf": "PDF drawing", "svg": "SVG drawing", "png": f"PNG picture, {sizes.PRINT_DPI} dpi"}


class FigureSaver(QObject):
    """One dialog is open at a time. Figures are drawn, and matplotlib is imported, in the background."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self._paper = Paper("pdf", sizes.FULL_WIDTH_MM, sizes.USUAL_FONT_PT)
        self._previews, self._writing = Jobs(self), Jobs(self)
        self._dialog: SaveDialog | None = None

    def offer(self, chart: Chart, simulated: bool, suggestion: Path) -> None:
        """`suggestion` has no ending."""
        if self._dialog is not None:
            self._dialog.reject()
        self._dialog = dialog = SaveDialog(
            self._shell,
            panel_names(chart),
            chart.caption,
            paper=self._paper,
            kinds=KINDS,
            widths_mm=sizes.WIDTHS_MM,
            fonts_pt=sizes.FONTS_PT,
        )
        dialog.changed.connect(lambda: self._preview(dialog, chart, simulated))
        dialog.save_requested.connect(lambda: self._ask_name(dialog, chart, simulated, suggestion=suggestion))
        dialog.finished.connect(self._forget_dialog)
        dialog.show()
        self._preview(dialog, chart, simulated)

    def _forget_dialog(self) -> None:
        self._previews.cancel()
        self._dialog = None

    def _preview(self, dialog: SaveDialog, chart: Chart, simulated: bool) -> None:
        self._paper = paper = dialog.paper
        ticked, dpi = dialog.ticked, dialog.preview_dpi

        def draw(progress: Progress) -> "Picture":
            from ..figures.page import preview

            chosen = with_panels(chart, ticked)
            picture = preview(chosen, simulated, dpi, width_mm=paper.width_mm, font_pt=paper.font_pt, progress=progress)
            if paper.kind == "png":
                sizes.check_pixels(picture.width_mm, picture.height_mm)
            return picture

        if ticked:
            dialog.show_drawing()
            self._previews.start(draw, lambda picture: dialog.show_preview(*picture), dialog.refuse)
        else:
            self._previews.cancel()
            dialog.refuse("Tick at least one panel.")

    def _ask_name(self, dialog: SaveDialog, chart: Chart, simulated: bool, *, suggestion: Path) -> None:
        def save(out: Path) -> None:
            """With the choices as they are now: the dialog stays usable while the name is asked for."""
            try:
                check_ending(out, KINDS)
                self._write(out, with_panels(chart, dialog.ticked), simulated, paper=dialog.paper, then=close)
            except InputError as error:
                self._shell.tell(str(error))

        def close() -> None:
            if self._dialog is dialog:
                dialog.accept()

        kind = dialog.paper.kind
        name = suggestion.with_name(suggestion.name.replace(".", "-"))
        ask_save(dialog, "Save the plot", name, {kind: KINDS[kind], **KINDS}, save)

    def _write(self, out: Path, chart: Chart, simulated: bool, *, paper: Paper, then: Callable[[], None]) -> None:
        def write(_: Progress) -> None:
            from ..figures.page import drawn

            kind = out.suffix.lower()[1:]
            write_atomically(out, drawn(chart, simulated, kind, width_mm=paper.width_mm, font_pt=paper.font_pt))

        def done(_: None) -> None:
            then()
            self._shell.tell(
                f"Saved {out}.", "plain", {"Open": lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(out))}
            )

        if self._writing.busy:
            raise InputError("Another plot is still being written. Save this one when it is done.")
        self._shell.tell(f"Saving {out.name}…", "plain")
        self._writing.start(write, done, self._shell.tell)
