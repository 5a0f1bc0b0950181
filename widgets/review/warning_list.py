"""A result's warnings under their headings. Each is a link to the place that it speaks of."""

import html
from collections.abc import Mapping

from PySide6.QtCore import QEvent, Qt, QUrl, Signal
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import QTextBrowser

from ...analysis.methods.base.places import Place
from ...analysis.model import counted
from ..controls.basic import button, restyle
from ..controls.cards import Sign
from ..controls.icons import STATES, set_icon
from ..controls.theme import colours

FOLDED_LINES, UNFOLDED_SHARE = 4, 0.55
_MARGIN = 3


class WarningList(QTextBrowser):
    """As high as its text, up to a few lines. `more_button` unfolds the rest.

    Its owner places that button, and the `sign` of whether there are any.
    """

    place_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Warnings")
        restyle(self, "look", "flat")
        self.sign = Sign()
        self._places: Mapping[str, Place] | None = None
        self.more_button = button("", self._fit)
        self.more_button.setCheckable(True)
        self.sign.setFixedHeight(self.more_button.sizeHint().height())
        self.anchorClicked.connect(self._follow)
        self.document().setDocumentMargin(_MARGIN)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        # Queued, because a new height while the text is laid out would lay it out again.
        self.document().documentLayout().documentSizeChanged.connect(self._fit, Qt.ConnectionType.QueuedConnection)
        self.show_warnings(None)

    def show_warnings(self, places: Mapping[str, Place] | None) -> None:
        """None while there is no result to have any."""
        self._places, c = places, colours()
        groups: dict[str, list[str]] = {}
        for number, (text, place) in enumerate((places or {}).items()):
            link = f'<a href="{number}" style="color:{c.ink}; text-decoration:none">{html.escape(text)}'
            groups.setdefault(place.group, []).append(f'{link}<span style="color:{c.warning}">&nbsp;›</span></a>')
        heading = f'<td style="white-space:pre; color:{c.warning}; font-weight:bold">'
        rows = (
            f'<tr>{heading}{"" if index else f"{html.escape(group)}  "}</td><td width="100%">{link}</td></tr>'
            for group, links in groups.items()
            for index, link in enumerate(links)
        )
        set_icon(self.sign, *(("",) if places is None else STATES["warning" if places else "good"]))
        self.setPlaceholderText("" if places is None else "No warnings.")
        self.setHtml(f'<table cellspacing="0" cellpadding="0">{"".join(rows)}</table>' if groups else "")
        self._fit()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.show_warnings(self._places)

    def _fit(self) -> None:
        line, edge = round(QFontMetricsF(self.font()).lineSpacing()), self.frameWidth() + _MARGIN
        needed, folded = round(self.document().size().height()) + 2 * self.frameWidth(), FOLDED_LINES * line + edge + 1
        is_unfolded, fits = self.more_button.isChecked(), needed <= folded + line // 2
        most = (
            needed if fits else max(round(UNFOLDED_SHARE * self.window().height()), folded) if is_unfolded else folded
        )
        self.setFixedHeight(max(min(needed, most), line + 12))
        self.more_button.setText("Fewer" if is_unfolded else f"All {counted(len(self._places or ()), 'warning')}")
        if self.more_button.parentWidget() is not None:
            self.more_button.setVisible(not fits)

    def _follow(self, link: QUrl) -> None:
        self.place_chosen.emit(list((self._places or {}).values())[int(link.toString())])
