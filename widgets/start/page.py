"""The first screen: begin or continue a study, open a file, or try the demo."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from ..controls.basic import STRETCH, Banner, Text, button, column, row


class StartPage(QWidget):
    create_requested = Signal(str, str)
    folder_requested = Signal()
    study_requested = Signal()
    file_requested = Signal()
    demo_requested = Signal()
    recent_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.recovery = Banner()
        self.name = QLineEdit(placeholderText="Name of the study")
        self.folder = QLineEdit()
        self.create_button = button("Create study", self._create)
        self.name.returnPressed.connect(self._create)
        self.demo_button = button("Try the demo", self.demo_requested.emit, "A simulated rower and an example study")
        self.file_button = button("Open a recording…", self.file_requested.emit)
        self.recent = QListWidget()
        self.recent.itemClicked.connect(lambda item: self.recent_chosen.emit(item.text()))
        self.recent.itemActivated.connect(lambda item: self.recent_chosen.emit(item.text()))
        self._no_recent = Text("Studies that you create or open will be listed here.", "muted")

        layout = column(
            Text("ergomyo", scale=2.2),
            Text("Muscle activity in rowing and cycling. For research; not a medical device.", "muted"),
            self.recovery,
            Text("New study", scale=1.2),
            row(self.name, Text("in"), self.folder, button("Choose…", self.folder_requested.emit), self.create_button),
            Text("Open", scale=1.2),
            row(button("Open a study…", self.study_requested.emit), self.file_button, self.demo_button, STRETCH),
            Text(
                "You can also drop a study folder, or a recording from this or another program, on this window.",
                "muted",
            ),
            Text("Recent studies", scale=1.2),
            self._no_recent,
            self.recent,
        )
        layout.setSpacing(14)
        layout.setContentsMargins(36, 24, 36, 24)
        self.setLayout(layout)

    def show_recent(self, folders: Sequence[str]) -> None:
        self.recent.clear()
        self.recent.addItems(list(folders))
        self._no_recent.setVisible(not folders)

    def _create(self) -> None:
        self.create_requested.emit(self.folder.text(), self.name.text())
