"""Choose the source of the signals and describe its channels."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGroupBox, QWidget

from ..analysis.settings import FormModel
from .channel_table import HINT, ChannelTable
from .controls import STRETCH, Text, boxed, button, column, row
from .model_form import ModelForm


class DevicesPage(QWidget):
    simulator_requested = Signal()
    replay_requested = Signal()
    rig_requested = Signal()
    disconnect_requested = Signal()
    next_requested = Signal()

    def __init__(self, simulator_settings: type[FormModel]) -> None:
        super().__init__()
        self.simulator = ModelForm(simulator_settings)
        self.simulator_button = button("Start the simulator", self.simulator_requested.emit)
        self.replay_button = button("Replay a file…", self.replay_requested.emit)
        self.disconnect_button = button("Disconnect", self.disconnect_requested.emit)
        self.next_button = button("Next: Record", self.next_requested.emit)
        self.state = Text(scale=1.1, wrap=True)
        self.channels = ChannelTable()

        replay_hint = "Plays a recording or a CSV file as if it were live. Record starts it from its beginning."
        groups = []
        for title, layout in (
            ("Simulated rower", column(self.simulator, self.simulator_button)),
            ("Replay", column(Text(replay_hint, "muted", wrap=True), self.replay_button)),
            ("Rig file", column(button("Load a rig…", self.rig_requested.emit))),
        ):
            groups.append(QGroupBox(title))
            groups[-1].setLayout(layout)
        self.sources = boxed(column(*groups, STRETCH))
        self.sources.setFixedWidth(38 * self.fontMetrics().averageCharWidth())
        heading = row(self.state, self.disconnect_button)
        heading.setStretch(0, 1)
        footer = row(Text(HINT, "muted", wrap=True), self.next_button)
        footer.setStretch(0, 1)
        self.setLayout(row(self.sources, column(heading, self.channels, footer)))
