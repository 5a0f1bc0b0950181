import numpy as np
import pytest

from ergomyo.analysis.cycles.cycle import circular_mean_sd
from ergomyo.analysis.methods.timing.crossings import find_bursts
from ergomyo.analysis.methods.timing.onsets import Activation
from ergomyo.analysis.model.series import Series
from ergomyo.analysis.signals.similarity import variance_ratio
from ergomyo.app import api
from tests.signals import (
    FINISH,
    PERIOD,
    PLANTED,
    RATE,
    apart,
    muscle,
    plain_envelope,
    plain_timing,
    planted_rowing,
    write_csv,
)


def muscles(tmp_path, columns, **options):
    result = api.analyze(write_csv(tmp_path / "trial.csv", columns), **options)
    return {muscle["channel"]: muscle for muscle in result["muscles"]}, result


def test_check_values():
    assert variance_ratio(np.array([[1, 2, 3], [2, 3, 5]])) == pytest.approx(15 / 28)
    mean, sd = circular_mean_sd([98, 2])
    assert (mean, sd) == pytest.approx((0, 2), abs=0.01)


def test_crossings_are_interpolated_and_short_bursts_ignored():
    envelope = Series(np.array([0, 0, 4, 4, 4, 4, 4, 4, 0, 0, 4, 0.0]), 100, 1.0)
    assert find_bursts(envelope, 1.0, 0.05).tolist() == [pytest.approx([1.0125, 1.0775])]


def test_moving_an_edge_past_a_burst_drops_it():
    two = Activation(0, ((1.0, 2.0), (3.0, 4.0)))
    assert two.with_edge("onset", 2.5).bursts_s == ((2.5, 4.0),)
    assert two.with_edge("offset", 4.5).bursts_s == ((1.0, 2.0), (3.0, 4.5))


def test_without_rest_the_quietest_stretches_serve(tmp_path):
    columns, catches = planted_rowing(1)
    found, result = muscles(tmp_path, {name: values[7 * RATE :] for name, values in columns.items()})
    assert any("no rest baseline" in warning for warning in result["warnings"])
    for name in PLANTED:
        onset, offset, _ = plain_timing(columns[f"{name} (uV)"], catches)
        assert max(apart(found[name]["onset_pct"], onset), apart(found[name]["offset_pct"], offset)) < 2


