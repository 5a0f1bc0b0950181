"""The electrodes and their sites, for the methods text and BIDS."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCompleter, QGridLayout, QLineEdit, QStackedWidget, QWidget

from ...analysis.live.readiness import placement_hint
from ...analysis.model import InputError
from ...analysis.model.anatomy import Muscle
from ...analysis.model.electrodes import SPACING, Electrodes, Site
from ..controls.basic import STRETCH, Text, boxed, column, icon_button, named, restyle, row, scrolling
from ..controls.cards import Card, EmptyState
from ..controls.sizes import GAP, TIGHT

_FIELDS = {
    "type": ("Type", "Such as Ag/AgCl discs of 10 mm"),
    "spacing_mm": ("Spacing (mm)", "Centre to centre"),
    "placement": ("Placed according to", "Such as SENIAM"),
    "skin": ("Skin preparation", "Such as shaved, and cleaned with alcohol"),
    "ground": ("Ground electrode", "Such as on the right kneecap"),
}
_TYPES = ["Ag/AgCl discs, pre-gelled", "Ag/AgCl discs, dry", "Silver bars, dry", "High-density grid", "Fine wire"]
_NOTHING_YET = "What you enter here is kept with the rig and with each trial from now on, and goes into BIDS exports."


class ElectrodeForm(QWidget):
    """`edited` carries the `Electrodes`. A spacing that cannot be is `refused`, and keeps its earlier value."""

    edited = Signal(object)
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._electrodes, self._codes = Electrodes(), list[str]()
        self.fields = {key: self._field(title, example) for key, (title, example) in _FIELDS.items()}
        self.fields["type"].setCompleter(QCompleter(_TYPES, self, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive))
        self.sites: dict[str, dict[str, QLineEdit]] = {}
        general = column()
        general.setSpacing(TIGHT)
        for key, (title, _) in _FIELDS.items():
            general.addWidget(Text(title, "muted"))
            general.addWidget(self.fields[key])
        self.wording = Text(wrap=True)
        self.wording.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._sites = scrolling(QWidget())
        self._stack = QStackedWidget()
        self._stack.addWidget(EmptyState("human", "No muscles yet", "Assign channels on the body map first."))
        self._stack.addWidget(self._sites)
        methods = Card("In the methods text", named(scrolling(self.wording), "Methods"), icon="text-box-outline")
        left = boxed(column(Card("All electrodes", general, icon="circle-double"), methods, growing=methods))
        left.setFixedWidth(50 * self.fontMetrics().averageCharWidth())
        sites = Card("Sites, the same on both sides", self._stack, icon="map-marker-outline")
        layout = row(left, sites, growing=sites)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(GAP)
        self.setLayout(layout)

    def show_electrodes(self, electrodes: Electrodes, codes: Sequence[str], sentences: Sequence[str]) -> None:
        """`codes` are the muscles that have an EMG channel."""
        self.wording.say(" ".join(sentences) or _NOTHING_YET, "plain" if sentences else "muted")
        if (electrodes, list(codes)) == (self._electrodes, self._codes):
            return
        if list(codes) != self._codes:
            self._lay_out_sites(codes)
        self._electrodes, self._codes = electrodes, list(codes)
        sites = ((electrodes.muscles.get(code, Site()), fields) for code, fields in self.sites.items())
        for described, fields in ((electrodes, self.fields), *sites):
            for key, field in fields.items():
                value = getattr(described, key)
                field.setText(f"{value:g}" if isinstance(value, float) else value or "")
                field.setCursorPosition(0)
                restyle(field, "state", "")

    def _field(self, name: str, example: str) -> QLineEdit:
        field = named(QLineEdit(placeholderText=example, maxLength=300), name)
        field.editingFinished.connect(self._read)
        return field

    def _lay_out_sites(self, codes: Sequence[str]) -> None:
        grid, self.sites = QGridLayout(), {}
        for place, title in ((0, "Muscle"), (1, "Site"), (3, "Another type"), (4, "Spacing (mm)")):
            grid.addWidget(Text(title, "muted"), 0, place)
        for line, code in enumerate(codes, 1):
            title, hint = Muscle(code).title, placement_hint(code).partition(" Check:")[0]
            site, kind = (
                self._field(f"Site on {title}", f"Not stated. Hint: {hint}"),
                self._field(f"Type on {title}", "As all"),
            )
            spacing = self._field(f"Spacing on {title}", "As all")
            spacing.setFixedWidth(13 * self.fontMetrics().averageCharWidth())
            self.sites[code] = {"site": site, "type": kind, "spacing_mm": spacing}

            def take_hint(site: QLineEdit = site, hint: str = hint) -> None:
                site.setText(hint[0].lower() + hint[1:].rstrip("."))
                site.setCursorPosition(0)
                self._read()

            as_hinted = icon_button("lightbulb-on-outline", f"{title}: as the hint says", take_hint, hint)
            for place, widget in enumerate((Text(title), site, as_hinted, kind, spacing)):
                grid.addWidget(widget, line, place)
        grid.setColumnStretch(1, 3)
        grid.setColumnStretch(3, 1)
        content = boxed(column(grid, STRETCH))
        content.setObjectName("scrolled")
        self._sites.setWidget(content)
        self._stack.setCurrentIndex(1 if codes else 0)

    def _read(self) -> None:
        before = self._electrodes
        sites = {
            code: Site.model_validate(self._values(fields, before.muscles.get(code, Site()).spacing_mm))
            for code, fields in self.sites.items()
        }
        # Muscles that have no channel just now keep what was said of them.
        muscles = {code: site for code, site in {**before.muscles, **sites}.items() if site != Site()}
        after = Electrodes.model_validate({**self._values(self.fields, before.spacing_mm), "muscles": muscles})
        if after != before:
            self._electrodes = after
            self.edited.emit(after)

    def _values(self, fields: dict[str, QLineEdit], spacing_mm: float | None) -> dict[str, object]:
        spacing = fields["spacing_mm"]
        try:
            spacing_mm = round(1000 * SPACING.parse(spacing.text()), 3) if spacing.text().strip() else None
            restyle(spacing, "state", "")
        except InputError as error:
            restyle(spacing, "state", "wrong")
            self.refused.emit(str(error))
        return {**{key: field.text() for key, field in fields.items()}, "spacing_mm": spacing_mm}
