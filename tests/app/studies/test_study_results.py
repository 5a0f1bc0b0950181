"""Each paper's group results, against what the simulators plant and against real recordings."""

import numpy as np
import pytest

from ergomyo.acquisition.simulators.cyclist import PEAKS_DEG
from ergomyo.acquisition.simulators.rower_model import BURSTS
from ergomyo.acquisition.store.study import Study
from ergomyo.app import api
from tests.studies import keyed, rows, small_study


def sides_of_muscles(found):
    """In every row that is one muscle's, which must have both columns."""
    tables = [found["values"], *(table for result in found["results"] for table in result["tables"].values())]
    own = [row for table in tables for row in table if row.get("muscle") or row.get("signal")]
    assert all(row.keys() >= {"muscle", "side"} for row in own)
    return {row["side"] for row in own if row["muscle"]}


def test_twenty_rowers_show_the_planted_muscle_effect(tmp_path):
    found = api.study(small_study(tmp_path, "rowing-timing", 20, slice(2, 3)), jobs=1)
    effects = keyed(found, "Onsets", "ANOVA, 20 subjects", "term")
    assert effects["muscle"]["p"] < 1e-10 and effects["side"]["p"] > 0.05
    means = keyed(found, "Onsets", "means", "muscle", "side")
    # Smoothing makes every onset early by about the same; the differences are those planted.
    early = [(means[f"{muscle} left"]["mean"] - 100 * on + 50) % 100 - 50 for muscle, (on, *_) in BURSTS.items()]
    assert np.ptp(early) < 3 and max(row["sd"] for row in means.values()) < 4
    ratios = rows(found, "Left against right", "against 0")
    assert [row["n"] for row in ratios] == [20] * 8 and all(abs(row["mean"]) < 0.06 for row in ratios)
    assert sides_of_muscles(found) == {"left", "right", "both"}


def test_knee(tmp_path):
    found = api.study(small_study(tmp_path, "rowing-knee", 6, slice(0, 3, 2)), jobs=1)
    cycles = keyed(found, "Phase durations", "Cycle (s): means", "group", "condition")
    drives = keyed(found, "Phase durations", "Drive (s): means", "group", "condition")
    assert cycles["para 18 spm"]["mean"] == pytest.approx(60 / 18, rel=0.05)
    shares = {name: drives[name]["mean"] / cycles[name]["mean"] for name in drives}
    assert (shares["able-bodied 32 spm"], shares["para 32 spm"]) == pytest.approx((0.42, 0.46), abs=0.02)
    assert {"group", "condition:epoch"} < keyed(found, "RMSE by epoch", "ANOVA", "term").keys()
    assert all(1 < row["mean"] < 6 for row in rows(found, "RMSE", "means"))
    assert "method" in keyed(found, "Estimated and measured", "Onset of flexion: ANOVA", "term")


def test_rowing_fatigue(tmp_path):
    study = small_study(tmp_path, "rowing-fatigue", 3, muscles="first")
    found = api.study(study, settings={"fatigue_strokes": 3, "synergy_starts": 2}, jobs=1)
    table = keyed(found, "Start against end", "r max", "signal")
    assert table["GMax"]["change_pct_mean"] == pytest.approx(99, abs=35) and table["GL"]["change_pct_mean"] < 0
    assert table["VL"]["r_max_mean"] > 0.95 and abs(table["VL"]["lag_pct_mean"]) < 2
    assert [row["mean"] for row in rows(found, "VAF curves", "needed")] == [3, 3]
    assert [row["mean"] > 0.9 for row in rows(found, "Synergies", "r of the weights")] == [True] * 3
    assert "Up to 3 strokes" in found["methods"]
    assert sides_of_muscles(found) == {"right"} and table["VL"]["muscle"] == "VL"


