"""Bursts by change points, on real EMG and on made signals that differ from it."""

import csv

import numpy as np
import pytest

from ergomyo.analysis.presets import preset_titles
from ergomyo.app import api
from tests.made_emg import band_passed, bursting, emg_file, median_hz, muscle_noise, scored, spans_of
from tests.real_emg import spliced_scores
from tests.signals import PERIOD, RATE, muscle, planted_rowing, write_csv


@pytest.fixture
def rng():
    return np.random.default_rng(4)


def found_in(tmp_path, values, rate_hz=1000, **options):
    result = api.analyze(emg_file(tmp_path / "emg.csv", rate_hz, EMG=values), **options)
    return spans_of(result, "EMG"), result


def test_real_emg_switched_on_at_known_times(real, cli):
    result = cli.json("analyze", real("onsets/spliced.csv"))
    errors_ms, missed, false = spliced_scores(result, real("onsets/spliced_truth.csv"))
    assert result["preset"] == "general" and len(errors_ms) == 206 and not missed
    assert np.median(errors_ms) <= 7 and np.percentile(errors_ms, 90) <= 30 and false <= 2
    for own in result["muscles"]:
        assert own["quality"] == [] and own["snr_db"] == pytest.approx(int(own["channel"][4:6]), abs=2.5)


def test_slow_ramps(real, tmp_path):
    with np.load(real("onsets/kowalski.npz")) as file:
        emg, onsets_s = file["emg"], file["onsets_s"]
    result = api.analyze(emg_file(tmp_path / "a.csv", 1000, **{f"EMG{k}": own for k, own in enumerate(emg.T)}))
    scores = [scored(spans_of(result, f"EMG{k}"), np.column_stack((own, own + 2))) for k, own in enumerate(onsets_s)]
    errors_ms = np.abs(np.vstack([own[0] for own in scores])[:, 0])
    assert len(errors_ms) == 50 and np.median(errors_ms) < 35 and not any(own[2] for own in scores)


@pytest.mark.parametrize(
    ("rate_hz", "gains", "rise_s", "most_ms"),
    [(500, [6], 0.02, 8), (4000, [400], 0.001, 2), (2048, [10], 0.3, 20), (1259, [300, 6, 40], 0.02, 7)],
)
def test_other_rates_strengths_and_rises(tmp_path, rng, rate_hz, gains, rise_s, most_ms):
    values, truth = bursting(rng, rate_hz, gains, rise_s)
    drift = 2000 + 300 * np.sin(np.arange(len(values)) / rate_hz)
    errors_ms, missed, false = scored(found_in(tmp_path, values + drift, rate_hz)[0], truth)
    assert (missed, false) == (0, 0) and np.median(np.abs(errors_ms), axis=0).max() < most_ms


def test_a_tone_between_the_bursts_and_a_long_true_rest(tmp_path, rng):
    values, truth = bursting(rng, 1000, [5])
    quiet = 0.1 * muscle_noise(rng, 15_000, 1000)
    errors_ms, missed, false = scored(found_in(tmp_path, np.r_[values, quiet])[0], truth)
    assert (missed, false) == (0, 0) and np.median(np.abs(errors_ms)) < 10


@pytest.mark.parametrize("growth", [1, 3])
def test_steady_noise_or_a_growing_contraction_has_no_burst(tmp_path, rng, growth):
    found, result = found_in(tmp_path, 50 * np.linspace(1, growth, 60_000) * muscle_noise(rng, 60_000, 1000))
    assert not len(found) and any("No burst in EMG" in warning for warning in result["warnings"])


def test_one_short_burst_in_a_long_rest(tmp_path, rng):
    values = muscle_noise(rng, 120_000, 1000)
    values[70_000:70_250] *= 4
    assert found_in(tmp_path, values)[0].tolist() == [pytest.approx([70, 70.25], abs=0.015)]


