"""A trial list, the panels, and the settings that they were computed with."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QSizePolicy, QStackedWidget, QTabWidget, QWidget

from ...analysis.methods import METHODS
from ...analysis.methods.base import Result
from ...analysis.methods.base.places import Place
from ...analysis.model import Settings
from ...analysis.presets import AllSettings, load_preset, preset_settings, preset_titles, unneeded_groups
from ...analysis.reporting.traces import SHOWN_METHODS
from ..controls.basic import (
    Banner,
    BusyBar,
    boxed,
    button,
    column,
    fill_choices,
    icon_button,
    named,
    row,
    scrolling,
    tooltip,
)
from ..controls.cards import Card, EmptyState, Light
from ..controls.model_form import ModelForm
from ..controls.sizes import GAP, MARGIN, TIGHT
from ..controls.toolbar import Toolbar
from .panel import Panel
from .traces.panel import TracesPanel
from .warning_list import WarningList

_NO_TRIAL = (
    "No trial to review yet",
    "Each trial of this session appears here once it is saved. "
    "Other programs' recordings can be opened, or dropped on the window.",
)


class ReviewPage(QWidget):
    trial_chosen = Signal(str)
    preset_chosen = Signal(str)
    settings_applied = Signal()
    channels_requested = Signal()
    rename_requested = Signal()
    record_requested = Signal()
    file_requested = Signal()
    measurements_requested = Signal()
    bipolar_requested = Signal()
    copy_requested = Signal()
    settings_opened = Signal()
    undo_requested = Signal()
    redo_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.tools = self._toolbar()
        self.drawer = self._drawer()

        self.tabs = named(QTabWidget(), "Panels")
        self.traces = TracesPanel()
        self.panels = {panel.title: panel for panel in (self.traces, *map(Panel, METHODS))}
        for title, panel in self.panels.items():
            self.tabs.addTab(panel, title)
        self.offer_panels("rowing-timing", self.defaults)
        self.record_button = button("Record a trial", self.record_requested.emit, icon="record", look="next")
        self.file_button = button("Open a recording…", self.file_requested.emit, icon="folder-open-outline")
        self.no_trial = EmptyState("chart-bell-curve-cumulative", *_NO_TRIAL, self.record_button, self.file_button)

        self.warnings, self.busy = WarningList(), BusyBar()
        below = row(self.warnings.sign, self.warnings, self.busy, self.warnings.more_button, growing=self.warnings)
        below.setSpacing(TIGHT + 2)
        below.setAlignment(self.warnings.sign, Qt.AlignmentFlag.AlignTop)
        self.whose = named(Light(), "Whose trial this is")
        self.whose.setFixedHeight(self.fontMetrics().height() + GAP)
        bold = self.font()
        bold.setBold(True)
        self.whose.label.setFont(bold)
        notes = column(self.whose, below)
        notes.setSpacing(0)
        panels, warnings = Card("", self.tabs), Card("", notes)
        for card, margins in ((panels, (GAP, 2, GAP, TIGHT)), (warnings, (MARGIN, 2, GAP, 2))):
            if (layout := card.layout()) is not None:
                layout.setContentsMargins(*margins)
        results = column(panels, warnings, growing=panels)
        results.setSpacing(GAP - 2)
        self._stack = QStackedWidget()
        self._stack.addWidget(Card("", self.no_trial))
        self._stack.addWidget(boxed(results))
        # Beside the study tree and the settings, the panels give way, and nothing else.
        self._stack.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        page = column(self.tools, row(self._stack, self.drawer, growing=self._stack))
        page.setContentsMargins(GAP, GAP, GAP, GAP)
        page.setSpacing(GAP)
        self.setLayout(page)

    def _toolbar(self) -> Toolbar:
        self.tree_button = icon_button("file-tree", "Study tree", lambda: None)
        self.tree_button.setCheckable(True)
        self.trials = QComboBox(minimumContentsLength=24, maxVisibleItems=25, placeholderText="No trials yet")
        self.trials.setAccessibleName("Trial")
        self.trials.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.trials.activated.connect(lambda: self.trial_chosen.emit(self.trials.currentData()))
        self.preset = named(QComboBox(), "Analyse as")
        titles = preset_titles()
        # The paper that a preset follows would take the room of two buttons.
        fill_choices(self.preset, {key: title.partition(" (")[0] for key, title in titles.items()}, "rowing-timing")
        for index, title in enumerate(titles.values()):
            self.preset.setItemData(index, tooltip(title), Qt.ItemDataRole.ToolTipRole)
        self.preset.activated.connect(lambda: self.preset_chosen.emit(self.preset.currentData()))
        self.settings_button = button("Settings", self._toggle_settings, "Of the analysis", icon="tune-variant")
        self.settings_button.setCheckable(True)
        self.channels_button, self.rename_button, self.bipolar_button, self.measurements_button, self.copy_button = (
            button(caption, asked.emit, hint, icon=icon)
            for caption, icon, asked, hint in (
                ("Channels…", "format-list-bulleted", self.channels_requested, "Kind, muscle, side and calibration"),
                ("Swap or rename…", "swap-horizontal", self.rename_requested, "Leads that were mixed up"),
                ("Bipolar…", "delta", self.bipolar_requested, "One channel from two monopolar ones"),
                ("Leg…", "ruler", self.measurements_requested, "This trial's knee measurements"),
                ("Copy to…", "content-copy", self.copy_requested, "Settings or channels, to the session or study"),
            )
        )
        self.undo_button = icon_button("undo", "Undo", self.undo_requested.emit)
        self.redo_button = icon_button("redo", "Redo", self.redo_requested.emit)
        QShortcut(QKeySequence.StandardKey.Undo, self, self.undo_button.click)
        QShortcut(QKeySequence.StandardKey.Redo, self, self.redo_button.click)
        mending = self.channels_button, self.rename_button, self.bipolar_button, self.measurements_button
        controls = row(self.tree_button, self.trials, self.preset, growing=self.trials)
        controls.setSpacing(TIGHT)
        for group in (*mending, self.copy_button), (self.undo_button, self.redo_button), (self.settings_button,):
            controls.addSpacing(GAP)
            for control in group:
                controls.addWidget(control)
        rarest_first = self.bipolar_button, self.copy_button, self.measurements_button, self.settings_button
        return Toolbar(controls, (*rarest_first, self.channels_button, self.rename_button))

    def _drawer(self) -> Card:
        self.settings, self.settings_problem = ModelForm(AllSettings), Banner()
        self.apply_button = button("Apply", self.settings_applied.emit, icon="check", look="next")
        self.defaults_button = button("Preset's values", self._show_defaults, icon="restore")
        self.defaults = preset_settings("rowing-timing")
        content = column(scrolling(self.settings), self.settings_problem, row(self.defaults_button, self.apply_button))
        close = icon_button("close", "Close the settings", self._toggle_settings)
        drawer = Card("Settings", content, icon="tune-variant", tools=(close,))
        drawer.setFixedWidth(self.settings.minimumSizeHint().width() + 2 * MARGIN + 24)
        drawer.hide()
        within = Qt.ShortcutContext.WidgetWithChildrenShortcut
        for key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            QShortcut(QKeySequence(key), drawer, self.apply_button.click, context=within)
        return drawer

    @property
    def panel(self) -> Panel:
        return list(self.panels.values())[self.tabs.currentIndex()]

    def offer_trials(self, trials: Mapping[str, str], current: str) -> None:
        """As {path: caption}. With no `current` one, the page says how to come by a trial."""
        fill_choices(self.trials, trials, current)
        if not current:
            self.trials.setCurrentIndex(-1)
        self._stack.setCurrentIndex(bool(current))

    def say_whose(self, text: str) -> None:
        """Empty for a trial of the session that the header names."""
        self.whose.say(text, "warning")
        self.whose.setVisible(bool(text))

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

    def _toggle_settings(self) -> None:
        if self.drawer.isHidden():
            self.open_settings()
        else:
            self.settings_button.setChecked(False)
            self.drawer.hide()

    def _show_defaults(self) -> None:
        self.settings.show_values(self.defaults.model_dump())
        self.settings_applied.emit()