def test_cycling(tmp_path):
    study = small_study(tmp_path, "cycling", 8, slice(3, 4), cycles=3)
    found = api.study(study, settings={"synergy_starts": 2}, jobs=1)
    peaks = [keyed(found, "Peak angles", f"Synergy {k}: means", "group", "leg") for k in (1, 2, 3, 4)]
    assert [each["control unaffected or dominant"]["mean"] % 360 for each in peaks] == pytest.approx(PEAKS_DEG, abs=14)
    work = keyed(found, "Forces by subgroup", "Work (N): means", "group", "leg")
    assert work["patient affected or non-dominant"]["high"] < 1.5 * work["patient unaffected or dominant"]["mean"]
    assert keyed(found, "Forces by subgroup", "Work: ANOVA", "term")["group:leg"]["p"] < 0.05

    patients = {s.name: c for s in Study(study).subjects() if (c := s.sheet().clinical).group == "patient"}
    affected = {
        row["subject"]: row["value"]
        for row in found["values"]
        if row["measure"] == "work_n"
        and row["subject"] in patients
        and row["side"] == patients[row["subject"]].paretic_side
    }
    plain = np.corrcoef([(affected[code], own.gait_speed_m_s) for code, own in patients.items()], rowvar=False)[0, 1]
    correlations = keyed(found, "Clinical correlations", "", "cycling", "clinical")
    assert correlations["Work (N) Gait speed (m/s)"]["r"] == pytest.approx(plain)
    assert correlations["Synergies Motricity Index"]["method"] == "Spearman"


def test_mmg(cli, tmp_path):
    assert cli("simulate", "mmg-fatigue", "--subjects", 6, "--out", tmp_path / "S")[0] == 0
    found = cli.json("study", tmp_path / "S", "--preset", "mmg-fatigue", "--jobs", 1)
    bands = keyed(found, "Bands", "end against start", "muscle", "band")
    # With six subjects who all change one way, the exact p is 2 / 2⁶.
    assert (bands["VL 11"]["p"], bands["VL 11"]["r"], bands["VL 6"]["r"]) == pytest.approx((1 / 32, -1, 1))
    assert found["simulated"] and len({row["value"] for row in found["values"] if row["measure"] == "end_s"}) > 4
    assert sides_of_muscles(found) == {"right"}
    assert "not empty" in cli.error("simulate", "mmg-fatigue", "--subjects", 1, "--out", tmp_path / "S")
    assert "expected 1-500" in cli.error("simulate", "cycling", "--subjects", 0, "--out", tmp_path / "T")


def test_walking_takes_its_events_from_the_studys_settings(tmp_path):
    found = api.study(small_study(tmp_path, "walking", 3), jobs=1)
    assert found["preset"] == "walking" and all(trial["cycles"] >= 4 for trial in found["trials"])
    assert [row["n"] for row in rows(found, "Onsets", "means")] == [3] * 6


def test_real_recordings_give_a_study_the_numbers_that_they_give_alone(real, tmp_path):
    study = Study.create(tmp_path / "Real")
    sources = {"A": real("plux/emg_fatigue.h5"), "B": real("myonset/example_data.edf")}
    for code, source in sources.items():
        out = study.add_subject(code).add_session("first").path / f"{code}_hold.h5"
        api.import_file(source, out, channels={api.info(source)["channels"][0]["channel"]: "emg,muscle=BB"})
    found = api.study(study.path, "emg-fatigue", jobs=1)
    assert not found["simulated"] and [trial["condition"] for trial in found["trials"]] == ["hold", "hold"]
    medians = [row["value"] for row in found["values"] if (row["subject"], row["measure"]) == ("A", "median_hz")]
    alone = api.analyze(study.path / "A/first/A_hold.h5", "emg-fatigue")["trends"][0]
    assert medians == [alone["first_median_hz"], alone["last_median_hz"]] == pytest.approx((73, 58), abs=3)


def test_a_real_cyclist_with_dead_channels(real, tmp_path):
    study = Study.create(tmp_path / "Real")
    trial = study.add_subject("A").add_session("first").next_path("70 rpm")
    api.import_file(real("wilkinson-cycling/cycling.csv"), trial, channels={"Angle": "crank_angle"})
    found, alone = api.study(study.path, jobs=1), api.analyze(trial)
    assert [row["mean"] for row in rows(found, "Synergies by subgroup", "Synergies")] == [alone["synergies"][0]["rank"]]
    assert any("flagged channels" in note for note in found["results"][0]["notes"])
