"""The protocols on offer: the built-in ones, and the study's own, which can be edited."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....acquisition.protocols.protocol import (
    Protocol,
    built_in_protocols,
    load_protocol,
    parse_protocol,
    protocol_text,
)
from ....acquisition.store import check_name
from ....acquisition.store.storage import explaining, visible, write_atomically
from ....analysis.model import InputError, errors_to
from ....widgets.controls.basic import fill_choices, tooltip
from ....widgets.record.session_dialogs import ProtocolDialog
from ....widgets.shell import Shell
from ..studies import Studies

_AS_RUN = ""
"""Stands in the list for the protocol that a session ran, if that has since been edited or deleted."""


class Protocols(QObject):
    """`chosen` is None while the one in the list cannot be read."""

    choice_changed = Signal()

    def __init__(self, shell: Shell, studies: Studies) -> None:
        super().__init__(shell)
        self._shell, self._box, self._studies = shell, shell.record.protocol.protocols, studies
        # The paper that a title ends in would not fit, and is in the tooltip.
        self._built_in = {name: title.partition(" (")[0] for name, title in built_in_protocols().items()}
        self._as_run: Protocol | None = None
        self.chosen: Protocol | None = None
        shell.record.protocol.edit_requested.connect(self._edit)
        self._box.activated.connect(self._take_choice)
        studies.study_opened.connect(self._offer)
        self._offer("rowing-timing")

    def read_chosen(self) -> Protocol:
        """As its file is now."""
        source = self._box.currentData()
        return self._as_run if self._as_run and source == _AS_RUN else load_protocol(source)

    def choose_run(self, protocol: Protocol | None) -> None:
        """With None, the session has run none, and the choice stays as it is for the next subject."""
        sources = [self._box.currentData(), *self._sources()] if protocol else []
        source = next((each for each in sources if each and _readable(each) == protocol), None)
        self._as_run = None if source else protocol
        self._offer(_AS_RUN if self._as_run else source)

    def _sources(self) -> dict[str, str]:
        study = self._studies.study
        own = visible(study.path, "*.protocol.toml") if study else []
        return {str(path): f"{path.name.removesuffix('.protocol.toml')} (this study)" for path in own} | self._built_in

    def _offer(self, current: str | None = None) -> None:
        as_run = {_AS_RUN: f"{self._as_run.title} (as it was run)"} if self._as_run else {}
        fill_choices(self._box, self._sources() | as_run, current)
        self._take_choice()

    def _take_choice(self) -> None:
        self.chosen = None
        with errors_to(self._shell.tell):
            self.chosen = self.read_chosen()
        self._box.setToolTip(tooltip(self.chosen.title if self.chosen else ""))
        self.choice_changed.emit()

    def _edit(self) -> None:
        study, source = self._studies.study, self._box.currentData()
        with errors_to(self._shell.tell):
            if study is None:
                raise InputError("An edited protocol is kept in a study. Create or open one first.")
            name = Path(source).name.removesuffix(".protocol.toml")
            dialog = ProtocolDialog(self._shell, name, protocol_text(source))
            dialog.save_requested.connect(lambda: self._save(dialog, study.path, source))
            dialog.show()

    def _save(self, dialog: ProtocolDialog, folder: Path, source: str) -> None:
        with errors_to(dialog.banner.say):
            path = folder / f"{check_name(dialog.name.text(), 'protocol name')}.protocol.toml"
            parse_protocol(dialog.editor.toPlainText(), path.name)
            with explaining(f"Cannot read {path}"):
                if str(path) != source and path.exists():
                    raise InputError(f"The study has another protocol called {dialog.name.text()}. Choose a new name.")
            write_atomically(path, dialog.editor.toPlainText().encode())
            self._offer(str(path))
            dialog.accept()


def _readable(source: str) -> Protocol | None:
    try:
        return load_protocol(source)
    except InputError:
        return None
