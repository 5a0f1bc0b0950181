"""Reads saved figures back without matplotlib."""

import io
import re
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
from PIL import Image, ImageColor, ImageFont

from ergomyo.analysis.figures.marks import Trace
from ergomyo.analysis.model.extremes import Drawable

_FONTS = {
    bold: ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", name), 200)
    for bold, name in ((False, "DejaVuSans.ttf"), (True, "DejaVuSans-Bold.ttf"))
}


def signal(values, rate_hz=1000, **style):
    def blocks(step, first, stop):
        return np.array((values[first:stop], values[first:stop]))

    return Trace(Drawable(blocks, len(values), rate_hz, 0, steps=()), **style)


@dataclass
class Words:
    text: str
    style: str
    corners: np.ndarray

    @property
    def x(self):
        return self.corners[:, 0].mean()

    @property
    def y(self):
        return self.corners[:, 1].mean()

    def touches(self, other):
        """Two rectangles are apart if one's edge has all of the other beyond it."""
        for edge in (each.corners[k + 1] - each.corners[k] for each in (self, other) for k in (0, 1)):
            own, others = self.corners @ edge, other.corners @ edge
            if own.max() <= others.min() or others.max() <= own.min():
                return False
        return True


class Svg:
    """Lengths are in points, from the top left corner."""

    def __init__(self, content):
        self.root = ElementTree.fromstring(content)
        self.width, self.height = (float(self.root.get(side).removesuffix("pt")) for side in ("width", "height"))
        self.words = [_words(each) for each in self.root.findall(".//{*}text") if each.text]
        self.texts = [each.text for each in self.words]

    def __getitem__(self, text):
        [found] = [each for each in self.words if each.text == text]
        return found

    @property
    def plots(self):
        """Left, top, right and bottom of each pair of axes."""
        groups = [each for each in self.root.findall(".//{*}g") if each.get("id", "").startswith("axes_")]
        outlines = [np.reshape(_numbers(each.find(".//{*}path").get("d")), (-1, 2)) for each in groups]
        return np.array([(*each.min(axis=0), *each.max(axis=0)) for each in outlines])

    def faults(self):
        page = (self.width, self.height)
        outside = [each.text for each in self.words if (each.corners < 0).any() or (each.corners > page).any()]
        near = (pair for pair in combinations(self.words, 2) if _is_near(*pair))
        return outside + [(one.text, other.text) for one, other in near if one.touches(other)]


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


def where(picture, colour):
    """The x and y, in points, of the pixels of this colour in a picture of 600 dpi."""
    ys, xs = np.nonzero((np.abs(picture - np.array(ImageColor.getrgb(colour), np.int16)) < 6).all(axis=2))
    return (xs + 0.5) * 72 / 600, (ys + 0.5) * 72 / 600


def _is_near(one, other):
    return one.corners[:, 1].min() < other.corners[:, 1].max() and other.corners[:, 1].min() < one.corners[:, 1].max()


def _numbers(text):
    return [float(each) for each in re.findall(r"-?[\d.]+(?:e-?\d+)?", text)]


def _words(element):
    style, transform = element.get("style"), element.get("transform", "")
    font, size = _FONTS["700" in style], float(re.search(r"([\d.]+)px", style)[1])
    anchor = "ms" if "anchor: middle" in style else "rs" if "anchor: end" in style else "ls"
    left, top, right, bottom = np.array(font.getbbox(element.text, anchor=anchor)) * size / font.size
    origin = [float(element.get(name)) for name in "xy"] if element.get("x") else _numbers(transform)[:2]
    turn = np.radians(_numbers(transform.partition("rotate")[2])[0] if "rotate" in transform else 0)
    rotation = np.array(((np.cos(turn), np.sin(turn)), (-np.sin(turn), np.cos(turn))))
    corners = np.array(((left, top), (right, top), (right, bottom), (left, bottom))) @ rotation + origin
    return Words(element.text, style, corners)
