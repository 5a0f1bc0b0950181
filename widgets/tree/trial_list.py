"""The trials of one session."""

from PySide6.QtWidgets import QListWidget


class TrialList(QListWidget):
    pass