def test_bursts_at_the_ends_are_cut_and_a_short_gap_splits_none(tmp_path, rng):
    values = muscle_noise(rng, 9000, 1000) * np.repeat([20, 1, 1, 20, 20, 1, 1, 1, 20], 1000)
    values[3900:4000] = np.nan
    found, result = found_in(tmp_path, values)
    assert found == pytest.approx(np.array([(0, 1), (3, 5), (8, 9)]), abs=0.01)
    assert [row["cut"] for row in result["bursts"]] == [True, False, True]
    assert result["bursts"][1]["rms"] == pytest.approx(20, rel=0.1)


def test_a_bursts_size_and_frequency_in_json_and_as_a_table(tmp_path, rng):
    values = muscle_noise(rng, 10_000, 1000) * np.repeat([1, 1, 80, 80, 80, 80, 1, 1, 1, 1], 1000)
    _, result = found_in(tmp_path, values, out=tmp_path / "out")
    (burst,), plain = result["bursts"], band_passed(values, 1000)[2000:6000]
    assert (burst["rms"], burst["iemg"]) == pytest.approx((plain.std(), np.abs(plain).sum() / 1000), rel=0.005)
    assert burst["median_hz"] == pytest.approx(median_hz(plain, 1000), abs=2) and burst["cycle"] is None
    with (tmp_path / "out" / "emg-bursts.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert list(row)[:7] == ["channel", "onset_s", "offset_s", "cycle", "rms", "iemg", "median_hz"]
    assert float(row["rms"]) == pytest.approx(burst["rms"])


@pytest.mark.parametrize("preset", preset_titles())
def test_every_preset_gives_bursts(tmp_path, rng, preset):
    values, truth = bursting(rng, 1000, [12], seconds=8)
    errors_ms, missed, _ = scored(found_in(tmp_path, values, preset=preset)[0], truth)
    assert not missed and np.abs(errors_ms).max() < 90


def test_a_papers_preset_keeps_its_rule_and_shows_how_far_the_other_differs(tmp_path):
    columns, catches = planted_rowing()
    path = write_csv(tmp_path / "a.csv", columns)
    paper, new = (api.analyze(path, preset, rest=(0, 5)) for preset in (None, "general"))
    assert (paper["preset"], paper["settings"]["onset_rule"]) == ("rowing-timing", "mean_plus_sd")
    assert paper.keys() == new.keys() and muscle(new, "BF_L")["change_point"] is None
    assert (muscle(new, "BF_L")["onset_pct"], muscle(new, "BF_L")["offset_pct"]) == pytest.approx((10, 30), abs=0.3)
    own = muscle(paper, "BF_L")
    assert own["change_point"]["onset_pct"] == pytest.approx(10, abs=0.3)
    assert own["change_point"]["onset_later_ms"] == pytest.approx(
        10 * (own["change_point"]["onset_pct"] - own["onset_pct"]) * PERIOD, abs=4
    )
    for row in (row for row in new["bursts"] if row["channel"] == "BF_L" and row["role"] == "main"):
        start_s = new["cycles"][row["cycle"] - 1]["start_s"]
        assert row["onset_s"] == pytest.approx(catches[np.argmin(abs(catches - start_s))] + 0.1 * PERIOD, abs=20 / RATE)


@pytest.mark.parametrize("count", [3, 30, 300])
def test_a_very_short_signal_is_no_error(tmp_path, rng, count):
    assert found_in(tmp_path, muscle_noise(rng, 1000, 1000)[:count])[1]["bursts"] == []


def test_real_emg_that_never_rests_is_not_cut_into_bursts(real, tmp_path):
    counts = api.samples(real("plux/emg_fatigue.h5"), "channel_2")[1][: 126 * 1000].reshape(-1, 500)
    is_strong = counts.std(axis=1) > 0.8 * np.percentile(counts.std(axis=1), 80)
    assert not len(found_in(tmp_path, counts[is_strong].ravel())[0]) and is_strong.sum() > 80