def test_threshold_rules(tmp_path):
    columns, _ = planted_rowing()
    rest = plain_envelope(columns["BF_L (uV)"])[RATE // 5 : 24 * RATE // 5]
    default = muscles(tmp_path, columns, rest=(0, 5))[0]["BF_L"]
    assert default["threshold"] == pytest.approx(rest.mean() + 5 * rest.std(), rel=0.005)
    literal = muscles(tmp_path, columns, rest=(0, 5), settings={"onset_rule": "sd_only"})[0]["BF_L"]
    assert literal["threshold"] == pytest.approx(5 * rest.std(), rel=0.01)
    halfway = muscles(tmp_path, columns, settings={"onset_rule": "percent_of_peak", "onset_peak_pct": 48})[0]["BF_L"]
    assert (halfway["onset_pct"], halfway["offset_pct"]) == pytest.approx((10, 30), abs=1)


def test_never_and_always_on_give_no_number(tmp_path):
    columns, _ = planted_rowing()
    noise = np.random.default_rng(5).normal(0, 5, len(columns["Time (s)"]))
    columns |= {"SOL_L (uV)": noise, "SOL_R (uV)": noise * np.where(columns["Time (s)"] > 6, 10, 1)}
    found, result = muscles(tmp_path, columns, rest=(0, 5))
    assert [(found[name]["status"], found[name]["onset_pct"]) for name in ("SOL_L", "SOL_R")] == [
        ("never on", None),
        ("always on", None),
    ]
    assert next(pair for pair in result["bilateral"] if pair["muscle"] == "SOL")["r"] is None


def test_a_muscle_that_starts_around_the_finish_gets_one_burst_a_stroke(tmp_path):
    columns, catches = planted_rowing()
    times = columns["Time (s)"]
    starts = catches + (FINISH + 0.03 + 0.04 * (-1) ** np.arange(len(catches))) * PERIOD
    active = np.any([(times > start) & (times < start + 0.75) for start in starts], axis=0)
    columns["SOL_L (uV)"] = np.random.default_rng(2).normal(0, 1, len(times)) * np.where(active, 60, 5)
    found = muscles(tmp_path, columns, rest=(0, 5))[0]["SOL_L"]
    assert found["duration_pct"] == pytest.approx(34, abs=1.5)
    assert apart(found["onset_pct"], 41) < 1.5


def test_activity_during_rest_is_pointed_out(tmp_path):
    columns, _ = planted_rowing()
    assert not any("activity" in warning for warning in muscles(tmp_path, columns, rest=(0, 5))[1]["warnings"])
    columns["TA_L (uV)"][2 * RATE : 5 * RATE // 2] *= 10
    found, result = muscles(tmp_path, columns, rest=(0, 5))
    assert any("TA_L (the rest contains activity" in warning for warning in result["warnings"])
    assert found["TA_L"]["quality"] == ["activity at rest"]
    assert not any("TA_L" in row["basis"] for row in result["fes_plan"])


def test_bilateral_slope_is_left_on_right(tmp_path):
    columns, catches = planted_rowing()
    # One stroke three times as strong on the right: its mean grows by 1.2, its maximum by 3.
    strong = (columns["Time (s)"] > catches[4] - 0.5) & (columns["Time (s)"] < catches[4] + 1)
    carrier = np.sin(2 * np.pi * 97 * columns["Time (s)"])
    phase = ((columns["Time (s)"] - catches[0]) / PERIOD + 0.1) % 1
    shape = 100 * np.sin(np.pi * np.clip(phase / 0.4, 0, 1)) ** 2 * (columns["Time (s)"] > 6.5)
    floor = np.random.default_rng(0).normal(0, 0.3, len(phase))
    columns |= {"VL_L (uV)": shape * carrier + floor, "VL_R (uV)": shape * carrier * np.where(strong, 3, 1) + floor}
    (pair,) = muscles(tmp_path, columns, rest=(0, 5))[1]["bilateral"]
    assert pair["r"] > 0.999
    assert pair["slope"] == pytest.approx(3 / 1.2, rel=0.02)


def test_a_low_sampling_rate_lowers_the_band_edge_and_says_so(tmp_path):
    columns, _ = planted_rowing()
    found, result = muscles(tmp_path, {name: values[::4] for name, values in columns.items()}, rest=(0, 5))
    assert any("ends at 225 Hz" in warning for warning in result["warnings"])
    assert apart(found["BF_L"]["onset_pct"], 8) < 2
    found, _ = muscles(tmp_path, {name: values[::100] for name, values in columns.items()})
    assert "unusable" in found["BF_L"]["quality"]


def test_the_notch_removes_hum_from_the_threshold(tmp_path):
    columns, _ = planted_rowing()
    clean = muscles(tmp_path, columns, rest=(0.5, 5))[0]["BF_L"]["threshold"]
    columns["BF_L (uV)"] += 30 * np.sin(2 * np.pi * 60 * columns["Time (s)"])
    assert muscles(tmp_path, columns, rest=(0.5, 5))[0]["BF_L"]["threshold"] > 3 * clean
    notched = muscles(tmp_path, columns, rest=(0.5, 5), settings={"notch_hz": 60})[0]["BF_L"]
    assert notched["threshold"] == pytest.approx(clean, rel=0.05)


def test_teager_kaiser_onsets_are_not_early(tmp_path, columns):
    result = api.analyze(write_csv(tmp_path / "a.csv", columns), rest=(0, 5), settings={"onset_rule": "teager_kaiser"})
    for name, bursts in PLANTED.items():
        assert apart(muscle(result, name)["onset_pct"], 100 * bursts[-1][0]) < 0.5
        assert apart(muscle(result, name)["offset_pct"], 100 * bursts[-1][1]) < 0.5
    assert not any("activity" in warning for warning in result["warnings"])
