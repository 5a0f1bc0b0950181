"""The first screen: begin or continue a study, open a file, or try the demo."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QLabel, QLineEdit, QStackedWidget, QWidget

from ..controls.basic import STRETCH, Text, boxed, button, column, named, row
from ..controls.cards import Card, EmptyState, Sign
from ..controls.icons import program_icon
from ..controls.sizes import DISPLAY, GAP, HEADING, MARGIN, TIGHT
from ..frame.messages import Message
from .recent import RecentList, RecentStudy

_WIDEST = 1300
_STEPS = (
    ("account-outline", "Subject", "Add a subject by code, and type their measurements."),
    ("connection", "Devices", "Connect the rig, and confirm each electrode on the body map."),
    ("record-circle-outline", "Record", "Follow a protocol. Every trial is verified and judged at once."),
    ("chart-bell-curve-cumulative", "Review", "See onsets, symmetry, synergies and fatigue, and report them."),
)


class StartPage(QWidget):
    create_requested = Signal(str, str)
    folder_requested = Signal()
    study_requested = Signal()
    file_requested = Signal()
    demo_requested = Signal()
    recent_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.recovery = Message("Interrupted recordings", lines=3)
        self.name = named(QLineEdit(placeholderText="Name of the study"), "Name of the study")
        self.folder = named(QLineEdit(), "Folder for the study")
        self.create_button = button("Create study", self._create, icon="plus", look="next")
        self.name.returnPressed.connect(self._create)
        self.demo_button = button("Try the demo", self.demo_requested.emit, icon="play-outline")
        self.file_button = button("Open a recording…", self.file_requested.emit, icon="file-chart-outline")
        self.recent = RecentList()
        self.recent.chosen.connect(self.recent_chosen)
        self._lists = QStackedWidget()
        advice = "Name one at the left, or try the demo. Studies are listed here with how far they have come."
        self._lists.addWidget(EmptyState("folder-outline", "No studies yet", advice))
        self._lists.addWidget(self.recent)

        choose = button("Choose…", self.folder_requested.emit)
        new = column(self.name, row(Text("In", "muted"), self.folder, choose), self.create_button)
        opening = column(
            Text("A study, or a recording from this or another program.", "muted", wrap=True),
            row(button("Open a study…", self.study_requested.emit, icon="folder-open-outline"), self.file_button),
        )
        demo = column(
            Text(
                "A simulated rower to record, and an example study to review. It needs no device.", "muted", wrap=True
            ),
            self.demo_button,
        )
        cards = column(
            Card("New study", new, icon="folder-plus-outline"),
            Card("Open", opening, icon="folder-open-outline"),
            Card("Demo", demo, icon="rowing"),
        )
        cards.setSpacing(MARGIN)
        beginning = boxed(cards)
        beginning.setFixedWidth(56 * self.fontMetrics().averageCharWidth())
        recent = Card("Recent studies", self._lists, icon="history")
        body = row(beginning, recent, growing=recent)
        body.setSpacing(MARGIN)
        guide = row(*(_step(number, *step) for number, step in enumerate(_STEPS, 1)))
        guide.setSpacing(MARGIN)
        content = column(self._heading(), body, guide)
        content.setStretch(1, 1)
        content.setSpacing(MARGIN)
        middle = boxed(content)
        middle.setMaximumSize(_WIDEST, 41 * self.fontMetrics().lineSpacing())
        layout = row(middle)
        layout.setContentsMargins(3 * MARGIN, MARGIN, 3 * MARGIN, 2 * MARGIN)
        self.setLayout(layout)

    def show_recent(self, studies: Sequence[RecentStudy]) -> None:
        self.recent.show_studies(studies)
        self._lists.setCurrentIndex(bool(studies))

    def _heading(self) -> QWidget:
        """Of fixed height, so that an offer to recover moves nothing."""
        logo = QLabel()
        logo.setPixmap(program_icon().pixmap(QSize(56, 56), self.devicePixelRatioF()))
        about = Text("Muscle activity in rowing and cycling. For research; not a medical device.", "muted")
        words = column(Text("ergomyo", scale=DISPLAY * 0.75), about)
        words.setSpacing(0)
        place = boxed(row(self.recovery))
        layout = row(logo, words, place, growing=place)
        layout.setSpacing(MARGIN)
        heading = boxed(layout)
        heading.setFixedHeight(4 * self.fontMetrics().lineSpacing() + TIGHT)
        return heading

    def _create(self) -> None:
        self.create_requested.emit(self.folder.text(), self.name.text())


def _step(number: int, icon: str, title: str, words: str) -> Card:
    text = column(Text(f"{number}  {title}", scale=HEADING), Text(words, "muted", wrap=True), STRETCH)
    text.setSpacing(2)
    content = row(Sign(icon, "accent", 28), text)
    content.setStretch(1, 1)
    content.setSpacing(GAP + 2)
    return Card("", content)
