"""The protocols on offer: the built-in ones, and the study's own, which can be edited."""

from pathlib import Path

from PySide6.QtCore import QObject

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
from ....widgets.controls.basic import fill_choices
from ....widgets.record.session_dialogs import ProtocolDialog
from ....widgets.shell import Shell
from ..studies import Studies


class Protocols(QObject):
    def __init__(self, shell: Shell, studies: Studies) -> None:
        super().__init__(shell)
        self._shell, self._bar, self._studies = shell, shell.record.protocol, studies
        self._built_in = built_in_protocols()
        self._bar.edit_requested.connect(self._edit)
        self._bar.protocols.activated.connect(self._show_needs)
        studies.study_opened.connect(self._offer)
        self._offer("rowing-timing")

    def chosen(self) -> Protocol:
        return load_protocol(self._bar.protocols.currentData())

    def _offer(self, current: str | None = None) -> None:
        study = self._studies.study
        own = visible(study.path, "*.protocol.toml") if study else []
        names = {str(path): f"{path.name.removesuffix('.protocol.toml')} (this study)" for path in own}
        fill_choices(self._bar.protocols, names | self._built_in, current)
        self._show_needs()

    def _show_needs(self) -> None:
        with errors_to(self._shell.tell):
            self._bar.power.setVisible(self.chosen().needs_power)

    def _edit(self) -> None:
        study, source = self._studies.study, self._bar.protocols.currentData()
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
