import itertools

import numpy as np
import pytest

from ergomyo.acquisition.live.history import History
from ergomyo.acquisition.store.streams import Stream
from ergomyo.analysis.cycles.cycle import Cycle, CycleSet
from ergomyo.analysis.live.frame import Lane
from ergomyo.analysis.methods.base.cycle_axis import CycleAxis
from ergomyo.analysis.model.channels import Channel
from ergomyo.analysis.model.naming import guess_channel
from ergomyo.analysis.model.settings import Settings
from ergomyo.widgets.controls.theme import apply_palette
from ergomyo.widgets.plots.lanes_view import LanesView
from tests.emulators.many_channels import labels, loop
from tests.pixels import rgb


def test_a_one_column_spike_is_drawn_to_scale_and_a_gap_stays_empty(qtbot):
    apply_palette(dark=False)
    view = LanesView(time_axis=False)
    qtbot.addWidget(view)
    view.resize(800, 204)
    high = np.zeros(view.columns)
    high[100], high[200:210] = 50, np.nan
    lane = Lane(Channel(name="VL", kind="emg", side="left", unit="uV"), 0 * high, high)
    view.gain = 0.5
    view.show_lanes([lane])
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


@pytest.mark.parametrize("count", [3, 200])
def test_a_picture_built_strip_by_strip_is_the_one_drawn_at_once(qtbot, count):
    stream = Stream(name="S", rate_hz=2048, channels=tuple(map(guess_channel, labels(count + 2)[:count])))
    views, histories = [LanesView(time_axis=False) for _ in "ab"], [History(stream, Settings()) for _ in "ab"]
    samples = loop(count + 2)[:9000, :count].T.copy()
    samples[:, 8000:8010] = np.nan
    for view in views:
        qtbot.addWidget(view)
        view.resize(700, 500)
        view.limits = lambda lane: (-500, 500)
    edges = [0, *sorted(np.random.default_rng(0).choice(9000, 80, replace=False)), 9000]
    for first, stop in itertools.pairwise(edges):
        for history in histories:
            history.extend((0, stop), samples[:, first:stop])
        views[0].show_lanes(histories[0].lanes(2, views[0].columns))
    views[1].show_lanes(histories[1].lanes(2, views[1].columns))
    area = views[0]._area()
    # The first column of a fresh picture has no neighbour to meet.
    built, fresh = (rgb(view.grab().toImage())[:, area.left() + 1 : area.right()] for view in views)
    assert np.array_equal(built, fresh) and np.mean(fresh < 200) > 0.02
