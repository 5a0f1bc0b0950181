"""Bytes to text, for every text file that the program reads."""

import codecs
import re
from pathlib import Path

from ...analysis.model import InputError
from .storage import explaining

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r\f\x1a"))


def read_text(path: Path, most_bytes: int) -> tuple[str, str]:
    """The text with plain newlines, and a note if its encoding had to be assumed."""
    with explaining(f"Cannot read {path}"):
        if (size := path.stat().st_size) > most_bytes:
            raise InputError(f"{path.name} has {size / 1e6:.0f} MB; the limit is {most_bytes / 1e6:.0f} MB.")
        data = path.read_bytes()
    encoding, note = _marked_encoding(data), ""
    if encoding == "utf-8" and len(data[:4096].translate(None, _CONTROLS)) < len(data[:4096]):
        raise InputError(f"{path.name} is neither text nor a format that ergomyo reads. Export it as CSV.")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path.name} is cut short or damaged: it is not valid {encoding}.") from None
        text = data.decode("cp1252", errors="replace")
        if set(text[:100_000].translate(dict.fromkeys(range(128)))) - set("µ°²\xa0"):
            note = f"{path.name} does not state its encoding; names were read as Western European text."
    if re.search("[！-～]", text[:100_000]):
        text = text.translate(_FULL_WIDTH)
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0"), note


def read_typed_text(path: Path, most_bytes: int) -> str:
    """For a file whose words matter, and whose reader has nowhere to show a note."""
    text, note = read_text(path, most_bytes)
    # Western European words have few accented letters in a row. Other code pages, read as that one, have many.
    if note and (odd := re.search(r"[^\x00-\x7f]{3}|Ã[^\x00-\x7f]", text)):
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(f"{path.name} does not state its encoding, and line {line} depends on it. Save it as UTF-8.")
    return text.replace("\xa0", " ")


def _marked_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, letters, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and not letters.count(0):
            return encoding
    return "utf-8"
