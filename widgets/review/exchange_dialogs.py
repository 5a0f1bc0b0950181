"""The questions that exporting, aligning and importing a folder ask."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QProgressBar, QWidget

from ..controls.basic import STRETCH, Banner, Dialog, Text, button, column, fill_choices, row


class _Dialog(Dialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent, title)
        self.setMinimumWidth(520)


class ExportDialog(_Dialog):
    def __init__(self, parent: QWidget, name: str, formats: Mapping[str, str]) -> None:
        super().__init__(parent, f"Export {name}")
        self.format = QComboBox()
        fill_choices(self.format, formats, next(iter(formats)))
        self.with_notes = QCheckBox("Include the date and the subject's and session's notes")
        self.export_button = button("Export…", self.accept)
        note = Text("Values are calibrated and unfiltered. Markers are always included.", "muted")
        footer = row(STRETCH, button("Cancel", self.reject), self.export_button)
        self.setLayout(column(row(Text("Format"), self.format, STRETCH), self.with_notes, note, footer))


class AlignDialog(_Dialog):
    align_requested = Signal()

    def __init__(self, parent: QWidget, names: Sequence[str], pulses: Sequence[Sequence[str]]) -> None:
        """For each of the two files, its name and what could be its pulses, the likeliest first."""
        super().__init__(parent, "Align a second file")
        self.pulses = [QComboBox(), QComboBox()]
        for box, choices in zip(self.pulses, pulses, strict=True):
            fill_choices(box, {choice: choice[:60] for choice in choices}, choices[0])
        self.offset = QLineEdit(placeholderText="blank, to use the pulses")
        self.banner = Banner()
        self.align_button = button("Make a trial of both", self.align_requested.emit)
        self.setLayout(
            column(
                Text("Choose the channel or marker that holds the same pulses in each file.", wrap=True),
                *(row(Text(name), STRETCH, box) for name, box in zip(names, self.pulses, strict=True)),
                row(Text("Or put the second file's time 0 at (s)"), self.offset),
                self.banner,
                row(STRETCH, button("Cancel", self.reject), self.align_button),
            )
        )


class FolderDialog(_Dialog):
    mapping_requested = Signal()
    start_requested = Signal()

    def __init__(self, parent: QWidget, folder: str, session: str) -> None:
        super().__init__(parent, "Import a folder")
        self.resize(720, 420)
        self.mapping = Text("No mapping: kinds, muscles and sides are guessed from each file.")
        self.mapping_button = button("Use a mapping…", self.mapping_requested.emit, "Save one from a file's preview")
        self.progress = QProgressBar(maximum=100, value=0)
        self.outcomes = QPlainTextEdit(readOnly=True)
        self.start_button = button("Import", self.start_requested.emit)
        self.close_button = button("Close", self.reject, "Stops after the present file")
        heading = Text(
            f"Each recording in {folder} becomes a trial of {session}. The files stay as they are.", wrap=True
        )
        footer = row(self.progress, self.close_button, self.start_button)
        self.setLayout(column(heading, row(self.mapping, STRETCH, self.mapping_button), self.outcomes, footer))
