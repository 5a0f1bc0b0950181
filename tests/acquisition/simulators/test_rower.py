import numpy as np
import pytest
from scipy import signal

from ergomyo.app import api
from tests.rigs import record_device
from tests.signals import apart


def test_the_simulator_follows_its_seed(tmp_path):
    first, again, other = (
        api.samples(record_device(tmp_path, name, 1, f"seed = {seed}"), "VL_L")[1]
        for name, seed in zip("abc", (1, 1, 2), strict=True)
    )
    assert len(first) == 2048 and np.array_equal(first, again) and not np.array_equal(first, other)


def test_the_simulator_looks_like_the_published_rowers(tmp_path):
    path = record_device(
        tmp_path, "trial", 80, "strokes_per_min = 24", baseline=record_device(tmp_path, "rest", 5, rest=True)
    )
    result = api.analyze(path)
    assert [muscle["quality"] for muscle in result["muscles"]] == [[]] * 16
    assert not any("rest" in warning.split() for warning in result["warnings"])
    assert np.mean([c["rate_per_min"] for c in result["cycles"] if c["used"]]) == pytest.approx(24, abs=0.5)

    # Vieira et al. (2020).
    left = {muscle["muscle"]: muscle for muscle in result["muscles"] if muscle["side"] == "left"}
    on = {name: (muscle["onset_pct"] + 25) % 100 - 25 for name, muscle in left.items()}
    off = {name: muscle["offset_pct"] for name, muscle in left.items()}
    assert all(on["ST"] < on[name] < 0 < on["BF"] for name in ("VL", "VM", "RF", "GM", "SOL"))
    assert max(off[name] for name in ("ST", "BF", "GM", "SOL")) < min(off["VL"], off["VM"]) < 40 < off["RF"]
    assert apart(off["RF"], on["TA"]) < 6 and off["TA"] < 100
    assert (left["RF"]["duration_pct"], left["BF"]["duration_pct"]) == pytest.approx((51, 22), abs=3)
    assert 2.3 < np.mean([muscle["onset_sd_pct"] for muscle in result["muscles"]]) < 6.3
    assert min(pair["r"] for pair in result["bilateral"]) > 0.78
    assert (result["knee"]["catch_deg"], result["knee"]["range_deg"]) == pytest.approx((48, 104), abs=2)

    frequencies, power = signal.welch(api.samples(path, "VL_L")[1], 2048, nperseg=1024)
    assert 70 < frequencies[np.searchsorted(np.cumsum(power), power.sum() / 2)] < 130
    for name, step in (("Handle", 0.00022), ("Seat", 0.005)):
        assert np.diff(np.unique(api.samples(path, name)[1])).min() == pytest.approx(step, rel=1e-2)


def test_the_simulators_faults_are_found(tmp_path):
    result = api.analyze(record_device(tmp_path, "loose", 30, 'loose_electrode = "vl_r"\nlost_packets_pct = 0.3'))
    flags = {muscle["channel"]: set(muscle["quality"]) for muscle in result["muscles"]}
    assert flags.pop("VL_R") >= {"mains hum", "movement artefact", "no repeating burst"}
    assert all(each == {"gaps"} for each in flags.values())
    assert any("gap" in cycle["reason"] for cycle in result["cycles"])
    humming = api.analyze(record_device(tmp_path, "hum", 10, "hum_uv = 30"))
    assert all("mains hum" in muscle["quality"] for muscle in humming["muscles"])


def test_lost_packets_are_gaps_of_the_right_length(tmp_path):
    whole = api.samples(record_device(tmp_path, "whole", 10), "VL_L")[1]
    lossy = api.samples(record_device(tmp_path, "lossy", 10, "lost_packets_pct = 3"), "VL_L")[1]
    kept = np.isfinite(lossy)
    assert 0 < np.sum(~kept) < 0.1 * len(whole)
    assert np.array_equal(lossy[kept], whole[: len(lossy)][kept])
