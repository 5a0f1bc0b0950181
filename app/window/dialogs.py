"""Questions to the user. None of them blocks the window, so none can get in the way of a recording."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from ...analysis.model import InputError, errors_to
from ...widgets.shell import Shell
from ..exchange import ENDINGS
from .overwriting import check_not_a_recording

Chosen = Callable[[Path], object]
RECORDINGS = [f"Recordings and tables (*.{' *.'.join(ENDINGS)})", "All files (*)"]
MAPPINGS = ["Mappings (*.json)"]
_CONFIRMATION = "confirmation"


def ask_folder(parent: QWidget, title: str, then: Chosen) -> None:
    dialog = _file_dialog(parent, title, [], then)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    dialog.show()


def ask_file(parent: QWidget, title: str, filters: list[str], then: Chosen) -> None:
    dialog = _file_dialog(parent, title, filters, then)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.show()


def ask_save(parent: QWidget, title: str, suggestion: Path, kinds: Mapping[str, str], then: Chosen) -> None:
    """`kinds` maps each file ending, without its dot, to a description.

    `then` may replace the file that it is given: the user has agreed, and it is no recording.
    """

    def chosen(path: Path) -> None:
        with errors_to(_shell_of(parent).tell):
            check_not_a_recording(path)
            then(path)

    endings = {f"{name} (*.{ending})": ending for ending, name in kinds.items()}
    dialog = _file_dialog(parent, title, list(endings), chosen)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(endings[kind]))
    dialog.setDirectory(str(suggestion.parent))
    dialog.selectFile(suggestion.name)
    dialog.show()


def check_ending(path: Path, kinds: Mapping[str, str]) -> None:
    if path.suffix.lower()[1:] not in kinds:
        raise InputError(f"{path.name} should end in .{' or .'.join(kinds)}.")


def confirm(parent: QWidget, question: str, safe: str, risky: str, then: Callable[[], object]) -> None:
    """Calls `then` only on the `risky` answer. One such question is open at a time."""
    if not any(box.isVisible() for box in parent.findChildren(QMessageBox, _CONFIRMATION)):
        ask_question(parent, question, safe, risky, then).setObjectName(_CONFIRMATION)


def ask_question(parent: QWidget, question: str, safe: str, risky: str, then: Callable[[], object]) -> QMessageBox:
    """Closing the box withdraws the question."""
    box = QMessageBox(QMessageBox.Icon.Warning, "ergomyo", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setDefaultButton(box.addButton(safe, QMessageBox.ButtonRole.RejectRole))
    box.addButton(risky, QMessageBox.ButtonRole.DestructiveRole).clicked.connect(lambda: then())
    box.setModal(False)
    box.show()
    return box


def _shell_of(widget: QWidget | None) -> Shell:
    assert widget is not None
    return widget if isinstance(widget, Shell) else _shell_of(widget.parentWidget())


def _file_dialog(parent: QWidget, title: str, filters: list[str], then: Chosen) -> QFileDialog:
    dialog = QFileDialog(parent, title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setNameFilters(filters)
    dialog.fileSelected.connect(lambda name: then(Path(name)))
    return dialog
