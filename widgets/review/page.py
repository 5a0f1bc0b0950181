"""A trial list, the panels, and the settings that they were computed with."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QSizePolicy, QTabWidget, QWidget

from ...analysis.methods import METHODS
from ...analysis.methods.base import Result
from ...analysis.methods.base.places import Place
from ...analysis.model import Settings
from ...analysis.presets import AllSettings, load_preset, preset_settings, preset_titles, unneeded_groups
from ...analysis.reporting.traces import SHOWN_METHODS
from ..controls.basic import Banner, BusyBar, Text, boxed, button, column, fill_choices, icon_button, row, scrolling
from ..controls.model_form import ModelForm
from .panel import Panel
from .traces.panel import TracesPanel
from .warning_list import WarningList


class ReviewPage(QWidget):
    trial_chosen = Signal(str)
    preset_chosen = Signal(str)
    settings_applied = Signal()
    channels_requested = Signal()
    measurements_requested = Signal()
    bipolar_requested = Signal()
    copy_requested = Signal()
    settings_opened = Signal()
    undo_requested = Signal()
    redo_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.tree_button = icon_button("file-tree", "Study tree", lambda: None)
        self.tree_button.setCheckable(True)
        self.trials = QComboBox(minimumContentsLength=12, maxVisibleItems=25, placeholderText="No trials yet")
        self.trials.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.trials.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.trials.activated.connect(lambda: self.trial_chosen.emit(self.trials.currentData()))
        self.preset = QComboBox()
        fill_choices(self.preset, preset_titles(), "rowing-timing")
        self.preset.activated.connect(lambda: self.preset_chosen.emit(self.preset.currentData()))
        self.channels_button = button("Channels…", self.channels_requested.emit, "Kind, muscle, side and calibration")
        self.measurements_button = button("Leg…", self.measurements_requested.emit, "This trial's knee measurements")
        self.bipolar_button = button("Bipolar…", self.bipolar_requested.emit, "One channel from two monopolar ones")
        self.copy_button = button("Copy to…", self.copy_requested.emit, "Settings or channels, to the session or study")
        self.undo_button = button("Undo", self.undo_requested.emit)
        self.redo_button = button("Redo", self.redo_requested.emit)
        QShortcut(QKeySequence.StandardKey.Undo, self, self.undo_button.click)
        QShortcut(QKeySequence.StandardKey.Redo, self, self.redo_button.click)

        self.settings = ModelForm(AllSettings)
        self.settings_problem = Banner()
        self.apply_button = button("Apply", self.settings_applied.emit)
        self.defaults_button = button("Preset's values", self._show_defaults)
        self.defaults = preset_settings("rowing-timing")
        drawer = column(scrolling(self.settings), self.settings_problem, row(self.defaults_button, self.apply_button))
        self.drawer = boxed(drawer)
        self.drawer.setFixedWidth(self.settings.minimumSizeHint().width() + 24)
        self.drawer.hide()
        self.settings_button = button(
            "Settings", lambda: self.open_settings() if self.drawer.isHidden() else self.drawer.hide()
        )
        self.settings_button.setCheckable(True)
        within = Qt.ShortcutContext.WidgetWithChildrenShortcut
        for key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            QShortcut(QKeySequence(key), self.drawer, self.apply_button.click, context=within)

        self.tabs = QTabWidget()
        self.traces = TracesPanel()
        self.panels = {panel.title: panel for panel in (self.traces, *map(Panel, METHODS))}
        for title, panel in self.panels.items():
            self.tabs.addTab(panel, title)
        self.busy = BusyBar()
        self.offer_panels("rowing-timing", self.defaults)
        self.warnings = WarningList()

        dialogs = (self.channels_button, self.bipolar_button, self.measurements_button, self.copy_button)
        self.tools = boxed(row(self.preset, self.settings_button, *dialogs, self.undo_button, self.redo_button))
        body = row(
            column(self.tabs, row(self.warnings, self.warnings.more_button, self.busy), growing=self.tabs), self.drawer
        )
        self.setLayout(column(row(self.tree_button, Text("Trial"), self.trials, self.tools), body))

    @property
    def panel(self) -> Panel:
        return list(self.panels.values())[self.tabs.currentIndex()]

    def offer_trials(self, trials: Mapping[str, str], current: str) -> None:
        fill_choices(self.trials, trials, current)

    def offer_panels(self, preset: str, settings: Settings, result: Result | None = None) -> None:
        """Show the panels and settings that belong to this preset, and to what was found in the trial."""
        offered = load_preset(preset).panels(settings, result)
        for index, panel in enumerate(self.panels.values()):
            # Qt forgets to lay the tabs out again if the last call changes nothing.
            if self.tabs.isTabVisible(index) != (visible := isinstance(panel, TracesPanel) or panel.method in offered):
                self.tabs.setTabVisible(index, visible)
        self.settings.hide_groups(unneeded_groups([*offered, *SHOWN_METHODS]))

    def panel_for(self, place: Place) -> Panel:
        """The method's own if it is on offer, and otherwise the traces."""
        panels = (panel for index, panel in enumerate(self.panels.values()) if index and self.tabs.isTabVisible(index))
        return next((panel for panel in panels if panel.method.name == place.target), self.traces)

    def open_settings(self) -> None:
        self.settings_button.setChecked(True)
        self.drawer.show()
        self.settings_opened.emit()

    def _show_defaults(self) -> None:
        self.settings.show_values(self.defaults.model_dump())
        self.settings_applied.emit()
