"""What the window remembers from one start to the next."""

from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from ...acquisition.store import read_document, user_folder, write_document
from ...analysis.model import InputError, validated


class Preferences(BaseModel):
    """Conveniences only: losing them loses no data, so a file that cannot be used is passed over."""

    recent: list[str] = []
    sessions: dict[str, str] = {}
    """By study, the session that was last open in it."""
    dark: bool | None = None

    @classmethod
    def load(cls) -> "Preferences":
        try:
            return validated(cls, read_document(user_folder() / "preferences.json"), "preference")
        except InputError:
            return cls()

    def save(self) -> None:
        with suppress(OSError, InputError):
            user_folder().mkdir(parents=True, exist_ok=True)
            write_document(user_folder() / "preferences.json", self.model_dump())

    def remember_session(self, study: Path, session: Path) -> None:
        kept = {own: place for own, place in self.sessions.items() if own in self.recent}
        self.sessions = {**kept, str(study): session.relative_to(study).as_posix()}
        self.save()

    def forget(self, study: Path) -> None:
        self.recent = [own for own in self.recent if own != str(study)]
        self.save()

    def remember(self, study: Path) -> None:
        self.recent = list(dict.fromkeys((str(study), *self.recent)))[:12]
        self.save()
