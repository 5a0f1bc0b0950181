"""The questions that exporting, aligning and importing a folder ask."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QProgressBar, QWidget

from ..controls.basic import STRETCH, Banner, Dialog, Text, button, column, fill_choices, named, row
from ..controls.cards import Card


class _Dialog(Dialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent, title)
        self.setMinimumWidth(520)


class ExportDialog(_Dialog):
    def __init__(self, parent: QWidget, name: str, formats: Mapping[str, str]) -> None:
        super().__init__(parent, f"Export {name}")
        self.format = named(QComboBox(), "Format")
        fill_choices(self.format, formats, next(iter(formats)))
        self.with_notes = QCheckBox("Include the date and the subject's and session's notes")
        self.export_button = button("Export…", self.accept, icon="export", look="next")
        note = Text("Values are calibrated and unfiltered. Markers are always included.", "muted")
        footer = row(STRETCH, button("Cancel", self.reject), self.export_button)
        self.setLayout(column(Card("Format", column(self.format, self.with_notes, note), icon="export"), footer))


class AlignDialog(_Dialog):
    align_requested = Signal()

    def __init__(self, parent: QWidget, names: Sequence[str], pulses: Sequence[Sequence[str]]) -> None:
        """For each of the two files, its name and what could be its pulses, the likeliest first."""
        super().__init__(parent, "Align a second file")
        self.pulses = [named(QComboBox(), f"Pulses of {name}") for name in names]
        for box, choices in zip(self.pulses, pulses, strict=True):
            fill_choices(box, {choice: choice[:60] for choice in choices}, choices[0])
        self.offset = named(QLineEdit(placeholderText="blank, to use the pulses"), "Offset (s)")
        self.banner = Banner()
        self.align_button = button("Make a trial of both", self.align_requested.emit, icon="check", look="next")
        form = column(
            Text("Choose the channel or marker that holds the same pulses in each file.", "muted", wrap=True),
            *(row(Text(name), STRETCH, box) for name, box in zip(names, self.pulses, strict=True)),
            row(Text("Or put the second file's time 0 at (s)"), self.offset),
        )
        footer = row(STRETCH, button("Cancel", self.reject), self.align_button)
        self.setLayout(column(Card("One clock for both", form, icon="clock-outline"), self.banner, footer))


class FolderDialog(_Dialog):
    mapping_requested = Signal()
    start_requested = Signal()

    def __init__(self, parent: QWidget, folder: str, session: str) -> None:
        super().__init__(parent, "Import a folder")
        self.resize(720, 420)
        self.mapping = Text("No mapping: kinds, muscles and sides are guessed from each file.")
        self.mapping_button = button("Use a mapping…", self.mapping_requested.emit, "Save one from a file's preview")
        self.progress = named(QProgressBar(maximum=100, value=0), "Progress")
        self.outcomes = named(QPlainTextEdit(readOnly=True), "Outcomes")
        self.outcomes.setPlaceholderText("Press Import. Each file is listed here, with any reason for leaving it out.")
        self.start_button = button("Import", self.start_requested.emit, icon="import", look="next")
        self.close_button = button("Close", self.reject, "Stops after the present file")
        heading = Text(
            f"Each recording in {folder} becomes a trial of {session}. The files stay as they are.", wrap=True
        )
        footer = row(self.progress, self.close_button, self.start_button)
        files = column(heading, row(self.mapping, STRETCH, self.mapping_button), self.outcomes)
        self.setLayout(column(Card("Recordings", files, icon="folder-outline"), footer))
