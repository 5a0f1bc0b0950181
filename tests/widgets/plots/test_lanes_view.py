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
from ergomyo.analysis.model.trial import Marker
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


def test_a_lane_with_a_maximum_is_drawn_in_percent_of_it(qtbot):
    apply_palette(dark=False)
    view = LanesView(time_axis=False)
    qtbot.addWidget(view)
    view.resize(800, 404)
    high = np.zeros(view.columns)
    high[100] = 0.4
    view.maxima = {"VL_L": 0.4}
    view.show_lanes([lane := Lane(guess_channel("VL_L (mV)"), 0 * high, high)])
    pixels, area = rgb(view.grab().toImage()), view._area()
    spike, bar = pixels[:, area.left() + 100], pixels[:, area.right() + 5]
    assert view.scale_text(lane) == "100 % MVC"
    assert np.sum(spike[:, 0] < 200) == pytest.approx(np.sum(bar[:, 0] < 200), abs=2) == 100


def test_labels_of_markers_neither_overlap_nor_leave_the_plot(qtbot):
    view = LanesView(time_axis=False)
    qtbot.addWidget(view)
    view.resize(800, 204)
    lanes = [Lane(guess_channel("VL_L (uV)"), *np.zeros((2, view.columns)))]
    texts = {9.99: "first", 5: "<b>two\nlines</b>", 3: "long " * 50, **{0.1 * k: f"m{k}" for k in range(9, -1, -1)}}
    view.show_lanes(lanes, 10, [Marker(ago_s, "") for ago_s in texts])
    unlabelled = rgb(view.grab().toImage())
    view.show_lanes(lanes, 10, [Marker(*each) for each in texts.items()])
    boxes, shown = zip(*view.marker_labels(), strict=True)
    assert (*shown[:2], shown[2][-1], shown[-1]) == ("first", "<b>two lines</b>", "…", "m0")
    assert all(map(view._area().contains, boxes))
    assert not any(one.intersects(other) for one, other in itertools.combinations(boxes, 2))
    rows, columns = np.nonzero((rgb(view.grab().toImage()) != unlabelled).any(axis=2))
    assert len(rows) > 1000 and all(
        any(box.contains(x, y) for box in boxes) for y, x in zip(rows, columns, strict=True)
    )


@pytest.mark.parametrize(
    ("view", "catch_and_finish", "spans"),
    [("catch", (0, 40), [(90, 100), (0, 20)]), ("finish", (60, 0), [(50, 80)]), ("phases", (0, -100), [(-50 / 3, 50)])],
)
def test_the_three_views_of_the_cycle(view, catch_and_finish, spans):
    axis = CycleAxis(CycleSet((Cycle(0, 1, 2.5),)), view)
    assert axis.x(np.array([0, 40])) == pytest.approx(catch_and_finish)
    assert axis.spans(90, 30) == [pytest.approx(span) for span in spans]


@pytest.mark.parametrize(("count", "line_px"), [(3, 1), (3, 2), (200, 1)])
def test_a_picture_built_strip_by_strip_is_the_one_drawn_at_once(qtbot, monkeypatch, count, line_px):
    monkeypatch.setattr("ergomyo.widgets.plots.lanes_view.line_pixels", lambda ratio: line_px)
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
    built, fresh = (rgb(view.grab().toImage())[:, area.left() + line_px : area.right()] for view in views)
    assert np.array_equal(built, fresh) and np.mean(fresh < 200) > 0.02
