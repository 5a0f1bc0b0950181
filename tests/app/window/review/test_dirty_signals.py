"""Contamination as a reviewer meets it: named unasked, and removed with one click."""

import numpy as np
import pytest

from ergomyo.app import api
from tests.made_emg import bursting, emg_file, muscle_noise
from tests.rigs import simulate


def test_quality_opens_on_the_flagged_channel_and_a_button_removes_its_heartbeats(user, tmp_path):
    user.review(simulate(tmp_path, "trial", 10, "rower", contaminated="VL_L", ecg_uv=400))
    flags = {name: row["quality"] for name, row in user.rows("Quality", "channel").items() if row["quality"]}
    panel = user.panel("Quality")
    assert flags == {"VL_L": "ECG"} and panel.choices["channel"].currentData() == "VL_L"
    user.click(panel.controls[0])
    user.settle()
    assert not user.rows("Quality", "channel")["VL_L"]["quality"] and "are subtracted" in user.warnings


def test_bursts_are_listed_for_a_file_with_nothing_but_emg(user, tmp_path):
    values, truth = bursting(np.random.default_rng(0), 1000, [12], seconds=8)
    user.review(emg_file(tmp_path / "emg.csv", 1000, EMG=values))
    found = [(row["onset_s"], row["offset_s"]) for row in user.rows("Bursts")]
    assert np.array(found) == pytest.approx(truth, abs=0.03)


def test_a_report_counts_filled_dropouts_as_gaps_and_gives_their_remedy_once(tmp_path):
    values = 100 * muscle_noise(np.random.default_rng(0), 8000, 1000)
    values[3000:3250] = 0
    api.report(emg_file(tmp_path / "emg.csv", 1000, EMG=values), tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text("utf-8")
    assert "0.25 s of gaps" in text and "Gaps: 1 dropout filled with zeros; 250 samples are missing" in text
