"""On a small screen and on a large one. Only the area inside the axes counts, not their labels or colour bars."""

import numpy as np
import pytest

from ergomyo.app import api
from tests.rigs import simulate
from tests.studies import small_study

SIZES = ((1366, 768), (1920, 1080))
SIMULATED = {
    "rowing-timing": ("rower", 14, {}),
    "rowing-fatigue": ("fatiguing-rower", 28, {"failure_s": 20, "muscles": "second"}),
    "cycling": ("cyclist", 14, {"rpm": 60, "passive_s": 0}),
    "mmg-fatigue": ("quadriceps", 38, {"failure_s": 30}),
}


def areas(view):
    return [plot.vb.sceneBoundingRect() for plot in view.figure.plots]


def covered(view):
    """The share of the view's width over which some plot stands."""
    is_covered = np.zeros(view.width(), bool)
    for area in areas(view):
        assert area.width() > 150 and area.height() > 60 and area.right() <= view.figure.width()
        is_covered[round(area.left()) : round(area.right())] = True
    return is_covered.mean()


def shares_of_every_figure(user):
    shares = {}
    for title in user.offered_panels():
        panel = user.panel(title)
        for index in range(len(panel.method.figures) if panel.result else 0):
            if index:
                user.choose(panel.choices["figure"], panel.choices["figure"].itemData(index))
            for size in SIZES:
                user.window.resize(*size)
                user.qtbot.wait(20)
                assert user.window.width() == size[0]
                shares[title, index, size] = covered(panel)
    return shares


@pytest.mark.parametrize("preset", SIMULATED)
def test_simulated_trials(user, tmp_path, preset):
    driver, seconds, settings = SIMULATED[preset]
    user.review(simulate(tmp_path, "trial", seconds, driver, **settings))
    user.choose(user.shell.review.preset, preset)
    shares = shares_of_every_figure(user)
    own = {
        "rowing-timing": "FES plan",
        "rowing-fatigue": "Fatigue",
        "cycling": "Pedalling",
        "mmg-fatigue": "MMG fatigue",
    }
    assert {own[preset], "Traces", "Wavelets", "Quality"} <= {title for title, *_ in shares}
    assert {place: share for place, share in shares.items() if share < 0.8} == {}


@pytest.mark.parametrize(
    ("name", "channels"), [("wilkinson-cycling/cycling.csv", {"Angle": "crank_angle"}), ("plux/emg_fatigue.h5", {})]
)
def test_real_trials(user, real, tmp_path, name, channels):
    api.import_file(real(name), tmp_path / "trial.h5", channels=channels)
    user.review(tmp_path / "trial.h5")
    shares = shares_of_every_figure(user)
    assert ("Wavelets", 0, SIZES[0]) in shares and min(shares.values()) >= 0.8


def test_a_studys_results(user, tmp_path):
    user.drop(small_study(tmp_path, "walking", 2))
    user.shell.go_to("Study")
    user.settle()
    page, shares = user.shell.study, {}
    for index in range(1, page.tabs.count()):
        page.tabs.setCurrentIndex(index)
        user.settle()
        for size in SIZES if page.result.chart else ():
            user.window.resize(*size)
            user.qtbot.wait(20)
            shares[page.tab, size] = covered(page.result)
    assert len(shares) >= 10 and min(shares.values()) >= 0.8


@pytest.mark.parametrize(("title", "driver", "below"), [("Wavelets", "rower", 1), ("MMG fatigue", "quadriceps", 2)])
def test_the_time_map_lines_up_with_the_signal_above_it_and_zooms_with_it(user, tmp_path, title, driver, below):
    user.review(simulate(tmp_path, "trial", 12, driver))
    panel = user.panel(title)
    for size in SIZES:
        user.window.resize(*size)
        user.qtbot.wait(20)
        signal, bands = areas(panel)[0], areas(panel)[below]
        assert (signal.left(), signal.right()) == pytest.approx((bands.left(), bands.right()), abs=0.5)
        assert signal.bottom() < bands.top() and bands.width() > 0.45 * panel.width()
    panel.figure.plots[below].setXRange(3, 5, padding=0)
    assert panel.figure.plots[0].viewRange()[0] == [3, 5]


def test_the_spectrogram_needs_no_scrolling_under_a_notice_on_a_small_screen(user, tmp_path):
    user.review(simulate(tmp_path, "trial", 12, "rower"))
    panel = user.panel("Wavelets")
    user.shell.tell("Saved.", "plain")
    user.qtbot.wait(20)
    assert user.shell.notice.isVisible() and user.window.height() == SIZES[0][1]
    drawn = panel.figure.viewport()
    assert drawn.visibleRegion().boundingRect() == drawn.rect()
    assert all(area.height() > 60 for area in areas(panel))
