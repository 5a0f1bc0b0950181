"""Wrong numbers in a trial file of format version 1 are pointed out."""

import shutil
from pathlib import Path

import h5py
import pytest

from ergomyo.acquisition.store.trial.clock_reports import read_clocks
from ergomyo.app import api
from tests.rigs import record_rig

STORED_REST = Path(__file__).parents[3] / "stored" / "v1" / "Pilot" / "S01" / "first" / "01-rest.h5"


def test_a_version_1_file_at_the_wrong_rate_says_how_wrong():
    stored = {"device": "Delsys Trigno", "method": "reference", "drift_ppm": 0.0, "measured_drift_ppm": 1e7 / 17}
    (note,) = read_clocks([stored])[1]
    assert note.startswith("Delsys Trigno is stored at the wrong rate")
    assert "100 Hz reads as 63.0 Hz" in note and "frequencies by 1.5882" in note
    assert read_clocks([stored | {"measured_drift_ppm": 80.0}])[1] == []


def test_a_version_1_file_at_the_wrong_rate_warns_when_read_or_replayed_and_is_no_baseline(tmp_path):
    old, lines = shutil.copyfile(STORED_REST, tmp_path / "old.h5"), []
    with h5py.File(old, "r+") as file:
        file["clocks/0"].attrs["measured_drift_ppm"] = 1e6 / 26
    assert "100 Hz reads as 96.3 Hz" in api.info(old)["warnings"][0]
    replay = {"driver": "replay", "file": str(old)}
    with pytest.raises(api.InputError, match="the rest is stored at the wrong rate"):
        record_rig(tmp_path, 1, replay, speed=10, baseline=old)
    record_rig(tmp_path, 1, replay, speed=10, report=lines.append)
    assert any(line.startswith("alarm") and "is stored at the wrong rate" in line for line in lines)


def test_a_short_version_1_file_is_measured_as_it_is_read(tmp_path):
    old = shutil.copyfile(STORED_REST, tmp_path / "old.h5")
    with h5py.File(old, "r+") as file:
        blocks = file["streams/0/blocks"]
        blocks[:, 2] = blocks[:, 2] * 17 / 27
        file["clocks/0"].attrs["measured_drift_ppm"] = 0.0
        file.attrs["rig"] = '[{"driver": "otb-syncstation"}]'
        labels = file["streams/0"].attrs["channel_label"].tolist()
        file["streams/0"].attrs["channel_label"] = ["Load cell", *labels[1:]]
    load_cell, rate = api.info(old)["warnings"]
    assert "410 times too large" in load_cell and "100 Hz reads as 63.0 Hz" in rate
