"""A stamp in a result file says what it was made from, and shows whether it has been edited since.

It is one line of text: `ergomyo-stamp VERSION KIND RECORDING,RECORDING… DIGEST`. The digest is the file's SHA-256,
taken with zeros in its own place. A result is replaced only by another of the same source.
"""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ...analysis.model import InputError
from .identity import identity_of
from .storage import DOCUMENT_VERSION, cause_of

STAMP_VERSION = 1
MOST_NAMED = 32
"""Of a larger study, a stamp names a sample of the recordings."""
EDITED = "has been edited since ergomyo wrote it"

SourceKind = Literal["recording", "session", "subject", "study", "controls"]
IsOwn = Callable[[bytes], bool]
"""Whether the content of a file without a stamp shows that ergomyo 0.1.0 wrote it for the same source."""

_WORD = b"ergomyo-stamp "
_STAMP = re.compile(rb"(\d{1,9}) (\w+) ([0-9a-f,]*) ([0-9a-f]{64})")
_TRIALS = {"session": "*.h5", "subject": "*/*.h5", "study": "*/*/*.h5"}


@dataclass(frozen=True)
class Source:
    """Known by its recordings and not by its place, so that it may be moved, copied and added to."""

    kind: SourceKind
    recordings: frozenset[str]

    @classmethod
    def of(cls, kind: SourceKind, *paths: Path) -> "Source":
        """`paths` are recordings, or the folder of a session, subject or study. Unreadable ones do not count."""
        recordings = set()
        for path in paths[0].glob(_TRIALS[kind]) if kind in _TRIALS else paths:
            with suppress(InputError):
                recordings.add(hashlib.sha256(identity_of(path).encode()).hexdigest()[:12])
        return cls(kind, frozenset(recordings))

    @property
    def stamp(self) -> str:
        """To be put last in a file, whose bytes then go through `sealed`."""
        named = ",".join(sorted(self.recordings)[:MOST_NAMED])
        return f"{_WORD.decode()}{STAMP_VERSION} {self.kind} {named} {'0' * 64}"

    @property
    def noun(self) -> str:
        return "set of controls" if self.kind == "controls" else self.kind


def mostly_shared(earlier: Iterable[str], present: Iterable[str]) -> bool:
    """Whether at least half of the smaller set is in the other."""
    first, second = set(earlier), set(present)
    return 2 * len(first & second) >= max(min(len(first), len(second)), 1)


def digest_of(content: bytes) -> str:
    """Git may change a text file's line endings, which is no edit."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def is_stamped(content: bytes) -> bool:
    return _stamp_in(content) is not None


def sealed(content: bytes) -> bytes:
    """With the digest filled into its stamp."""
    stamp = _stamp_in(content)
    assert stamp is not None
    before, after = content[: stamp.start(4)], content[stamp.end(4) :]
    return before + digest_of(before + b"0" * 64 + after).encode() + after


def stamped_document(content: dict[str, Any], source: Source) -> bytes:
    """A versioned JSON file."""
    document = {"format_version": DOCUMENT_VERSION, **content, "stamp": source.stamp}
    return sealed(f"{json.dumps(document, indent=1, ensure_ascii=False)}\n".encode(errors="backslashreplace"))


def unstamped_document(content: bytes, *keys: str) -> dict[str, Any]:
    """Empty unless it is a JSON file as ergomyo 0.1.0 wrote them, and has these keys."""
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        return {}
    fits = isinstance(document, dict) and document.get("format_version") == 1 and document.keys() >= set(keys)
    return document if fits else {}


def objection_to_replacing(path: Path, source: Source, is_own: IsOwn) -> str:
    """Words to follow the file's name; none if it is absent, or is as the program wrote it for this source."""
    if not os.path.lexists(path):
        return ""
    try:
        if not path.is_file():
            return "is a folder" if path.is_dir() else "is not an ordinary file"
        content = path.read_bytes()
    except OSError as error:
        return f"cannot be read ({cause_of(error)})"
    stamp = _stamp_in(content)
    if stamp is None:
        return "" if is_own(content) else f"was not written by ergomyo for this {source.noun}, or has been edited since"
    if int(stamp[1]) > STAMP_VERSION:
        return "was written by a newer ergomyo"
    if sealed(content) != content:
        return EDITED
    is_same = stamp[2].decode() == source.kind and mostly_shared(stamp[3].decode().split(","), source.recordings)
    return "" if is_same else f"was made from something other than this {source.noun}"


def refuse(path: Path, objection: str) -> None:
    """If there is an objection."""
    if objection:
        raise InputError(f"{path} {objection}, so nothing was written. Move it away, or save somewhere else.")


def _stamp_in(content: bytes) -> re.Match[bytes] | None:
    start = content.rfind(_WORD)
    return _STAMP.match(content, start + len(_WORD)) if start >= 0 else None
