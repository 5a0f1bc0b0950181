import numpy as np
import pytest

from ergomyo.analysis.methods.knee.model import Leg, check_fit
from ergomyo.analysis.model.errors import InputError
from ergomyo.analysis.model.measurements import DEFAULTS, MEASUREMENTS
from ergomyo.app import api
from tests.signals import BODY, planted_rowing, write_csv

VALUES = {**DEFAULTS, **BODY}
LEG = Leg.measured(VALUES)


def test_angle_check_values():
    degrees, held = LEG.knee_deg(np.array([0.05, 0.30, 0.53, 0.60]))
    assert degrees == pytest.approx([46.82, 85.19, 141.34, 180], abs=0.005)
    assert held.tolist() == [False, False, False, True]


def test_error_check_values():
    assert LEG.error_deg(np.array([48, 90, 152]), 0.01) == pytest.approx([1.72, 2.73, 9.57], abs=0.005)
    assert LEG.error_deg(np.array(152), 0.02) == pytest.approx(19.13, abs=0.005)
    assert 20 < LEG.error_deg(np.array(180), 0.01) < 25


def test_shoes_add_to_the_foot_and_the_normal_points_up_whichever_way_the_edge_runs():
    shod = {**VALUES, "ankle_height_m": 0.05, "shoe_under_heel_m": 0.02}
    shod |= {"heel_to_ankle_m": 0.05, "shoe_behind_heel_m": 0.01, "medial_y_m": 0.15, "lateral_y_m": 0.05}
    assert Leg.measured(shod).knee_deg(np.array(0.30))[0] == pytest.approx(85.19, abs=0.005)


def test_points_in_a_line_are_no_foot_plate():
    assert "do not span" in check_fit({**VALUES, "medial_y_m": 0.15}).summary


def test_the_four_variables_of_a_knee_that_moves_linearly(tmp_path):
    columns, catches = planted_rowing()
    phase = (columns["Time (s)"] - catches[0]) / 2.5 % 1
    knee = np.radians(np.interp(phase, (0, 0.3, 0.5, 1), (50, 150, 150, 50)))
    # The ankle of the example in methods.md, worked by hand, is at (-0.24951, 0.10, -0.02766).
    reach = 0.429**2 + 0.412**2 - 2 * 0.429 * 0.412 * np.cos(knee)
    seat_mm = 1000 * (-0.24951 + np.sqrt(reach - 0.02**2 - 0.14766**2))
    columns = {"Time (s)": columns["Time (s)"], "Handle (m)": columns["Handle (m)"], "Seat (mm)": seat_mm}
    found = api.analyze(write_csv(tmp_path / "knee.csv", columns), "rowing-knee", settings=BODY)["knee"]
    assert (found["catch_deg"], found["range_deg"]) == pytest.approx((50, 100), abs=0.5)
    assert (found["extension_end_pct"], found["flexion_onset_pct"]) == pytest.approx((27, 55), abs=0.3)


@pytest.mark.parametrize(
    ("text", "metres"), [("429", 0.429), ("42,9 cm", 0.429), (" 429,5mm ", 0.4295), ("17in", 0.4318)]
)
def test_typed_lengths(text, metres):
    assert MEASUREMENTS["shank_m"].parse(text) == pytest.approx(metres)


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("thigh_m", "41,2", "Thigh length is 41.2 mm; expected 250-600 mm. Was it measured in cm?"),
        ("thigh_m", "0.412", "measured in m?"),
        ("thigh_m", "16", "inches?"),
        ("thigh_m", "nan", "not a number"),
        ("thigh_m", "4,1,2", "not a number"),
        ("foot_hole", "2,5", "whole number"),
    ],
)
def test_slips(key, text, message):
    with pytest.raises(InputError) as raised:
        MEASUREMENTS[key].parse(text)
    assert message in str(raised.value)
