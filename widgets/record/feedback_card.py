"""The live charts, and the rower as the knee model sees them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QTabWidget

from ...analysis.live.frame import Pose
from ..controls.basic import Text, column, named, tooltip
from ..controls.cards import Card, EmptyState
from ..controls.sizes import GAP
from ..plots.rower_drawing import RowerDrawing
from .feedback_views import CycleBars, RunningMap
from .holder import Holder

_Policy = QSizePolicy.Policy

_BRIEF = 50
"""A note of so many letters fits under the rower."""


class FeedbackCard(Card):
    def __init__(self) -> None:
        content = column()
        super().__init__("", content, margin=GAP)
        self.setAccessibleName("Live feedback")
        self.setSizePolicy(_Policy.Preferred, _Policy.Ignored)
        self.timing, self.plan, self.mmg = CycleBars(""), CycleBars(""), RunningMap()
        self.charts = named(QTabWidget(), "Live charts")
        named(self.charts.tabBar(), "Live charts").setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for chart, title in ((self.timing, "Timing"), (self.mmg, "MMG"), (self.plan, "FES plan")):
            self.charts.addTab(named(chart, f"{title} chart"), title)
        self.charts.setSizePolicy(_Policy.Ignored, _Policy.Ignored)
        advice = "Muscle timing and the MMG map appear here with an EMG or MMG channel."
        self._no_charts = EmptyState("chart-timeline", "No live charts yet", advice)
        self.rower = named(RowerDrawing(), "The rower, as the knee model sees them")
        self.rower.setMinimumSize(0, 0)
        self.knee = Text(wrap=True)
        self.knee.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for part, share in ((self.charts, 12), (self._no_charts, 12), (self.rower, 5), (Holder(self.knee, lines=2), 0)):
            content.addWidget(part, share)
        content.setSpacing(2)

    def offer_charts(self, timing: bool, mmg: bool, plan: bool) -> None:
        """The plan comes to the front when there is one."""
        offered = (timing, mmg, plan)
        for index, visible in enumerate(offered):
            if self.charts.isTabVisible(index) != visible:
                self.charts.setTabVisible(index, visible)
        self.charts.setVisible(any(offered))
        self._no_charts.setVisible(not any(offered))
        self.charts.setCurrentIndex(2 if plan else int(not timing))

    def show_pose(self, pose: Pose | None, note: str) -> None:
        self.rower.setVisible(pose is not None)
        self.knee.setToolTip(tooltip(note))
        if pose is None:
            self.rower.show_rower(None)
            self.knee.say(note if len(note) < _BRIEF else "No knee angle yet: see what Subject still needs.", "muted")
            return
        self.rower.show_rower(pose.leg, pose.seat_m, pose.handle, pose.held)
        if pose.held:
            self.knee.say("Knee at the limit: re-measure the leg", "alarm")
        else:
            self.knee.say(f"Knee {pose.knee_deg:.0f}° ± {pose.error_deg:.0f}°" + (f"\n({note})" if note else ""))
