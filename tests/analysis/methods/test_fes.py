import numpy as np
import pytest

from ergomyo.analysis.live import readiness
from ergomyo.analysis.model.channels import Channel
from ergomyo.analysis.model.measurements import EXAMPLE_SUBJECT
from ergomyo.analysis.model.trial import Signal
from ergomyo.app import api
from tests.signals import BODY, RATE, apart, planted_rowing, swing, write_csv

EXACT = {**BODY, "onset_rule": "teager_kaiser"}


def plan(tmp_path, columns, **settings):
    result = api.analyze(write_csv(tmp_path / "a.csv", columns), settings={**EXACT, **settings})
    return {(row["muscle"], row["side"]): row for row in result["fes_plan"]}, " ".join(result["warnings"])


def test_the_plan_is_the_planted_timing_less_the_lead(tmp_path):
    found, warnings = plan(tmp_path, planted_rowing()[0], fes_channels=5, fes_lead_s=0.25)
    assert list(found) == [(muscle, side) for muscle in ("Vasti", "Tibialis anterior") for side in ("left", "right")]
    # Planted at -10 to 25 % on the left and -8 to 27 % on the right; 0.25 s is 10 % of the stroke.
    for side, on, off in (("left", 80, 15), ("right", 82, 17)):
        row = found["Vasti", side]
        assert (row["on_pct"], row["off_pct"]) == pytest.approx((on, off), abs=0.5)
        assert (row["on_phase"], row["off_phase"]) == ("recovery", "drive")
        assert row["off_seat"] == pytest.approx(0.05 + 0.48 * swing(np.array(row["off_pct"] / 100)), abs=0.004)
    assert found["Tibialis anterior", "right"]["basis"] == "TA_L" and "leaves 1 of" in warnings
    assert found["Tibialis anterior", "left"]["on_knee_deg"] == pytest.approx(139, abs=2)


def test_several_recordings_are_averaged_and_bad_or_missing_muscles_left_out(tmp_path):
    columns = planted_rowing()[0]
    write_csv(tmp_path / "b.csv", {**columns, "VL_L (uV)": np.roll(columns["VL_L (uV)"], RATE // 4)})
    found, warnings = plan(tmp_path, columns, fes_channels=8, fes_lead_s=0, fes_file="b.csv; none.csv")
    assert apart(found["Vasti", "left"]["on_pct"], 95) < 0.5
    assert "has no soleus" in warnings and "no file none.csv" in warnings and ("Hamstrings", "left") in found
    columns["VL_L (uV)"] = np.clip(columns["VL_L (uV)"], -60, 60)
    assert plan(tmp_path, columns)[0]["Vasti", "left"]["basis"] == "VL_R"


def test_checks_before_recording_say_what_to_do():
    channel = Channel(name="TA_L", kind="emg", muscle="TA", unit="mV")
    quiet, noisy = (
        readiness.judge_rest(Signal(channel, np.random.default_rng(0).normal(0, sd, 10_000), 2000))
        for sd in (0.005, 0.05)
    )
    states = [
        readiness.check_muscle(channel, *case).state
        for case in ((None, 0, False), (quiet, 0.004, False), (quiet, 0.004, True), (quiet, 0.1, True))
    ]
    assert states == ["open", "open", "problem", "good"]
    assert all(
        part in readiness.check_muscle(channel, noisy, 1, True).text
        for part in ("noise floor", "Clean the skin", "shin")
    )
    seat = Channel(name="Seat", kind="seat_position", unit="V")
    assert [readiness.check_calibration(each).state for each in (seat, seat.edited({"calibrated_unit": "mm"}))] == [
        "problem",
        "good",
    ]
    assert [readiness.check_reach(EXAMPLE_SUBJECT, seat_m, True).state for seat_m in (0.53, 0.6)] == ["good", "problem"]
