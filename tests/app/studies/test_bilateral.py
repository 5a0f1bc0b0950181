"""Left against right across subjects."""

import numpy as np
import pytest
from scipy import stats

from ergomyo.analysis.cohorts import Cohort, Entry
from ergomyo.analysis.cohorts.digest import Digest, Reading
from ergomyo.analysis.cohorts.sections import any_measure
from ergomyo.analysis.methods.bilateral import BILATERAL, groups
from ergomyo.analysis.methods.bilateral.compute import compare_sides
from ergomyo.analysis.model import Channel
from ergomyo.app import api
from tests.signals import planted_rowing, write_csv

PHASE = np.linspace(0, 1, 100)


def legs(seed):
    """Two bursts that differ in height and shape."""
    rng = np.random.default_rng(seed)
    return [rng.uniform(0.7, 0.9) * np.sin(np.pi * PHASE ** rng.uniform(*own)) for own in ((0.6, 0.8), (1.1, 1.5))]


def cohort_of(subjects, flags=""):
    entries = []
    for k, (left, right) in enumerate(subjects):
        pair = compare_sides(Channel(name="L"), Channel(name="R"), left, right)
        values = {"bilateral_r": pair.r, "bilateral_slope": pair.slope, groups.RATIO: pair.log_sd_ratio}
        readings = [Reading(key, {"muscle": "VL"}, value, flags=flags) for key, value in values.items()]
        digest = Digest.model_construct(readings=[*readings, Reading("bursts", {"muscle": "VL"}, flags=flags)])
        arrays = {"": np.array((right, left))}
        entries.append(Entry(f"S{k}/trial", f"S{k}", "1", "24 spm", digest=digest, arrays=arrays.get))
    return Cohort(entries, groups.MEASURES)


def row(section, caption):
    return next(table for name, table in section.tables.items() if caption in name).records()[0]


def test_twenty_subjects_ten_of_them_the_others_with_legs_swapped():
    ten = [legs(seed) for seed in range(10)]
    cohort = cohort_of(ten + [pair[::-1] for pair in ten])
    assert stats.ttest_1samp([each.value for each in cohort.values("bilateral_slope")], 1).pvalue < 0.01
    sections = [finding(cohort, title) for title, finding in BILATERAL.findings.items()]
    sections += [any_measure(cohort, measure) for measure in groups.MEASURES]
    tests = [r for section in sections for table in section.tables.values() for r in table.records() if "p" in r]
    assert [(test["n"], test["mean"], test["p"]) for test in tests] == [pytest.approx((20, 0, 1), abs=1e-12)] * 3
    fit = row(sections[0], "after averaging")
    assert (fit["r"], fit["slope"], fit["intercept"]) == pytest.approx((1, 1, 0), abs=1e-12)


def test_a_weaker_left_side_is_found_and_its_flags_are_shown():
    subjects = [(0.7 * left, right) for left, right in map(legs, range(8))]
    section = groups.left_on_right(cohort_of(subjects, "VL_L: ECG"), "Sides")
    ratios = np.log([left.std() / right.std() for left, right in subjects])
    assert row(section, "against 0")["p"] == pytest.approx(stats.ttest_1samp(ratios, 0).pvalue)
    left, right = np.mean(subjects, axis=0)
    fit, plain = row(section, "after averaging"), stats.linregress(right, left)
    assert (fit["slope"], fit["intercept"], fit["r"]) == pytest.approx(plain[:3])
    (plot,) = section.chart.plots
    assert plot.marks[-1].y == pytest.approx((plain.intercept, plain.intercept + plain.slope))
    assert all("VL_L: ECG" in text for text in (plot.warning, fit["quality"], row(section, "against 0")["quality"]))


def test_swapping_a_trials_legs_only_changes_the_sign(tmp_path):
    columns = planted_rowing(strokes=4)[0]
    columns = {name: values for name, values in columns.items() if "uV" not in name or "VL" in name}
    swapped = columns | {"VL_L (uV)": columns["VL_R (uV)"], "VL_R (uV)": columns["VL_L (uV)"]}
    (one,), (other,) = (
        api.analyze(write_csv(tmp_path / f"{k}.csv", own), rest=(0, 5))["bilateral"]
        for k, own in enumerate((columns, swapped))
    )
    assert one["log_sd_ratio"] == -other["log_sd_ratio"] != 0
    assert one["log_sd_ratio"] == pytest.approx(np.log(one["slope"] / one["r"]))
    assert one["quality"] == []
