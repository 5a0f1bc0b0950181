"""Where the labels of live markers go."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QFontMetrics

MOST_ROWS, PADDING = 3, 4
WIDEST_SHARE = 0.3


def place_labels(markers: Sequence[tuple[int, str]], area: QRect, metrics: QFontMetrics) -> list[tuple[QRect, str]]:
    """`markers` are x and text, oldest first. The older keep their rows, so that labels do not jump as they scroll.

    Where every row is taken, the newest takes the place of those in the last.
    """
    height, placed = metrics.height() + 2, list[tuple[QRect, str]]()
    rows = min(MOST_ROWS, (area.height() - 1) // height)
    for x, text in markers:
        shown = metrics.elidedText(
            " ".join(text.split()), Qt.TextElideMode.ElideRight, int(WIDEST_SHARE * area.width())
        )
        if not shown or not rows:
            continue
        width = metrics.horizontalAdvance(shown) + 2 * PADDING
        boxes = [
            QRect(min(x, area.right() + 1 - width), area.top() + row * (height + 1), width, height)
            for row in range(rows)
        ]
        box = next((own for own in boxes if not any(own.intersects(taken) for taken, _ in placed)), boxes[-1])
        placed = [*(own for own in placed if not own[0].intersects(box)), (box, shown)]
    return placed
