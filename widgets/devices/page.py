"""The rig: its devices as cards, and their channels on a body map, in a table and with their electrodes."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QPushButton, QSizePolicy, QStackedWidget, QTabBar, QWidget

from ...analysis.live.device_status import DeviceStatus
from ...analysis.model import Channel, Side
from ...analysis.model.anatomy import Muscle, muscle_titles
from ..controls.basic import (
    STRETCH,
    Text,
    boxed,
    button,
    column,
    fill_choices,
    icon_button,
    named,
    row,
    scrolling,
    set_look,
)
from ..controls.cards import Card, EmptyState
from ..controls.channel_table import HINT, ChannelTable
from ..controls.sizes import GAP, HEADING, TIGHT
from .body_map import BodyMap
from .channel_list import ChannelList
from .device_card import DeviceCard
from .electrode_form import ElectrodeForm
from .panels import CheckPanel, ChosenPanel

VIEWS = ("Body map", "Channel table", "Electrodes")


class DevicesPage(QWidget):
    """Signals about a device carry its place in the rig."""

    add_requested = Signal()
    simulator_requested = Signal()
    replay_requested = Signal()
    edit_requested = Signal(int)
    remove_requested = Signal(int)
    switched = Signal(int, bool)
    connect_toggled = Signal()
    load_requested = Signal()
    save_requested = Signal()
    calibration_requested = Signal()
    check_requested = Signal()
    muscle_chosen = Signal(object)
    next_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.tools = self._device_column()
        self.tabs = named(QTabBar(expanding=False, drawBase=False), "View of the channels")
        for title in VIEWS:
            self.tabs.addTab(title)
        self.check_button = button(
            "Check all leads", self.check_requested.emit, "The subject contracts each in turn", icon="arm-flex-outline"
        )
        self.next_button = button("Next: Record", self.next_requested.emit, icon="arrow-right")
        views = QStackedWidget()
        views.addWidget(self._map_view())
        views.addWidget(self._table_view())
        self.electrodes = ElectrodeForm()
        views.addWidget(self.electrodes)
        self.tabs.currentChanged.connect(views.setCurrentIndex)
        main = column(row(self.tabs, STRETCH, self.check_button, self.next_button), views, growing=views)
        layout = row(self.tools, main)
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        layout.setSpacing(GAP)
        self.setLayout(layout)
        self._leading: QPushButton | None = None

    def show_view(self, title: str) -> None:
        self.tabs.setCurrentIndex(VIEWS.index(title))

    def show_devices(self, statuses: Sequence[DeviceStatus]) -> None:
        while len(self.cards) > len(statuses):
            card = self.cards.pop()
            card.hide()
            card.deleteLater()
        while len(self.cards) < len(statuses):
            self._add_card(len(self.cards))
        for card, status in zip(self.cards, statuses, strict=True):
            card.show_status(status)
        self._no_devices.setVisible(not statuses)

    def show_channels(self, channels: Sequence[Channel]) -> None:
        if list(self.channels.channels) != list(channels):
            self.channels.show_channels(channels)
        self.signals.show_channels(channels)
        for stack in (self._listed, self._tabled):
            stack.setCurrentIndex(1 if channels else 0)

    def show_muscle(self, muscle: Muscle | None) -> None:
        self.body.show_muscle(muscle)
        self.muscle.setCurrentIndex(max(self.muscle.findData(muscle.code), 0) if muscle else 0)
        if muscle:
            self.side.setCurrentIndex(self.side.findData(muscle.side.value))

    def show_check(self, shown: bool) -> None:
        self._below.setCurrentWidget(self.check if shown else self.chosen)

    def lead_to(self, control: QPushButton | None) -> None:
        """Give the accent to the next thing to do."""
        if control is not self._leading:
            if self._leading is not None:
                set_look(self._leading, "")
            if control is not None:
                set_look(control, "next")
            self._leading = control

    def _add_card(self, place: int) -> None:
        card = DeviceCard()
        card.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        card.switched.connect(lambda on: self.switched.emit(place, on))
        card.edit_requested.connect(lambda: self.edit_requested.emit(place))
        card.remove_requested.connect(lambda: self.remove_requested.emit(place))
        self._cards.insertWidget(place, card)
        before: QWidget = self.cards[-1].remove_button if self.cards else self.save_button
        for control in (card.switch, card.edit_button, card.remove_button):
            self.setTabOrder(before, before := control)
        self.cards.append(card)
        card.show()

    def _device_column(self) -> QWidget:
        self.cards: list[DeviceCard] = []
        self.connect_button = button("Connect", self.connect_toggled.emit)
        self.connect_button.setMinimumWidth(self.fontMetrics().horizontalAdvance("Disconnect") + 3 * GAP)
        self.load_button = icon_button("folder-open-outline", "Load a rig", self.load_requested.emit)
        self.save_button = icon_button("content-save-outline", "Save the rig", self.save_requested.emit)
        self.add_button = button("Add a device…", self.add_requested.emit, icon="plus")
        self.simulator_button = button("Simulated rower", self.simulator_requested.emit)
        self.replay_button = button("Replay a file…", self.replay_requested.emit)
        advice = "Add your amplifier, ergometer or sensors, or try the simulated rower."
        self._no_devices = Card("", EmptyState("power-plug-outline", "No devices yet", advice))
        self._cards = column(self._no_devices, growing=self._no_devices)
        self._cards.addStretch(0)
        self._cards.setSpacing(GAP)
        cards = scrolling(boxed(self._cards))
        cards.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        heading = row(Text("Devices", scale=HEADING), STRETCH, self.connect_button, self.load_button, self.save_button)
        heading.setSpacing(TIGHT)
        trying = row(self.simulator_button, self.replay_button)
        tools = boxed(column(heading, cards, self.add_button, trying, growing=cards))
        tools.setFixedWidth(max(40 * self.fontMetrics().averageCharWidth(), tools.minimumSizeHint().width()))
        return tools

    def _map_view(self) -> QWidget:
        self.body, self.signals = BodyMap(), ChannelList()
        self.side, self.muscle = named(QComboBox(), "Side"), named(QComboBox(maxVisibleItems=18), "Muscle")
        fill_choices(self.side, {"left": "Left", "right": "Right", "": "No side"})
        titles = dict(sorted(muscle_titles().items(), key=lambda item: item[1]))
        fill_choices(self.muscle, {"": "Click a muscle, or choose any here", **titles})
        self.chosen, self.check = ChosenPanel(), CheckPanel()
        self.body.chosen.connect(self.muscle_chosen)
        self.body.activated.connect(self._offer_channels)
        for box in (self.side, self.muscle):
            box.activated.connect(self._choose_listed)
        figure = column(self.body, row(self.side, self.muscle, growing=self.muscle), growing=self.body)
        self._listed, self._below = self._or_nothing(self.signals), QStackedWidget()
        for panel in (self.chosen, self.check):
            self._below.addWidget(panel)
        self._below.setMinimumHeight(6 * self.fontMetrics().lineSpacing() + 86)
        right = column()
        right.addWidget(Card("", self._listed, margin=TIGHT), 3)
        right.addWidget(self._below, 1)
        layout = row()
        layout.addWidget(Card("", figure, margin=GAP), 45)
        layout.addLayout(right, 55)
        layout.setSpacing(GAP)
        return boxed(layout)

    def _table_view(self) -> QWidget:
        self.channels = named(ChannelTable(renamable=True), "Channel table")
        self.calibrate_button = button("Calibrate…", self.calibration_requested.emit, "The chosen one", icon="ruler")
        hint = Text(f"{HINT} A name such as VL_L sets muscle and side.", "muted", wrap=True)
        self._tabled = self._or_nothing(self.channels)
        return Card("", column(self._tabled, row(hint, self.calibrate_button, growing=hint), growing=self._tabled))

    @staticmethod
    def _or_nothing(content: QWidget) -> QStackedWidget:
        stack = QStackedWidget()
        advice = "Once a device is on and connected, its channels appear here."
        stack.addWidget(EmptyState("pulse", "No channels yet", advice))
        stack.addWidget(content)
        return stack

    def _choose_listed(self) -> None:
        if code := self.muscle.currentData():
            self.muscle_chosen.emit(Muscle(code, Side(self.side.currentData())))

    def _offer_channels(self) -> None:
        if self.chosen.channel.isVisible() and self.chosen.channel.isEnabled():
            self.chosen.channel.setFocus()
            self.chosen.channel.showPopup()
