"""Real ECG is added to real EMG, so the right answer is that of the EMG alone."""

import h5py
import numpy as np
import pytest
from scipy import signal

from ergomyo.analysis.model import Channel, Series, Settings, Signal, Trial
from ergomyo.analysis.model.progress import quietly
from ergomyo.analysis.signals.heart.beats import find_heartbeats, treat_heartbeats
from ergomyo.app import api
from tests.signals import write_csv

RATE = 1000
REMOVE = Settings(ecg="remove")


@pytest.fixture
def ecg(real):
    """7.9 s at 1 kHz: the first of four interleaved 16-bit channels, checked against the values of another reader."""
    counts = np.frombuffer(real("vendors/biopac_r42.acq").read_bytes(), "<i2", 4 * 7901, 19328)[::4]
    millivolts = counts / 6553.6
    assert (millivolts[0], np.sqrt(np.mean(millivolts**2))) == pytest.approx((0.227356, 0.348111), abs=1e-6)
    return millivolts - millivolts.mean()


@pytest.fixture
def biceps(real):
    with h5py.File(real("plux/emg_fatigue.h5")) as file:
        counts = next(iter(file.values()))["raw/channel_2"][:, 0].astype(float)
    return counts - counts.mean()


def band(values, rate=RATE):
    sos = signal.butter(2, (20, min(400, 0.45 * rate)), "bandpass", fs=rate, output="sos")
    return signal.sosfiltfilt(sos, np.nan_to_num(values))


def median_hz(values, rate=RATE):
    frequencies, power = signal.welch(band(values, rate), rate, nperseg=rate)
    return np.interp(power.sum() / 2, np.cumsum(power), frequencies)


def scaled(heart, emg, size=1.0, rate=RATE):
    return heart * size * band(emg, rate).std() / band(heart, rate).std()


def beating(ecg, seconds, per_min, last_per_min=None):
    """The mean real beat, replayed at a changing rate and scaled by breathing. Returns it and the R waves' times."""
    peaks = signal.find_peaks(np.abs(band(ecg)), np.abs(band(ecg)).max() / 2, distance=500)[0]
    beat = np.mean([ecg[k - 250 : k + 500] for k in peaks if 250 < k < len(ecg) - 500], axis=0)
    beat = (beat - np.linspace(beat[0], beat[-1], 750)) * signal.windows.tukey(750, 0.1)
    values, times_s, now_s = np.zeros((seconds + 2) * RATE), [], 0.3
    while now_s < seconds - 0.1:
        breath = np.sin(1.5 * now_s)
        values[round(now_s * RATE) - 250 :][:750] += beat * (1 + 0.15 * breath)
        times_s.append(now_s)
        now_s += 60 / np.interp(now_s, (0, seconds), (per_min, last_per_min or per_min)) * (1 + 0.03 * breath)
    return values[: seconds * RATE], np.array(times_s)


def found_in(rate=RATE, **channels):
    signals = [Signal(Channel(name=n, kind="other" if n == "ECG" else "emg"), v, rate) for n, v in channels.items()]
    return find_heartbeats(Trial("made", tuple(signals)), Signal.series, REMOVE, quietly)


def removed(values, rate=RATE, **others):
    return treat_heartbeats(Series(values, rate), found_in(rate, own=values, **others)["own"], REMOVE)


def share_found(found, times_s):
    return np.mean(np.abs(found.times_s[:, None] - times_s).min(axis=0) < 0.03)


def flags(result):
    return {own["channel"] for own in result["channels"] if "ECG" in own["quality"]}


def test_real_ecg_at_equal_rms_is_flagged_and_then_removed(ecg, biceps, tmp_path):
    emg = biceps[:30_000]
    dirty = emg + scaled(np.resize(ecg, len(emg)), emg)
    assert median_hz(emg) - median_hz(dirty) > 15
    cleaned = removed(dirty)
    assert median_hz(cleaned.series.values) == pytest.approx(median_hz(emg), abs=3)
    assert band(cleaned.series.values).std() == pytest.approx(band(emg).std(), rel=0.04)

    columns = {"Time (s)": np.arange(len(emg)) / RATE, "EMG dirty (uV)": dirty, "EMG clean (uV)": emg}
    path = write_csv(tmp_path / "trunk.csv", columns)
    assert flags(api.analyze(path)) == {"EMG dirty"}
    after = api.analyze(path, settings={"ecg": "remove"})
    assert not flags(after)
    assert any("subtracted" in warning for warning in after["warnings"])


