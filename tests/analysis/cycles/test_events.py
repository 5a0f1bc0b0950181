"""Cycles from markers, triggers and files."""

import numpy as np
import pytest

from ergomyo.app import api
from tests.signals import PERIOD, apart, muscle, write_csv


def test_cycles_from_a_trigger_channel_or_a_file(cli, tmp_path, columns):
    columns["Heel"] = 1.0 * ((columns.pop("Handle (m)") < 0.101) & (columns["Time (s)"] % PERIOD < 1))
    del columns["Seat (m)"]
    path = write_csv(tmp_path / "a.csv", columns)
    catches = pytest.approx(7.5 + PERIOD * np.arange(10), abs=0.001)
    by_trigger = api.analyze(path, settings={"start_event": "heel"})
    assert [cycle["start_s"] for cycle in by_trigger["cycles"]] == catches
    assert by_trigger["preset"] == "general" and apart(muscle(by_trigger, "VL_L")["onset_pct"], 90) < 0.3
    (tmp_path / "events.csv").write_text("Contact (ms)\n" + "".join(f"{7500 + 2500 * n}\n" for n in range(11)))
    assert [
        cycle["start_s"] for cycle in api.analyze(path, settings={"events_file": "events.csv"})["cycles"]
    ] == catches
    (tmp_path / "events.csv").write_text("Contact\n7500\n10000\n12500\n")
    assert "must be in seconds" in cli.error("analyze", path, "--set", "events_file=events.csv")
    assert any("name the events" in warning for warning in api.analyze(path, "walking")["warnings"])
