"""Saving a chart as a figure for a manuscript."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices

from ...acquisition.store.storage import write_atomically
from ...analysis.figures import Chart
from ...analysis.model import InputError, Progress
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
        dialog = SaveDialog(self._shell, panel_names(chart), chart.caption, paper=self._paper, kinds=KINDS)
        self._dialog = dialog
        dialog.changed.connect(lambda: self._preview(dialog, chart, simulated))
        dialog.save_requested.connect(lambda: self._ask_name(dialog, chart, simulated, suggestion=suggestion))
        dialog.finished.connect(self._forget_dialog)
        dialog.show()
        self._preview(dialog, chart, simulated)

    def _forget_dialog(self) -> None:
        self._previews.cancel()
        self._dialog = None

    def _preview(self, dialog: SaveDialog, chart: Chart, simulated: bool) -> None:
        try:
            chosen, paper = _choices(dialog, chart)
        except InputError as error:
            self._previews.cancel()
            dialog.refuse(str(error))
            return
        self._paper, dpi = paper, dialog.preview_dpi

        def draw(progress: Progress) -> "Picture":
            from ..figures.page import preview

            picture = preview(chosen, simulated, dpi, width_mm=paper.width_mm, font_pt=paper.font_pt, progress=progress)
            if paper.kind == "png":
                sizes.check_pixels(picture.width_mm, picture.height_mm)
            return picture

        dialog.show_drawing()
        self._previews.start(draw, lambda picture: dialog.show_preview(*picture), dialog.refuse)

    def _ask_name(self, dialog: SaveDialog, chart: Chart, simulated: bool, *, suggestion: Path) -> None:
        kind, name = dialog.paper.kind, suggestion.with_name(suggestion.name.replace(".", "-"))
        chosen_first = {kind: KINDS[kind], **KINDS}
        ask_save(dialog, "Save the plot", name, chosen_first, lambda out: self._save(dialog, chart, simulated, out=out))

    def _save(self, dialog: SaveDialog, chart: Chart, simulated: bool, *, out: Path) -> None:
        """With the choices as they are now: the dialog stays usable while the name is asked for."""

        def write(_: Progress) -> None:
            from ..figures.page import drawn

            kind = out.suffix.lower()[1:]
            write_atomically(out, drawn(chosen, simulated, kind, width_mm=paper.width_mm, font_pt=paper.font_pt))

        def done(_: None) -> None:
            if self._dialog is dialog:
                dialog.accept()
            url = QUrl.fromLocalFile(out)
            self._shell.tell(f"Saved {out}.", "plain", {"Open": lambda: QDesktopServices.openUrl(url)})

        def failed(message: str) -> None:
            self._shell.tell(message)
            # The dialog may hide the window's message.
            if self._dialog is dialog:
                dialog.status.say(message, "alarm")

        try:
            if self._writing.busy:
                raise InputError("Another plot is still being written. Save this one when it is done.")
            check_ending(out, KINDS)
            chosen, paper = _choices(dialog, chart)
        except InputError as error:
            failed(str(error))
            return
        dialog.status.say(f"Saving {out.name}…", "muted")
        self._writing.start(write, done, failed)


def _choices(dialog: SaveDialog, chart: Chart) -> tuple[Chart, Paper]:
    """Raises InputError if no figure can be made of them."""
    paper = dialog.paper
    sizes.check_size(paper.width_mm, paper.font_pt)
    return with_panels(chart, dialog.ticked), paper
