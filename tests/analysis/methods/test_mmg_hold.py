"""A stimulated hold: its end, its segments and their bands."""

import numpy as np
import pytest

from ergomyo.app import api
from tests.rigs import simulate
from tests.signals import write_csv


def test_the_mmg_peak_falls_and_a_dip_does_not_end_the_test(tmp_path, cli):
    path = simulate(tmp_path, "hold", 92, "quadriceps", failure_s=83)
    times, flexion = api.samples(path, "Knee flexion")
    assert flexion[np.searchsorted(times, 41.5)] > 22
    result = cli.json("analyze", path, "--preset", "mmg-fatigue")
    assert result["end_s"] == pytest.approx(83, abs=0.2)
    assert result["hold"]["initial_s"] == pytest.approx([3, 7], abs=0.2)
    assert result["hold"]["final_s"] == pytest.approx([76, 80], abs=0.2)
    for bands, summary in zip(result["wavelets"], result["hold"]["channels"], strict=True):
        peaks = [bands["centres_hz"][np.argmax(bands[key])] for key in ("initial_rms", "final_rms")]
        assert peaks == [summary["initial_peak_hz"], summary["final_peak_hz"]] == pytest.approx([11.31, 5.79], abs=0.01)
        assert summary["final_power"] < summary["initial_power"]
    assert "End of the test: 8" in cli("analyze", path)[1]


def test_a_simulated_late_start_and_ramp_leave_the_endurance(tmp_path):
    result = api.analyze(simulate(tmp_path, "hold", 82, "quadriceps", failure_s=43, late_s=10, ramp_s=20))
    assert (result["hold"]["start_s"], result["endurance_s"]) == pytest.approx((33, 40), abs=0.5)
    assert [result["end_s"], result["wavelets"][0]["end_s"]] == pytest.approx([73, 73], abs=0.2)


def test_band_rms_and_its_normalised_map_by_hand(tmp_path):
    times = np.arange(60_000) / 1000
    knee = np.interp(times, (0, 2, 2.5, 50, 50.2, 60), (150, 150, 175, 175, 145, 145))
    columns = {
        "t": times,
        "Knee angle (deg)": knee,
        "MMG (g)": np.where(times < 25, 2, 1) * np.sin(2 * np.pi * 27 * times),
    }
    result = api.analyze(write_csv(tmp_path / "a.csv", columns), "mmg-fatigue")
    (found,) = result["hold"]["channels"]
    assert result["end_s"] == pytest.approx(50.1, abs=0.02)
    assert (found["initial_power"], found["final_power"]) == pytest.approx((2, 0.5), rel=0.01)
    assert found["normalised_epoch_rms"][4] == pytest.approx([1] * 10 + [0.5] * 10, abs=0.01)

    unfinished = api.analyze(write_csv(tmp_path / "b.csv", {k: v[:54_000] for k, v in columns.items()}), "mmg-fatigue")
    assert unfinished["end_s"] is None and any("never stays above" in each for each in unfinished["warnings"])
    del columns["Knee angle (deg)"]
    kneeless = api.analyze(write_csv(tmp_path / "c.csv", columns), "mmg-fatigue")
    assert kneeless["endurance_s"] is None and kneeless["hold"]["channels"][0]["quality"].endswith("no hold is found")
    assert kneeless["hold"]["final_s"] == [53, 57] and any(
        "No channel is a knee" in each for each in kneeless["warnings"]
    )