def test_the_flag_gives_rate_size_and_remedy(ecg, biceps):
    emg = biceps[:20_000]
    series = Series(emg + scaled(beating(ecg, 20, 80)[0], emg, 0.5), RATE)
    found = found_in(own=series.values)["own"]
    assert (found.rate_per_min, found.size) == pytest.approx((80, 0.5), rel=0.05)
    kept = treat_heartbeats(series, found, Settings())
    assert kept.series is series
    assert all(words in str(kept.problems[0]) for words in ("ECG: heartbeats at 80 a minute", "RMS", "ecg to remove"))


@pytest.mark.parametrize(
    ("seconds", "per_min", "rate", "size", "unit"),
    [
        (5, (42,), 1000, 1, 1e-6),
        (10, (195,), 500, -1, 1e4),
        (100, (60, 180), 2048, 1, 1),
        (20, (75,), 4000, 0.25, 1),
    ],
)
def test_any_rate_size_and_unit(ecg, biceps, seconds, per_min, rate, size, unit):
    heart, times_s = beating(ecg, seconds, *per_min)
    heart = signal.sosfilt(signal.butter(2, 20, "highpass", fs=RATE, output="sos"), heart)
    emg, heart = (signal.resample_poly(values, rate, RATE) * unit for values in (biceps[: seconds * RATE], heart))
    dirty = emg + scaled(heart, emg, size, rate)
    assert share_found(found_in(rate, own=dirty)["own"], times_s) > 0.95
    cleaned = removed(dirty, rate)
    assert not cleaned.problems
    assert median_hz(cleaned.series.values, rate) == pytest.approx(median_hz(emg, rate), abs=3)


@pytest.mark.parametrize(("hum_size", "tolerance"), [(0, 0.35), (1, 0.6)])
def test_the_rest_comes_back_under_hum_and_gaps(ecg, biceps, hum_size, tolerance):
    emg, rest = biceps[:20_000].copy(), slice(4650, 5400)
    emg += np.random.default_rng(0).normal(0, 0.03 * emg.std(), len(emg))
    hum = hum_size * emg.std() * np.sin(2 * np.pi * 50.1 * np.arange(len(emg)) / RATE)
    dirty = emg + hum + scaled(beating(ecg, 20, 90)[0], emg, 0.5)
    dirty[7000:8500] = emg[7000:8500] = np.nan
    left = removed(dirty).series.values
    assert np.array_equal(np.isnan(left), np.isnan(emg))
    notch = signal.butter(2, (48, 52), "bandstop", fs=RATE, output="sos")
    before, after, clean = (signal.sosfiltfilt(notch, band(v - hum))[rest].std() for v in (dirty, left, emg + hum))
    assert before > 10 * clean
    assert after == pytest.approx(clean, rel=tolerance)


def test_strong_hum_does_not_make_heartbeats_look_small(ecg, biceps):
    emg = biceps[:10_000]
    hum = 10 * emg.std() * np.sin(2 * np.pi * 59.9 * np.arange(len(emg)) / RATE)
    found = found_in(own=emg + hum + scaled(beating(ecg, 10, 90)[0], emg, 0.3))
    assert found["own"].size == pytest.approx(0.3, rel=0.2)


def test_an_ectopic_beat_goes_too(ecg, biceps):
    emg = biceps[:10_000]
    heart, times_s = beating(ecg, 10, 60)
    due = round(times_s[5] * RATE)
    heart[due - 250 : due + 500] = 0
    wide = np.arange(-100, 100) / 14
    heart[due - 400 : due - 200] = -4 * np.abs(heart).max() * wide * np.exp(-(wide**2) / 2)
    heart = scaled(heart, emg)
    span = slice(due - 400, due - 200)
    assert band(removed(emg + heart).series.values - emg)[span].std() < 0.3 * band(heart)[span].std()


