"""Guides maximal contractions, and shows the live lanes in % of them."""

from PySide6.QtCore import QObject

from ....widgets.shell import Shell
from ..devices.sources import Sources
from ..studies import Studies
from .guide import Guide
from .recording import Recording


class Maxima(QObject):
    def __init__(self, shell: Shell, studies: Studies, sources: Sources, recording: Recording, guide: Guide) -> None:
        super().__init__(shell)
