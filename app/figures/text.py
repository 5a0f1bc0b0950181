"""Measure and break text, in points."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

FAMILY = "DejaVu Sans"
"""It comes with matplotlib, so a figure is the same on every computer."""
LINE = 1.25
"""The distance between lines, in font sizes."""


@dataclass(frozen=True)
class Font:
    """`em` is its size, and the unit of every space in a figure."""

    em: float
    bold: bool = False

    @property
    def line(self) -> float:
        return LINE * self.em

    def width(self, text: str) -> float:
        return self.em * max(_width_em(line, self.bold) for line in text.split("\n"))

    def height(self, text: str) -> float:
        return self.line * len(text.splitlines())

    def wrapped(self, text: str, width: float) -> str:
        """Broken between words, and inside a word that is too long by itself."""
        lines: list[str] = []
        for word in self._words(printable(text), width):
            if lines and self.width(f"{lines[-1]} {word}") <= width:
                lines[-1] += f" {word}"
                continue
            while self.width(word) > width and len(word) > 1:
                count = self._fitting(word, width)
                lines.append(word[:count])
                word = word[count:]
            lines.append(word)
        return "\n".join(lines)

    def widest_word(self, text: str) -> float:
        return max(map(self.width, printable(text).split()), default=0)

    def _words(self, text: str, width: float) -> Iterator[str]:
        """A unit in brackets counts as one word, if it fits."""
        for part in re.findall(r"\([^()]*\)\S*|\S+", text):
            yield from [part] if self.width(part) <= width else part.split()

    def _fitting(self, word: str, width: float) -> int:
        count = 1
        while self.width(word[: count + 1]) <= width:
            count += 1
        return count


def printable(text: str) -> str:
    """On one line, and without the control characters that SVG forbids."""
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in " ".join(text.split()))


@lru_cache(4096)
def _width_em(line: str, bold: bool) -> float:
    font = FontProperties(family=[FAMILY], weight="bold" if bold else "normal", size=1)
    return float(text_to_path.get_text_width_height_descent(line, font, ismath=False)[0]) if line else 0.0
