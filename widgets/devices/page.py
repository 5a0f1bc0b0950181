"""The rig: its devices with their state, and their channels."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ..controls.basic import STRETCH, Text, boxed, button, column, row
from ..controls.channel_table import HINT, ChannelTable
from ..controls.table_view import TableView


class DevicesPage(QWidget):
    add_requested = Signal()
    simulator_requested = Signal()
    replay_requested = Signal()
    edit_requested = Signal()
    remove_requested = Signal()
    connect_toggled = Signal()
    load_requested = Signal()
    save_requested = Signal()
    calibration_requested = Signal()
    next_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.add_button = button("Add a device…", self.add_requested.emit)
        self.simulator_button = button("Simulated rower", self.simulator_requested.emit)
        self.replay_button = button("Replay a file…", self.replay_requested.emit)
        self.edit_button = button("Settings…", self.edit_requested.emit)
        self.remove_button = button("Remove", self.remove_requested.emit)
        self.connect_button = button("Connect all", self.connect_toggled.emit)
        self.load_button = button("Load a rig…", self.load_requested.emit)
        self.save_button = button("Save the rig…", self.save_requested.emit)
        self.calibrate_button = button("Calibrate…", self.calibration_requested.emit, "The chosen channel")
        self.next_button = button("Next: Record", self.next_requested.emit)
        self.devices = TableView()
        self.devices.setFixedHeight(6 * self.devices.verticalHeader().defaultSectionSize())
        self.devices.doubleClicked.connect(self.edit_button.click)
        self.advice = Text(wrap=True)
        self.channels = ChannelTable(renamable=True)

        adding = (self.add_button, self.simulator_button, self.replay_button)
        changing = (self.edit_button, self.remove_button, self.connect_button, self.load_button, self.save_button)
        self.tools = boxed(row(*adding, STRETCH, *changing))
        hint = Text(f"{HINT} A name such as VL_L sets muscle and side.", "muted", wrap=True)
        footer = row(self.calibrate_button, hint, self.next_button, growing=hint)
        self.setLayout(column(self.tools, self.devices, self.advice, self.channels, footer))
