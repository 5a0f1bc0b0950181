import itertools

import numpy as np
import pytest
from scipy import stats

from ergomyo.analysis.cohorts.testing import anova_tables
from ergomyo.analysis.model.errors import InputError
from ergomyo.analysis.statistics.anova import mixed_anova
from ergomyo.analysis.statistics.comparisons import check_assumptions, compare_levels
from ergomyo.analysis.statistics.design import Observation, arrange, unwrapped
from ergomyo.analysis.statistics.inference import infer
from ergomyo.analysis.statistics.samples import correlate, signed_rank, t_test
from ergomyo.analysis.statistics.sizes import eta_squared_interval

# Student's sleep data: the extra hours under two drugs, as R ships them.
SLEEP = np.array(
    [[0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0], [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]]
).T


def observed(values, groups=None):
    """From (subjects, levels of a, levels of b)."""
    values = np.reshape(values, (*np.shape(values), 1, 1)[:3])
    return [
        Observation(f"S{s}", {"g": str(0 if groups is None else groups[s]), "a": str(a), "b": str(b)}, values[s, a, b])
        for s, a, b in itertools.product(*map(range, values.shape))
    ]


def test_two_within_levels_are_the_paired_t_test():
    result = infer(observed(SLEEP), [], ["a"])
    (effect,), (pair,) = result.effects, result.comparisons
    assert (effect.F, effect.p, effect.epsilon) == pytest.approx((4.0621**2, 0.002833, 1), rel=1e-3)
    assert (pair.difference, pair.low, pair.high, pair.d) == pytest.approx((-1.58, -2.45989, -0.70011, -1.2846), 1e-4)
    assert pair.p_tukey == pair.p_bonferroni == pytest.approx(0.002833, rel=1e-3)


def test_unequal_groups_agree_with_scipy():
    groups = np.repeat((0, 1, 2), (4, 9, 6))
    values = np.random.default_rng(1).normal(0.8 * groups, 1 + groups)
    design, samples = arrange(observed(values, groups), ["g"], []), [values[groups == g] for g in range(3)]
    (effect,), tukey = mixed_anova(design), stats.tukey_hsd(*samples)
    assert (effect.F, effect.p) == pytest.approx(tuple(stats.f_oneway(*samples)))
    for pair in compare_levels(design, "g"):
        assert pair.p_tukey == pytest.approx(tukey.pvalue[int(pair.first), int(pair.second)], abs=1e-7)
        assert pair.p_bonferroni == min(3 * pair.p, 1)
    shapiro, levene = check_assumptions(design)
    assert shapiro.p == pytest.approx(stats.shapiro(np.concatenate([s - s.mean() for s in samples])).pvalue)
    assert levene.p == pytest.approx(stats.levene(*samples, center="mean").pvalue)


def test_a_comparison_at_one_level_is_the_plain_test_there():
    groups = np.repeat((0, 1), (5, 8))
    values = np.random.default_rng(2).normal(size=(13, 3))
    for k, pair in enumerate(compare_levels(arrange(observed(values, groups), ["g"], ["a"]), "g", "a")):
        assert (pair.t, pair.p) == pytest.approx(tuple(stats.ttest_ind(values[:5, k], values[5:, k])))


def test_null_tables_are_significant_about_one_time_in_twenty():
    """Unequal groups, and within levels that are far from spherical."""
    groups, found, uncorrected = np.repeat((0, 1), (8, 12)), [], []
    for seed in range(200):
        rng = np.random.default_rng(seed)
        values = rng.normal(size=(20, 1, 1)) + np.cumsum(rng.normal(size=(20, 4, 2)) * [[0.3], [0.3], [1], [3]], axis=1)
        effects = mixed_anova(arrange(observed(values, groups), ["g"], ["a", "b"]))
        found.append([effect.p < 0.05 for effect in effects])
        uncorrected += [effect.p_uncorrected < 0.05 for effect in effects if "a" in effect.term]
    # 200 draws at 5 % lie within 1-10 % 999 times in 1000.
    assert all(0.01 <= rate <= 0.1 for rate in np.mean(found, axis=0))
    assert np.mean(found) == pytest.approx(0.05, abs=0.015) and np.mean(uncorrected) > 0.07


