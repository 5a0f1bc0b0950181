"""The cues and the effort bar of maximal contractions."""

from PySide6.QtWidgets import QWidget


class EffortPanel(QWidget):
    """Hidden except while they are being taken."""

    def __init__(self) -> None:
        super().__init__()
        self.hide()
