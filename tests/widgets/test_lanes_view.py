import numpy as np
import pytest

from ergomyo.analysis.channels import Channel
from ergomyo.analysis.cycles import Cycle, CycleSet
from ergomyo.analysis.frame import Lane
from ergomyo.widgets.cycle_axis import CycleAxis
from ergomyo.widgets.lanes_view import LanesView
from ergomyo.widgets.theme import apply_theme
from tests.pixels import rgb


def test_a_one_column_spike_is_drawn_to_scale_and_a_gap_stays_empty(qtbot):
    apply_theme(dark=False)
    view = LanesView(time_axis=False)
    qtbot.addWidget(view)
    view.resize(800, 204)
    high = np.zeros(view.columns)
    high[100], high[200:210] = 50, np.nan
    lane = Lane(Channel(name="VL", kind="emg", side="left", unit="uV"), 0 * high, high)
    view.show_lanes([lane])
    view.gain = 0.5
    assert view.limits(lane) == (-100, 100)

    area = view._area()
    pixels = rgb(view.grab().toImage())[:, area.left() : area.right()]
    heights = np.sum(pixels[..., 2] - pixels[..., 0] > 60, axis=0)
    assert heights[100] == pytest.approx(50, abs=2)
    assert (heights[50], heights[200:210].max()) == (1, 0)


@pytest.mark.parametrize(
    ("view", "catch_and_finish", "spans"),
    [("catch", (0, 40), [(90, 100), (0, 20)]), ("finish", (60, 0), [(50, 80)]), ("phases", (0, -100), [(-50 / 3, 50)])],
)
def test_the_three_views_of_the_cycle(view, catch_and_finish, spans):
    axis = CycleAxis(CycleSet((Cycle(0, 1, 2.5),)), view)
    assert axis.x(np.array([0, 40])) == pytest.approx(catch_and_finish)
    assert axis.spans(90, 30) == [pytest.approx(span) for span in spans]
