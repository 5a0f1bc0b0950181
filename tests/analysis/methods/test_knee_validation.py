"""The knee model against a measured angle, and its calibration."""

import numpy as np
import pytest

from ergomyo.app import api
from tests.signals import BODY, PERIOD, RATE, video_leg, write_csv


def true_knee_deg(seat_m, scale=1.0):
    """The example leg of methods.md, its ankle worked by hand."""
    shank, thigh = 0.429 * scale, 0.412 * scale
    reach = (seat_m + 0.24951) ** 2 + 0.02**2 + 0.14766**2
    return np.degrees(np.arccos(np.clip((shank**2 + thigh**2 - reach) / (2 * shank * thigh), -1, 1)))


@pytest.mark.parametrize("sensor", ["goniometer", "flexion", "inertial"])
def test_rmse_by_epoch_against_each_kind_of_sensor(tmp_path, columns, sensor):
    columns = {name: values[::4] for name, values in list(columns.items())[:3]}
    phase = (columns["Time (s)"] - 7.5) / PERIOD % 1
    measured = true_knee_deg(columns["Seat (m)"]) - 6 * ((phase > 0.6) & (phase < 0.7))
    columns |= {
        "goniometer": {"Knee angle (deg)": measured},
        "flexion": {"Knee flexion (rad)": np.radians(180 - measured)},
        "inertial": {"Thigh angle (deg)": 0.6 * (measured - 180), "Shank angle (deg)": 0.4 * (180 - measured)},
    }[sensor]
    knee = api.analyze(write_csv(tmp_path / "a.csv", columns), "rowing-knee", settings=BODY)["knee"]
    assert knee["measured"]["epoch_rmse_deg"][:6] == pytest.approx([0] * 6, abs=0.05)
    assert (knee["measured"]["epoch_rmse_deg"][6], knee["measured"]["rmse_deg"]) == pytest.approx(
        (6, 6 / 10**0.5), abs=0.35
    )
    for key in ("catch_deg", "range_deg", "extension_end_pct", "flexion_onset_pct"):
        assert knee["measured"][key] == pytest.approx(knee[key], abs=0.1)


def test_the_video_as_a_goniometer(real, tmp_path):
    times, three_point, (scale, offset), body = video_leg(real("rowing/video_pose.csv"))
    pose = np.loadtxt(real("rowing/video_pose.csv"), delimiter=",", skiprows=1)
    columns = {
        "t": times,
        "Handle": -pose[:, 1],
        "Seat (m)": offset - scale * pose[:, 3],
        "Knee angle (deg)": three_point,
    }
    assert api.analyze(write_csv(tmp_path / "a.csv", columns), "rowing-knee", settings=body)["knee"]["measured"][
        "rmse_deg"
    ] == pytest.approx(7.5, abs=0.5)


def test_one_held_position_corrects_a_leg_measured_too_long(tmp_path, columns):
    straight_m = np.sqrt((0.97 * 0.841) ** 2 - 0.02**2 - 0.14766**2) - 0.24951
    columns = dict(list(columns.items())[:3])
    columns["Seat (m)"][: 3 * RATE] = straight_m
    columns["Knee angle (deg)"] = true_knee_deg(columns["Seat (m)"], 0.97)
    path = write_csv(tmp_path / "a.csv", columns)

    def analyse(start_s, end_s):
        result = api.analyze(
            path, "rowing-knee", settings={**BODY, "straight_start_s": start_s, "straight_end_s": end_s}
        )
        return result["knee"], " ".join(result["warnings"])

    knee, report = analyse(1, 2)
    assert knee["measured"]["rmse_deg"] < 0.05 and knee["measurements"]["shank_m"] == pytest.approx(
        0.97 * 0.429, abs=1e-4
    )
    assert "shank went from 429.0 to 416.1 mm" in report
    knee, report = analyse(8, 9)
    assert knee["measured"]["rmse_deg"] > 4 and "the seat moved" in report