@pytest.mark.parametrize("guide", ["ECG", "trunk"])
def test_another_channel_shows_the_beats_that_bursts_hide(ecg, biceps, guide):
    heart, times_s = beating(ecg, 20, 70)
    rng = np.random.default_rng(0)
    emg = rng.normal(size=len(heart)) * np.where(np.arange(len(heart)) % 10_000 < 4000, 1, 400)
    dirty, lead = emg + 20 * heart, np.roll(-heart, 20) + rng.normal(0, 0.02, len(heart))
    assert share_found(found_in(own=dirty)["own"], times_s) < 0.7
    found = found_in(own=dirty, clean=biceps[:20_000], **{guide: lead})
    assert share_found(found["own"], times_s) == 1
    assert set(found) == {"own", guide} - {"ECG"}


def test_two_people_in_one_file_keep_their_own_beats(ecg, biceps):
    emg, hearts = biceps[:15_000], {"one": beating(ecg, 15, 64), "two": beating(ecg, 15, 110)}
    found = found_in(**{name: emg + scaled(heart, emg) for name, (heart, _) in hearts.items()})
    for name, (_, times_s) in hearts.items():
        assert found[name].times_s == pytest.approx(times_s, abs=0.03)


def test_the_flag_stays_where_beats_are_missed(ecg, biceps):
    emg = biceps[:20_000]
    heart = scaled(beating(ecg, 20, 70)[0], emg)
    dirty = emg + heart
    found = found_in(own=np.where(np.arange(len(emg)) < 12_000, dirty, emg * 30))["own"]
    smeared = np.where(
        np.arange(len(emg)) < 12_000, dirty, emg + np.convolve(heart, band(biceps[900:1300]), "same") / 2e4
    )
    (problem,) = treat_heartbeats(Series(smeared, RATE), found, REMOVE).problems
    assert problem.name == "ECG"
    assert "could not be found" in problem.detail
    assert "channel named ECG" in problem.remedy


def test_impacts_in_step_with_the_bursts_are_not_taken_for_a_heart():
    rng, since_s = np.random.default_rng(1), np.arange(25 * RATE) / RATE % 1.05
    emg = band(rng.normal(size=len(since_s))) * np.where(since_s < 0.4, 10, 1)
    impacts = 60 * np.exp(-since_s / 0.04) * np.sin(2 * np.pi * 18 * since_s)
    cleaned = removed(emg + impacts)
    assert [problem.name for problem in cleaned.problems] == ["movement artefact"]
    assert np.array_equal(cleaned.series.values, emg + impacts)


@pytest.mark.parametrize("kind", ["taps", "motor unit", "stimuli"])
def test_other_things_that_repeat_are_no_heart(kind):
    rng, ticks, at_ms = np.random.default_rng(2), np.zeros(30 * RATE), np.arange(-40, 41)
    ticks[np.cumsum(rng.normal(500, 20, 55)).astype(int)] = 1
    waves = {
        "taps": np.hanning(60),
        "motor unit": at_ms / 2 * np.exp(-((at_ms / 2) ** 2) / 2),
        "stimuli": at_ms / 6 * np.exp(-((at_ms / 6) ** 2) / 2) + 3 * (at_ms == -20),
    }
    noise, train = band(rng.normal(size=len(ticks))), 40 * np.convolve(ticks, waves[kind], "same")
    assert not found_in(own=noise * (1 + train) if kind == "taps" else noise + train)


@pytest.mark.parametrize("values", [np.zeros(9000), np.full(9000, np.nan), np.arange(9000.0), np.ones(40)])
def test_nothing_is_found_in_nothing(values, ecg):
    assert not found_in(own=values)
    assert not found_in(own=values, ECG=ecg)


@pytest.mark.parametrize(
    ("name", "with_heart"),
    [
        ("wilkinson-cycling/subject01_standing_10_70.smr", set()),
        ("musclesynergies/raw_emg.csv", set()),
        ("spike2py/physiology.smr", set()),
        ("plux/emg_fatigue.h5", set()),
        # Monopolar leads on the hand that is across the chest from the reference.
        ("myonset/example_data.edf", {"EXG1", "EXG2"}),
    ],
)
def test_real_recordings(real, name, with_heart):
    assert flags(api.analyze(real(name))) == with_heart


def test_real_trunk_muscles_show_a_heart_and_those_of_the_arm_do_not(real):
    flagged = flags(api.analyze(real("pyomeca/markers_analogs.c3d")))
    assert {"Gd_dent.EMG8", "Pec.IM EMG12"} <= flagged
    assert not any(name.startswith(("Delt", "Biceps", "Triceps")) for name in flagged)
