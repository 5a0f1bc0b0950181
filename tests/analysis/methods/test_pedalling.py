import json

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from ergomyo.app import api
from tests.rigs import simulate
from tests.signals import apart, matched_r, plain_nmf, write_csv


def test_real_cycling_agrees_with_the_formulas_done_plainly(real):
    path = real("wilkinson-cycling/cycling.csv")
    result, table = api.analyze(path, "cycling"), pd.read_csv(path)
    times, travel = table["Time (s)"], np.maximum.accumulate(np.unwrap(table["Angle (deg)"], period=360))
    turns = [round(np.interp(c["start_s"] + 0.01, times, travel) / 360) for c in result["cycles"] if c["used"]]

    def by_angle(values):
        return np.array(
            [np.interp(np.interp(360 * turn + np.arange(360), travel, times), times, values) for turn in turns]
        )

    def smooth(values, order, hz, kind="lowpass"):
        return signal.sosfiltfilt(signal.butter(order, hz, kind, fs=2000, output="sos"), values)

    along, across = (smooth(table[name], 3, 10) for name in ("R.Tan (N)", "R.Rad (N)"))
    tangential, total = (by_angle(force).mean(axis=0) for force in (along, np.hypot(along, across)))
    left, right = result["pedalling"]
    assert (right["work_n"], right["work_j"]) == pytest.approx(
        (tangential.mean(), tangential.mean() * 2 * np.pi * 0.17), rel=0.01
    )
    assert right["effectiveness"] == pytest.approx(tangential.sum() / total.sum(), abs=0.001)
    assert right["peak_deg"] == pytest.approx(np.argmax(tangential), abs=5)
    assert (left["work_n"], right["share_pct"]) == (None, None)
    assert all(
        any(lack in warning for warning in result["warnings"])
        for lack in ("left leg has no working", "no passive phase")
    )

    (ours,) = result["synergies"]
    envelopes = [
        by_angle(smooth(np.abs(smooth(table[f"{name} (V)"], 3, (20, 400), "bandpass")), 2, 5))
        for name in ours["muscles"]
    ]
    data = np.array([np.maximum(rows, 0).ravel() / np.median(rows.max(axis=1)) for rows in envelopes])
    plain = [plain_nmf(data, rank, 500, 2) for rank in range(1, 5)]
    assert ours["vaf_curve"][:4] == pytest.approx([vaf for _, vaf in plain], abs=0.002)
    assert ours["rank"] == 1 + np.argmax([vaf > 0.9 for _, vaf in plain])
    assert matched_r(ours["weights"], plain[ours["rank"] - 1][0].T).min() > 0.98


def test_effectiveness_is_from_each_sample_and_has_both_forces_flags(tmp_path):
    """The radial force is +40 N and -40 N in turns, so its mean is none, but the total force is always 50 N."""
    times = np.arange(0, 33, 0.005)
    size = 1 + 0.5 * np.sin(2 * np.pi * times)
    radial = 40 * size * np.where(times // 1 % 2, 1, -1)
    radial[20:30] = np.nan
    columns = {"t": times, "Crank (deg)": 360 * times % 360, "R.Tan (N)": 30 * size, "R.Rad (N)": radial}
    (leg,) = api.analyze(write_csv(tmp_path / "a.csv", columns), "cycling", settings={"force_hz": 80})["pedalling"]
    assert (leg["effectiveness"], leg["quality"]) == (pytest.approx(0.6, abs=0.005), "R.Rad: gaps")


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    common = {"rpm": 40, "passive_s": 18}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ERGOMYO_HOME", str(folder))
        controls = [simulate(folder, f"control{seed}", 40, "cyclist", seed=seed, **common) for seed in (1, 2)]
        api.reference(controls, folder / "controls.json")
        return simulate(folder, "patient", 66, "cyclist", seed=3, paretic_side="left", **common)


def test_four_healthy_and_two_paretic_synergies_against_the_controls(lab):
    result = api.analyze(lab, settings={"reference_file": "controls.json"})
    left, right = result["synergies"]
    assert (left["rank"], right["rank"]) == (2, 4)
    assert (
        max(apart(peak, planted / 3.6) for peak, planted in zip(right["peak_pct"], (35, 125, 190, 320), strict=True))
        < 4
    )
    assert sum(cycle["used"] for cycle in result["cycles"]) == 30

    paretic, sound = result["pedalling"]
    assert (paretic["passive_turns"], paretic["peak_deg"], sound["peak_deg"]) == (
        10,
        pytest.approx(90, abs=2),
        pytest.approx(90, abs=2),
    )
    # The push is a bell of 90-110 N with an SD of a tenth of a turn; the leg's weight must be gone from it.
    assert 22 < sound["work_n"] < 28 and np.abs(sound["force_n"][250:290]).max() < 1
    assert 25 < paretic["share_pct"] < 33 and paretic["area_symmetry"] < 0.65 < 0.9 < sound["area_symmetry"]
    assert (
        max(each["shape_symmetry"] for each in paretic["synergies"])
        < 0.8
        < 0.95
        < min(each["shape_symmetry"] for each in sound["synergies"])
    )
    assert any("SIMULATED controls" in warning for warning in result["warnings"])
    reference = json.loads((lab.parent / "controls.json").read_text())
    assert (reference["legs"], len(reference["weights"]), reference["passive_subtracted"]) == (4, 4, True)


def test_what_is_lacking_for_a_reference_is_named(lab, cli, tmp_path):
    unsubtracted = api.analyze(
        lab, settings={"reference_file": "controls.json", "passive_start_s": 0, "passive_end_s": 0.1}
    )
    assert unsubtracted["pedalling"][0]["area_symmetry"] is None and any(
        "Only one of" in each for each in unsubtracted["warnings"]
    )
    absent = api.analyze(lab, settings={"reference_file": "none.json", "compare_file": "none.h5"})
    assert absent["pedalling"][1]["work_n"] and sum("There is no file" in each for each in absent["warnings"]) == 2
    assert "is not a reference" in cli.error("reference", lab, "--out", lab)
    still = write_csv(tmp_path / "still.csv", {"t": np.arange(50) / 100, "a": np.ones(50)})
    assert "still.csv cannot be a control" in cli.error("reference", still, "--out", tmp_path / "r.json")


def test_synergies_are_matched_between_trials(lab):
    matches = api.analyze(lab.parent / "control1.h5", settings={"compare_file": "control2.h5"})["synergy_matches"]
    assert len(matches) == 8 and min(min(m["weight_r"], m["r_max"], m["cos_angle"]) for m in matches) > 0.97
