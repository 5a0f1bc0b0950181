"""The protocols on offer: the built-in ones, and the study's own, which can be edited."""

import re
from contextlib import suppress
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....acquisition.protocols.draft import Draft
from ....acquisition.protocols.protocol import (
    Protocol,
    built_in_protocols,
    load_protocol,
    parse_protocol,
    protocol_text,
)
from ....acquisition.store import check_name
from ....acquisition.store.storage import visible, write_atomically
from ....analysis.model import InputError, errors_to
from ....widgets.controls.basic import fill_choices, tooltip
from ....widgets.shell import Shell
from ..studies import Studies
from .protocol_editing import ProtocolEditing

_ENDING = ".protocol.toml"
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
        own = _own_titles(study.path) if study else {}
        return {source: f"{title} (this study)" for source, title in own.items()} | self._built_in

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
            text = Draft.of_protocol(self.read_chosen()).text if source == _AS_RUN else protocol_text(source)
            name = Path(source).name or "The protocol"
            ProtocolEditing(self._shell, name, text, lambda text: self._save(text, study.path, source)).dialog.show()

    def _save(self, text: str, folder: Path, source: str) -> None:
        """Over the file that it came from, if that is the study's and has this title. Else as a new one."""
        own, protocol = _own_titles(folder), parse_protocol(text, Path(source).name or "The protocol")
        if source in own and (own[source] == protocol.title or _readable(source) is None):
            path = Path(source)
        elif protocol.title in own.values():
            raise InputError(
                f"The study has a protocol called “{protocol.title}” already. Give this one another title."
            )
        else:
            path = _new_path(folder, protocol.title)
        write_atomically(path, text.encode())
        if self._box.isEnabled():
            self._offer(str(path))
        else:
            self.choose_run(self.chosen)
            self._shell.tell("Saved for the next run. The protocol that is running keeps its steps.", "plain")


def _own_titles(folder: Path) -> dict[str, str]:
    protocols = {path: _readable(str(path)) for path in visible(folder, f"*{_ENDING}")}
    return {str(path): own.title if own else path.name.removesuffix(_ENDING) for path, own in protocols.items()}


def _new_path(folder: Path, title: str) -> Path:
    name = "Protocol"
    with suppress(InputError):
        name = check_name(" ".join(re.findall(r"\w+", title))[:50], "name")
    taken = {path.name.casefold() for path in visible(folder, "*")}
    names = (f"{name} {number}{_ENDING}" if number > 1 else f"{name}{_ENDING}" for number in count(1))
    return folder / next(each for each in names if each.casefold() not in taken)


def _readable(source: str) -> Protocol | None:
    try:
        return load_protocol(source)
    except InputError:
        return None
