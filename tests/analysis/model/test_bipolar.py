"""One channel from two monopolar ones."""

import numpy as np
import pytest

from ergomyo.app import api
from tests.signals import muscle, write_csv


def test_a_bipolar_channel_cancels_what_its_electrodes_share(cli, tmp_path, columns):
    expected = muscle(api.analyze(write_csv(tmp_path / "clean.csv", columns), rest=(0, 5)), "BF_L")
    shared = 900 * np.sin(2 * np.pi * 50 * columns["Time (s)"])
    columns |= {"EXG1 (uV)": shared + columns.pop("BF_L (uV)"), "EXG2 (uV)": shared}
    path = write_csv(tmp_path / "a.csv", columns)
    result = cli.json("analyze", path, "--rest", "0:5", "--bipolar", "BF_L=EXG1,EXG2")
    for key in ("threshold", "onset_pct", "offset_pct", "variance_ratio"):
        assert muscle(result, "BF_L")[key] == pytest.approx(expected[key], rel=1e-4)
    assert muscle(result, "BF_L")["quality"] == []
    assert "excluded" in muscle(result, "EXG1")["quality"]
    assert "differ in unit" in cli.error("analyze", path, "--bipolar", "x=EXG1,Handle")
    assert "a new name" in cli.error("analyze", path, "--bipolar", "VL_L=EXG1,EXG2")
