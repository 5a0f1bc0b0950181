import numpy as np
import pytest
from scipy import signal

from ergomyo.acquisition.simulators.fatiguing_rower import WEIGHTS
from ergomyo.analysis.methods.rowing_fatigue import FATIGUE
from ergomyo.analysis.methods.synergies import SYNERGIES
from ergomyo.analysis.reporting.summary import tables_of
from ergomyo.analysis.study.digesting import digest_of
from ergomyo.app import api
from ergomyo.app.request import Request
from tests.rigs import simulate
from tests.signals import matched_r, swing, write_csv


def by_name(records):
    return {record["channel"]: record for record in records}


def test_a_simulated_rower_tires_with_three_synergies(tmp_path):
    path = simulate(tmp_path, "row", 220, "fatiguing-rower", failure_s=200)
    result = api.analyze(path, "rowing-fatigue")
    fatigue = result["fatigue"]
    assert fatigue["failed"] and fatigue["strokes"] == 15
    assert (fatigue["time_to_failure_s"], fatigue["target_power_w"]) == pytest.approx((200, 220), abs=3)
    changes = {name: muscle["change_pct"] for name, muscle in by_name(fatigue["muscles"]).items()}
    assert len(changes) == 23
    assert set(sorted(changes, key=changes.get)[-5:]) == {f"{name}_R" for name in ("GMax", "BF", "ST", "VM", "TraM")}
    times, gluteus = api.samples(path, "GMax_R")
    for sos in (
        signal.butter(4, band, kind, fs=1000, output="sos")
        for band, kind in (((20, 400), "bandpass"), ((48, 52), "bandstop"))
    ):
        gluteus = signal.sosfiltfilt(sos, gluteus)
    rms = [
        gluteus[(times > fatigue[f"{part}_from_s"]) & (times < fatigue[f"{part}_to_s"])].std()
        for part in ("start", "end")
    ]
    assert changes["GMax_R"] == pytest.approx(100 * (rms[1] / rms[0] - 1), abs=0.2)

    start, end, pooled = result["synergies"]
    assert [(each["rank_by_vaf"], each["rank_by_slope"]) for each in (start, end)] == [(3, 3)] * 2 and pooled[
        "rank"
    ] == 3
    planted = np.array(list(WEIGHTS.values()))
    assert matched_r(start["weights"], (planted / planted.max(axis=1, keepdims=True)).T).min() > 0.97
    assert {(match["base"], match["other"]) for match in result["synergy_matches"]} == {
        ("start", "end"),
        ("pooled", "start"),
        ("pooled", "end"),
    }
    assert all(match["lag_phase_pct"] == 2 * match["lag_pct"] for match in result["synergy_matches"])
    assert min(min(m["weight_r"], m["r_max"], m["reconstruction_vaf"]) for m in result["synergy_matches"]) > 0.98
    trend = by_name(result["trends"])["GMax_R"]
    assert trend["last_rms"] > 1.8 * trend["first_rms"] and len(trend["rms"]) > 100
    assert all(trend[f"last_{key}"] < 0.85 * trend[f"first_{key}"] for key in ("median_hz", "wavelet_mean_hz"))


def test_two_sessions_are_pooled(tmp_path):
    first, second = (simulate(tmp_path, name, 30, "fatiguing-rower", muscles=name) for name in ("first", "second"))
    result = Request(first, "rowing-fatigue", settings={"pool_file": second.name}).analyse([SYNERGIES])
    assert len(SYNERGIES.of(result).sets[0].muscles) == 23 and "TraU_R (2)" in SYNERGIES.of(result).sets[0].muscles
    assert SYNERGIES.of(result).sets[0].factors.rank == 3
    assert any("too few strokes for 15" in warning for warning in result.warnings)


