"""A trial is stored at the rate at which its samples came."""

import shutil
import time
from dataclasses import replace

import pytest

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.app import api
from tests.acquisition.deliveries import FRAME_S, alarms, deliveries, peak_hz, recording, stating


def test_a_wrong_rate_is_measured_around_a_loss(tmp_path):
    path = recording(tmp_path / "a.h5", stating(17), deliveries(27, 8, loss="0.4 s")).finish().path
    assert read_trial(path).signals[0].rate_hz == pytest.approx(2000, rel=0.001)


def test_a_trial_that_ends_raggedly_keeps_the_rate_that_was_announced(tmp_path):
    blocks = list(deliveries(26, 5))
    blocks[-90:] = (replace(block, arrival_s=block.arrival_s + 0.015) for block in blocks[-90:])
    trial = read_trial(recording(tmp_path / "a.h5", stating(27), blocks).finish().path)
    assert alarms(stating(27), blocks) and trial.signals[0].rate_hz == pytest.approx(1925.9, rel=0.002)


def test_a_rate_that_cannot_be_measured_is_not_passed_off_as_right(tmp_path):
    trial = read_trial(recording(tmp_path / "a.h5", stating(17), deliveries(27, 0.9, "bursts")).finish().path)
    assert trial.signals[0].rate_hz == 17 / FRAME_S and "too unevenly to measure" in trial.notes[0]


def test_a_recovered_trial_has_the_true_rate(tmp_path):
    recorder = recording(tmp_path / "a.h5", stating(17), deliveries(27, 2))
    while recorder.seconds_on_disk < 3:
        time.sleep(0.01)
    (tmp_path / "killed").mkdir()
    shutil.copyfile(tmp_path / "a.h5.journal", tmp_path / "killed" / "a.h5.journal")
    recorder.finish()
    trial = read_trial(api.recover(tmp_path / "killed" / "a.h5"))
    assert peak_hz(trial.signals[0]) == pytest.approx(100, abs=0.2)
    assert "recovered" in trial.notes[0] and "stated 1259.3 Hz but sent" in trial.notes[1]
