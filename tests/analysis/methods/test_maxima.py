"""Trials in % of their session's maximal contractions."""

import shutil

import numpy as np
import pytest
from scipy import signal

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.store import ReviewLog, Study
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.methods.quality.verdict import verdict
from ergomyo.analysis.model import Marker, Signal, Trial, guess_channel
from ergomyo.analysis.model.corrections import EditChannels, EditStretch
from ergomyo.analysis.model.renaming import by_new_names, renaming
from ergomyo.analysis.model.stretches import Stretch
from ergomyo.app import api
from ergomyo.app.request import Request
from tests.made_emg import band_passed, muscle_noise

RATE_HZ, TODAY = 1000, "2026-03-02T10:00:00+00:00"
TIMES = np.arange(5 * RATE_HZ) / RATE_HZ
HELD = np.interp(TIMES, (1, 1.3, 3.5, 3.8), (0, 1, 1, 0))
CARRIER = muscle_noise(np.random.default_rng(0), len(TIMES), RATE_HZ)
NOISE = 3 * np.random.default_rng(1).normal(size=len(TIMES))


def effort(rms):
    """All have one waveform, so that the ratio of two peaks is that of their sizes."""
    return rms * HELD * CARRIER + NOISE


def by_hand(values, rate_hz=RATE_HZ):
    envelope = signal.sosfiltfilt(signal.butter(2, 5, fs=rate_hz, output="sos"), np.abs(band_passed(values, rate_hz)))
    return np.convolve(envelope, np.ones(rate_hz // 2), "valid").max() / (rate_hz // 2)


def record(session, name, maximal_for=(), unit="uV", started=TODAY, **channels):
    signals = tuple(
        Signal(guess_channel(f"{key} ({unit})").edited({"kind": "emg"}), own, RATE_HZ) for key, own in channels.items()
    )
    tags, markers = ({"maximal_for": list(maximal_for)}, (Marker(1, "go"),)) if maximal_for else ({}, ())
    store_trial(Trial(name, signals, markers, tags=tags, started=started), path := session.next_path(name))
    return path


def maxima(path, *preset, **options):
    return {row["channel"]: row for row in api.analyze(path, *preset, **options)["maxima"]}


def warned(path, words):
    return [text for text in api.analyze(path)["warnings"] if words in text]


@pytest.fixture
def study(tmp_path):
    return Study.create(tmp_path / "Study")


@pytest.fixture
def session(study):
    return study.add_subject("S01").add_session("day 1")


@pytest.fixture
def lift(session):
    return record(session, "lift", VL_L=effort(100), VL_R=effort(100))


def test_each_channel_is_in_percent_of_its_best_attempt_with_nothing_named(session, lift, cli, tmp_path):
    before = api.analyze(lift)
    assert (before["settings"]["normalise"], before["maxima"]) == ("off", [])
    record(session, "one", ["VL"], VL_L=effort(400), VL_R=effort(200))
    record(session, "two", ["VL"], unit="mV", VL_L=effort(300) / 1000, VL_R=effort(250) / 1000)
    result = cli.json("analyze", lift)
    left, right = result["maxima"]
    assert (left["attempt"], right["attempt"], right["trial_number"], right["unit"]) == ("one", "two", 3, "uV")
    assert {(row["muscle"], row["side"]) for row in (left, result["maximal_attempts"][0])} == {("VL", "left")}
    assert (left["peak_pct_mvc"], right["peak_pct_mvc"]) == pytest.approx((25, 40), rel=0.01)
    assert left["maximum"] == pytest.approx(by_hand(effort(400)), rel=0.002)
    assert left["mean_pct_mvc"] == pytest.approx(
        100 * np.abs(band_passed(effort(100), RATE_HZ)).mean() / left["maximum"], rel=0.01
    )
    assert result["bursts"] == before["bursts"] and [row["best"] for row in result["maximal_attempts"]] == [1, 0, 0, 1]

    api.report(lift, tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8").replace("&#39;", "'")
    assert "The best attempt was 'one' for VL_L; 'two' for VL_R." in text


def test_a_choice_of_the_user_or_of_the_preset_goes_first(session, lift):
    record(session, "strong", ["VL"], VL_L=effort(400), VL_R=effort(400))
    other = record(session, "other", VL_L=effort(200), VL_R=effort(200))
    for preset, settings, normalise in (("general", {"normalise": "off"}, "off"), ("cycling", {}, "cycle_peak")):
        result = api.analyze(lift, preset, settings=settings)
        assert (result["settings"]["normalise"], result["maxima"]) == (normalise, [])
    assert maxima(lift, "cycling", settings={"normalise": "maximal_contraction"})["VL_L"]["attempt"] == "strong"
    named = Request(lift, settings={"normalise_file": other.name}).analyse(())
    assert named.scales["VL_L"] == pytest.approx(by_hand(effort(200)), rel=0.002)


def test_attempts_are_filtered_as_the_trial_is(session, lift):
    record(session, "strong", ["VL"], VL_L=effort(400), VL_R=effort(400))
    usual, narrow = (maxima(lift, settings={"band_low_hz": hz})["VL_L"] for hz in (20, 120))
    assert narrow["maximum"] < 0.6 * usual["maximum"] and narrow["peak_pct_mvc"] == pytest.approx(25, rel=0.01)


def test_a_muscle_that_only_helped_stays_in_its_unit_and_a_stronger_trial_is_told(session, lift):
    record(session, "weak", ["VL_L", "VM_L"], VL_L=effort(50), VL_R=effort(400))
    rows = maxima(lift)
    assert rows["VL_R"]["peak_pct_mvc"] is None and "no maximal contraction" in rows["VL_R"]["quality"]
    assert "VL_R" in warned(lift, "their own unit")[0] and "VL_L (200 %)" in warned(lift, "Well above")[0]


def jolt(seconds, rms):
    return rms * CARRIER * (np.abs(TIMES - 2.5) < seconds / 2)


@pytest.mark.parametrize(
    ("values", "flag"),
    [
        (np.clip(effort(900), -1500, 1500), "clipped"),
        (np.zeros(len(TIMES)), "flat"),
        (NOISE, "no effort"),
        (NOISE + 900 * np.sin(2 * np.pi * 50 * TIMES), "no effort"),
        (NOISE + jolt(0.02, 30_000), "spike"),
        (NOISE + jolt(0.6, 900), "spike"),
        (effort(300) + jolt(0.04, 3000), "spike"),
        (np.where(np.abs(TIMES - 2.5) < 1.2, np.nan, effort(900)), "gaps"),
    ],
    ids=["clipped", "flat", "rest", "hum", "spike", "tug", "spike in an effort", "gap"],
)
def test_a_spoilt_attempt_is_flagged_and_not_used(session, lift, values, flag):
    good = record(session, "good", ["VL_L"], VL_L=effort(200), VL_R=NOISE)
    bad = record(session, "bad", ["VL_L"], VL_L=values, VL_R=NOISE)
    result = api.analyze(lift)
    assert result["maxima"][0]["peak_pct_mvc"] == pytest.approx(50, rel=0.01)
    assert any(f"({flag}): VL_L in 'bad'" in text for text in result["warnings"])
    assert verdict(Request(bad).analyse(()), None) == (False, f"no use as a maximum: VL_L ({flag})")
    assert verdict(Request(good).analyse(()), 10)[0]


def test_an_attempt_needs_no_cycles_and_the_rest_of_the_body_may_be_still(session):
    path = record(session, "strong", ["VL_L"], VL_L=effort(400), Handle=np.ones(len(TIMES)))
    result = api.analyze(path, channels={"Handle": "handle_position"})
    assert not [text for text in result["warnings"] if "Handle" in text]


def test_a_spike_that_is_marked_as_an_artefact_frees_its_attempt(session, lift):
    bad = record(session, "bad", ["VL"], VL_L=effort(400) + jolt(0.04, 5000))
    assert maxima(lift)["VL_L"]["maximum"] is None
    ReviewLog(bad).add(EditStretch(after=Stretch(name="knock", start_s=2.4, end_s=2.6, use="artefact")))
    assert maxima(lift)["VL_L"]["peak_pct_mvc"] == pytest.approx(25, rel=0.06)


def test_attempts_of_another_session_subject_or_day_are_never_used(study, session, lift, tmp_path):
    record(study.subjects()[0].add_session("day 2"), "strong", ["VL"], VL_L=effort(400))
    theirs = record(study.add_subject("S02").add_session("day 1"), "strong", ["VL"], VL_L=effort(400))
    assert not maxima(lift)
    loose = [shutil.copy(path, tmp_path) for path in (lift, theirs)]
    assert not maxima(loose[0])
    record(session, "stale", ["VL"], started="2026-02-27T10:00:00+00:00", VL_L=effort(400))
    assert maxima(lift)["VL_L"]["maximum"] is None and warned(lift, "another day")


def test_a_second_pair_of_electrodes_on_a_muscle_needs_its_own(session):
    record(session, "strong", ["VL"], VL_L=effort(400))
    rows = maxima(record(session, "lift", VL_L=effort(100), VL_L2=effort(100)))
    assert (rows["VL_L"]["attempt"], rows["VL_L2"]["attempt"]) == ("strong", None)


def rename(path, **names):
    trial = Request(path).trial()
    ReviewLog(path).add(renaming(trial, by_new_names(trial.channels, names)))


def test_attempts_are_matched_to_channels_as_corrected(session, lift):
    crossed = record(session, "left", ["VL_L"], VL_L=NOISE, VL_R=effort(400))
    record(session, "right", ["VL_R"], VL_L=NOISE, VL_R=effort(200))
    later = record(session, "later", VL_L=effort(150), VL_R=effort(100))
    assert maxima(lift)["VL_L"]["maximum"] is None
    for path in (crossed, later):
        rename(path, VL_L="VL_R", VL_R="VL_L")
    shares = [[maxima(path)[name]["peak_pct_mvc"] for name in ("VL_L", "VL_R")] for path in (lift, later)]
    assert shares == [pytest.approx([25, 50], rel=0.01), pytest.approx([25, 75], rel=0.01)]


def test_a_renamed_channel_keeps_its_attempt_unless_that_was_for_another_muscle(session):
    attempt = record(session, "strong", ["A1", "VL_L"], A1=effort(400), VL_L=effort(400))
    lift = record(session, "lift", A1=effort(100), VL_L=effort(100))
    for path in (attempt, lift):
        rename(path, A1="TA_L", VL_L="BF_L")
    assert {name: row["attempt"] for name, row in maxima(lift).items()} == {"TA_L": "strong", "BF_L": None}


def test_a_study_follows_every_change_of_the_attempts_and_pools_only_percent(study, session, lift):
    record(study.add_subject("S02").add_session("day 1"), "lift", VL_L=effort(100), VL_R=effort(100))

    def peaks():
        result = api.study(study.path, "general", jobs=1)
        assert [trial["condition"] for trial in result["trials"]] == ["lift", "lift"]
        own = [row for row in result["values"] if row["measure"] == "peak_pct_mvc"]
        assert ("Activity in % MVC" in [section["title"] for section in result["results"]]) == bool(own)
        return {(row["subject"], row["side"]): round(row["value"]) for row in own}, result["computed"]

    assert peaks() == ({}, 2)
    first = record(session, "one", ["VL_L"], VL_L=effort(200), VL_R=NOISE)
    second = record(session, "two", ["VL_L"], VL_L=effort(400), VL_R=NOISE)
    assert (peaks(), peaks()) == (({("S01", "left"): 25}, 1), ({("S01", "left"): 25}, 0))
    ReviewLog(second).add(EditChannels(edits={"VL_L": {"scale": 1.25}}))
    assert peaks()[0] == {("S01", "left"): 20}
    ReviewLog(second).set_kept(False)
    assert peaks()[0] == {("S01", "left"): 50}
    assert "best attempt of the same session" in api.study(study.path, "general", jobs=1)["methods"]
    first.unlink()
    assert peaks()[0] == {}


def test_real_contractions_are_used_and_real_rest_and_clipping_are_not(session, real):
    biceps = read_trial(real("plux/emg_fatigue.h5")).signals[0].series().values
    cuts = {"contraction": (0, 5), "clipped": (54, 59)}
    for name, (start_s, end_s) in cuts.items():
        record(session, name, ["BB"], BB=biceps[start_s * RATE_HZ : end_s * RATE_HZ])
    record(session, "relaxed", ["BB"], BB=biceps[:900])
    half = record(session, "half", BB=biceps[: 5 * RATE_HZ] / 2)
    result = api.analyze(half)
    assert [row["reason"].partition(":")[0] for row in result["maximal_attempts"]] == ["", "Clipped", "No effort"]
    assert result["maxima"][0]["maximum"] == pytest.approx(by_hand(biceps[: 5 * RATE_HZ]), rel=0.002)
    assert result["maxima"][0]["peak_pct_mvc"] == pytest.approx(50, rel=0.001)
