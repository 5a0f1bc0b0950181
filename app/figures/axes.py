"""Draw one panel: its axes, titles, labels and colour bar."""

from dataclasses import replace

import numpy as np
from matplotlib.projections.polar import PolarAxes

from ...analysis.figures import Map
from ...widgets.controls.colours import LIGHT
from .frames import BAR_EM, BAR_GAP_EM, PAD_EM
from .labels import draw_labels
from .layout import Area, Panel
from .marks import draw_map, draw_marks
from .panels import map_of
from .ranges import ranges_of, top_of
from .sheet import BACKING, Sheet
from .ticks import y_numbers

_BAR_STEPS = 64
_ANGLES_WIDTH_EM, _ANGLES_HEIGHT_EM = 2.9, 1.6
"""Beside and above a polar plot's circle, for the labels of its angles."""


def draw_panel(sheet: Sheet, panel: Panel) -> None:
    if panel.plot.polar:
        _polar_axes(sheet, panel)
    else:
        _plain_axes(sheet, panel)
        draw_labels(sheet, panel)
    _titles(sheet, panel)
    _colour_bar(sheet, panel)


def _plain_axes(sheet: Sheet, panel: Panel) -> None:
    axes, (x_range, y_range) = sheet.add_axes(panel.area), ranges_of(panel.plot)
    x_ticks, y_ticks = panel.x_axis.ticks, panel.y_axis.ticks
    axes.set_xticks(x_ticks.places, x_ticks.labels)
    axes.set_yticks(y_ticks.places, y_ticks.labels)
    if x_ticks.angle:
        for label in axes.get_xticklabels():
            label.set(rotation=x_ticks.angle, rotation_mode="anchor", ha="right", va="center_baseline")
    axes.set(xlim=x_range, ylim=y_range)
    draw_marks(axes, panel.plot, panel.area.width)


def _circle(panel: Panel, em: float) -> Area:
    area = panel.area
    size = max(min(area.width - 2 * _ANGLES_WIDTH_EM * em, area.height - 2 * _ANGLES_HEIGHT_EM * em), em)
    return Area(area.left + (area.width - size) / 2, area.top + (area.height - size) / 2, size, size)


def _polar_axes(sheet: Sheet, panel: Panel) -> None:
    font, radii = sheet.font, ranges_of(panel.plot)[1]
    circle = _circle(panel, font.em)
    axes = sheet.add_axes(circle, polar=True)
    assert isinstance(axes, PolarAxes)
    axes.set_theta_zero_location("W")
    axes.set_theta_direction(-1)
    rings = y_numbers(radii, 0.35 * circle.width, font)
    rings = rings.where([place > min(radii) + 0.1 * abs(radii[1] - radii[0]) for place in rings.places])
    axes.set_xticks(np.radians(range(0, 360, 45)), [])
    axes.set_yticks(rings.places, [])
    axes.set(xlim=(0, 2 * np.pi), ylim=radii)
    axes.grid(color=LIGHT.faint, linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines["polar"].set_color(LIGHT.muted)
    draw_marks(axes, panel.plot, circle.width)
    radius, pad = circle.width / 2, PAD_EM * font.em
    x, y = circle.left + radius, circle.top + radius
    sheet.write("0°", circle.left - pad, y - font.line / 2, ha="right")
    sheet.write("90°", x, circle.top - pad - font.line, ha="center")
    sheet.write("180°", circle.right + pad, y - font.line / 2)
    sheet.write("270°", x, circle.bottom + pad, ha="center")
    for place, label in zip(rings.places, rings.labels, strict=True):
        diagonal = np.sqrt(0.5) * radius * (place - radii[0]) / (radii[1] - radii[0])
        sheet.write(label, x + diagonal, y + diagonal - font.line / 2, colour="muted", ha="center", bbox=BACKING)


def _titles(sheet: Sheet, panel: Panel) -> None:
    font, area, heading, y_axis = sheet.font, panel.area, panel.heading, panel.y_axis
    top, middle = area.top - heading.height(font), area.top + area.height / 2
    sheet.write(heading.title, area.left, top, weight="bold")
    warning_top = top if heading.indent else top + font.height(heading.title)
    sheet.write(heading.warning, area.left + heading.indent, warning_top, colour="warning")
    below = area.bottom + panel.x_axis.labels_depth(font) + PAD_EM * font.em
    sheet.write(panel.x_axis.title, area.left + area.width / 2, below, ha="center")
    right = _circle(panel, font.em).left - _ANGLES_WIDTH_EM * font.em if panel.plot.polar else panel.y_title_right
    left = right - y_axis.title_width(font)
    if y_axis.level:
        sheet.write(y_axis.title, left + font.width(y_axis.title), middle - font.height(y_axis.title) / 2, ha="right")
    else:
        sheet.write_upwards(y_axis.title, left, middle)


def _colour_bar(sheet: Sheet, panel: Panel) -> None:
    if panel.bar is None or (shown := map_of(panel.plot)) is None:
        return
    font, top = sheet.font, top_of(shown)
    area = replace(panel.area, left=panel.area.right + BAR_GAP_EM * font.em, width=BAR_EM * font.em)
    axes = sheet.add_axes(area)
    axes.yaxis.tick_right()
    axes.set_yticks([place / top * _BAR_STEPS - 0.5 for place in panel.bar.ticks.places], panel.bar.ticks.labels)
    axes.set(xticks=[], xlim=(0, 1), ylim=(-0.5, _BAR_STEPS - 0.5))
    axes.spines[:].set_visible(True)
    draw_map(axes, Map(np.linspace(0, 1, _BAR_STEPS)[:, None], top=1), (0, 1), columns=1)
    left = area.right + panel.bar.labels_width(font) + PAD_EM * font.em
    sheet.write_upwards(panel.bar.title, left, area.top + area.height / 2)