def test_positions_are_unwrapped_before_testing():
    plain = np.random.default_rng(3).normal((-1, 3, 40), 3, (9, 3))
    wrapped = unwrapped(observed(plain % 100), 100)
    assert [each.value for each in wrapped] == pytest.approx(plain.ravel())
    assert [each.value for each in unwrapped(observed([[310, 330], [320, 315]]), 360)] == [310, 330, 320, 315]


def test_missing_cells_are_named_and_repeats_averaged():
    whole = observed(SLEEP)
    design = arrange([*whole[:5], *whole[6:], Observation("S0", whole[0].levels, 1.7)], [], ["a"])
    assert "S2" not in design.subjects and design.values[0, 0] == pytest.approx(1.2)
    assert design.notes[0] == "Subject S2 is left out, for lack of a 1." and "1 cell." in design.notes[1]


@pytest.mark.parametrize(
    ("values", "groups", "between", "within", "cause"),
    [
        (SLEEP[:1], None, [], ["a"], "two subjects"),
        (SLEEP, None, ["g"], ["a"], "g has only the level '0'"),
        (SLEEP, None, ["a"], [], "S0 is both in a 0 and in a 1"),
        (SLEEP[:2], (0, 1), ["g"], ["a"], "Every group has one subject"),
        (np.zeros((2, 50, 50)), None, [], ["a", "b"], "2,500 cells"),
    ],
)
def test_a_design_that_cannot_be_tested(values, groups, between, within, cause):
    with pytest.raises(InputError, match=cause):
        arrange(observed(values, groups), between, within)


def test_values_without_spread_give_no_p():
    result = infer(observed(np.tile((0.1, 0.3), (5, 1))), [], ["a"])
    assert np.isnan([result.effects[0].p, result.comparisons[0].p_tukey]).all() and "no test of a" in result.notes[0]
    assert np.isnan(
        [t_test(np.full(4, 0.1)).p, signed_rank(np.zeros(4)).p, correlate(*np.ones((2, 5)), "Pearson").r]
    ).all()


def test_one_subjects_extra_level_does_not_cost_the_others():
    tables, notes = anova_tables([*observed(SLEEP), Observation("S0", {"g": "0", "a": "9", "b": "0"}, 1.0)])
    assert "ANOVA, 10 subjects" in tables and "a 9" in notes[0]


def test_t_with_the_interval_of_d():
    found = t_test(SLEEP[:, 1] - SLEEP[:, 0] + 1, expected=1)
    assert (found.t, found.p, found.low) == pytest.approx((4.0621, 0.002833, 1.70011), rel=1e-3)
    shares = stats.nct.cdf(found.t, 9, np.sqrt(10) * np.array([found.d_low, found.d_high]))
    assert shares == pytest.approx((0.975, 0.025))
    strong = t_test(np.array([100.0, 101, 99, 100.5]))
    assert 0 < strong.d_low < strong.d < strong.d_high


@pytest.mark.parametrize("f", [0.01, 3.0, 40.0, 5000.0])
def test_the_interval_of_eta_squared(f):
    for bound, share in zip(eta_squared_interval(f, 3, 30), (0.975, 0.025), strict=True):
        at_bound = stats.ncf.cdf(f, 3, 30, 34 * bound / (1 - bound)) if bound else stats.f.cdf(f, 3, 30)
        assert at_bound == pytest.approx(share) if bound else at_bound < share


def test_wilcoxon_on_hollander_and_wolfes_example():
    first = np.array([1.83, 0.50, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.30])
    found = signed_rank(first - [0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.06, 3.14, 1.29])
    assert (found.w, found.p, found.r) == pytest.approx((5, 0.03906, 35 / 45), rel=1e-3)
    assert (found.shift, found.low, found.high) == pytest.approx((0.46, 0.01, 0.786))
    assert np.isnan(signed_rank(np.arange(1.0, 6)).low) and signed_rank(np.arange(1.0, 7)).low == 1


def test_correlations():
    pearson, spearman = (correlate(*SLEEP.T, method) for method in ("Pearson", "Spearman"))
    assert (pearson.low, pearson.high) == pytest.approx(tuple(stats.pearsonr(*SLEEP.T).confidence_interval()))
    assert (spearman.r, spearman.p) == pytest.approx(tuple(stats.spearmanr(*SLEEP.T)))
    # Of the 24 orders of four subjects, two agree perfectly.
    assert correlate(np.arange(4.0), np.arange(4.0) ** 3, "Spearman").p == pytest.approx(2 / 24)