@pytest.fixture
def by_hand():
    """60 strokes of 2 s and 1 m. The force is 400 N in the drive, and 300 N for 8 s at 40 s and for good from 100 s."""
    times = np.arange(-1.0, 121.5, 0.001)
    phase, late = times / 2 % 1, times > 59.5
    weak = ((times > 40) & (times < 48)) | (times > 100)
    force = np.where(phase < 0.4, np.where(weak, 300, 400), 0)
    # Late bursts are twice as strong and a tenth of the drive later; every other early one is 20 % stronger.
    size = np.where(late, 2.2, 1 + 0.2 * (times // 2 % 2))
    burst = size * np.exp(-(((phase - 0.15 - 0.04 * late) / 0.05) ** 2))
    return {
        "Time (s)": times,
        "Handle (cm)": 100 * swing(phase),
        "Handle force (N)": force,
        "Stretcher normal (kN)": 0.3 * swing(phase),
        "Stretcher parallel (N)": 100 * swing(phase),
        "VL (uV)": 100 * burst * np.sin(2 * np.pi * 131 * times),
    }


def test_the_numbers_by_hand(tmp_path, by_hand):
    result = api.analyze(write_csv(tmp_path / "a.csv", by_hand), "rowing-fatigue", settings={"fatigue_strokes": 10})
    fatigue = result["fatigue"]
    assert (fatigue["target_power_w"], fatigue["time_to_failure_s"]) == pytest.approx((200, 100), abs=0.5)
    assert (fatigue["start_from_s"], fatigue["end_to_s"]) == pytest.approx((0, 100), abs=0.05)
    (muscle,) = fatigue["muscles"]
    assert muscle["change_pct"] == pytest.approx(100 * (2.2 / np.sqrt((1 + 1.2**2) / 2) - 1), abs=0.5)
    assert (muscle["lag_pct"], muscle["r_max"]) == pytest.approx((5, 1), abs=0.01)
    # The burst comes a tenth of the drive later, which is how Turpin et al. count.
    assert muscle["lag_phase_pct"] == pytest.approx(10, abs=0.01)
    # Strokes of 1/1.1 and 1.2/1.1 times a bell whose mean square is 1/(0.0625 √(2π)) times its squared mean.
    variance = np.var([1 / 1.1, 1.2 / 1.1] * 5, ddof=1) / (0.0625 * np.sqrt(2 * np.pi))
    assert (muscle["start_fano"], muscle["end_fano"]) == pytest.approx((variance, 0), abs=0.002)
    peaks = {name: each["start_peak"] for name, each in by_name(fatigue["mechanics"]).items()}
    expected = {"Stretcher, forward": 400 / 2**0.5, "Stretcher, downward": 200 / 2**0.5}
    assert peaks == pytest.approx({**expected, "Handle force": 400, "Power at the handle": 400 * np.pi / 1.6}, rel=0.01)
    assert result["synergies"] == []


def test_a_lag_has_no_share_of_a_phase_where_phases_are_not_split(tmp_path, by_hand):
    result = api.analyze(write_csv(tmp_path / "a.csv", by_hand), "rowing-fatigue", settings={"split_phases": False})
    (muscle,) = result["fatigue"]["muscles"]
    assert (muscle["lag_pct"], muscle["lag_phase_pct"]) == (pytest.approx(4, abs=0.01), None)


def test_a_simulated_fast_start_and_stop(tmp_path):
    settings = {"muscles": "second", "fast_start_s": 20, "stop_at_s": 70, "stop_s": 15}
    path = simulate(tmp_path, "row", 100, "fatiguing-rower", **settings)
    found = FATIGUE.of(Request(path, "rowing-fatigue").analyse([FATIGUE]))
    assert (found.piece.ended_by, found.time_to_failure_s) == ("stop", pytest.approx(70, abs=0.5))
    assert (found.power_w[:8].mean(), found.piece.target_w) == pytest.approx((275, 220), rel=0.03)


def test_flags_follow_derived_signals_and_pooled_muscles(tmp_path, by_hand):
    short = {name: values[:30_000].astype(float) for name, values in by_hand.items()}
    burst = short.pop("VL (uV)")
    gapped = np.where(np.arange(len(burst)) // 50 == 2, np.nan, burst)
    write_csv(tmp_path / "b.csv", short | {"TA (uV)": gapped})
    short["Stretcher parallel (N)"][100:150] = short["Handle force (N)"][100:150] = np.nan
    path = write_csv(tmp_path / "a.csv", short | {"VL (uV)": burst, "BF (uV)": np.roll(burst, 500)})
    result = Request(path, "rowing-fatigue", settings={"pool_file": "b.csv"}).analyse([SYNERGIES])
    tables = {name: table.records() for name, table in tables_of(result).items()}
    for name in ("fatigue_forces", "fatigue_curves"):
        rows = by_name(tables[name])
        assert rows["Stretcher, forward"]["quality"] == "Stretcher parallel: gaps"
        assert rows["Power at the handle"]["quality"] == tables["failure"][0]["quality"] == "Handle force: gaps"
    assert all("gaps" in by_name(tables[name])["TA (2)"]["quality"] for name in ("fatigue", "synergy_weights"))
    assert {by_name(tables[name])["TA (2)"]["muscle"] for name in ("fatigue", "synergy_weights")} == {"TA"}
    for name in ("synergies", "synergy_matches", "synergy_ranks", "synergy_activations"):
        assert all("TA (2): gaps" in row["quality"] for row in tables[name])
    flags = {(own.measure, own.levels.get("signal")): own.flags for own in digest_of(result)[0].readings}
    assert flags["time_to_failure_s", None] == flags["lag_phase_pct", "Power at the handle"] == "Handle force: gaps"
    assert "TA (2): gaps" in flags["change_pct", "TA"] and "TA (2): gaps" in flags["rank", None]


def test_a_dead_force_leaves_the_muscles_and_says_so(tmp_path, by_hand):
    by_hand["Handle force (N)"] = np.random.default_rng(0).normal(7, 0.1, len(by_hand["Time (s)"]))
    result = api.analyze(write_csv(tmp_path / "a.csv", by_hand), "rowing-fatigue")
    assert (result["fatigue"]["failed"], result["fatigue"]["target_power_w"], len(result["fatigue"]["muscles"])) == (
        False,
        None,
        1,
    )
    assert any("There is no power" in warning for warning in result["warnings"])
    short = api.analyze(write_csv(tmp_path / "b.csv", {k: v[:7500] for k, v in by_hand.items()}), "rowing-fatigue")
    assert short["fatigue"] is None and any("at least four" in warning for warning in short["warnings"])


def test_a_match_has_the_flags_of_the_other_trial(tmp_path, by_hand):
    short = {name: by_hand[name][:20_000].copy() for name in ("Time (s)", "Handle (cm)")}
    short |= {
        f"{name} (uV)": np.roll(by_hand["VL (uV)"][:20_000], 500 * k) for k, name in enumerate(("VL", "BF", "TA"))
    }
    path = write_csv(tmp_path / "a.csv", short)
    short["TA (uV)"][100:150] = np.nan
    write_csv(tmp_path / "b.csv", short)
    result = Request(path, "rowing-timing", settings={"compare_file": "b.csv"}).analyse([SYNERGIES])
    for match in tables_of(result)["synergy_matches"].records():
        assert "in b.csv, " in match["quality"] and "TA: gaps" in match["quality"]
