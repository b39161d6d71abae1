import numpy as np
import pandas as pd
import pytest
from scipy import stats

from turtle_demography import AnalysisWarning, InputError, catch_curve
from turtle_demography.catch_curve import chapman_robson, regression, weighted_regression
from turtle_demography.catch_curve import regression as poisson_regression
from turtle_demography.catch_curve.reading import read_age_distribution

ESTIMATORS = [regression, weighted_regression, chapman_robson, poisson_regression]
AGES = np.arange(30)
GEOMETRIC = np.round(1e9 * np.exp(-0.5 * AGES))


def test_the_estimators_agree_with_fsa_on_brook_trout(outside):
    sample = read_age_distribution(outside / "peers" / "BrookTroutTH.csv")
    curve = catch_curve.descending_limb(sample, 2, 6).to_numpy().T
    plain, weighted, mean_age = (
        regression(*curve),
        weighted_regression(*curve),
        chapman_robson(*curve, len(sample)),
    )
    assert (plain.z, plain.se) == pytest.approx((0.659987, 0.136741), abs=5e-7)
    assert (weighted.z, weighted.se) == pytest.approx((0.6430183, 0.1417433), abs=5e-8)
    assert (mean_age.survival, mean_age.survival_se) == pytest.approx(
        (0.494600, 0.023261), abs=5e-7
    )
    assert (mean_age.z, mean_age.se) == pytest.approx((0.7018264, 0.1153428), abs=5e-8)


def test_regression_agrees_with_scipy():
    counts = [90, 70, 31, 25, 8]
    ours, theirs = regression(range(5), counts), stats.linregress(range(5), np.log(counts))
    expected = -theirs.slope, theirs.stderr, theirs.rvalue**2, theirs.pvalue
    assert (ours.z, ours.se, ours.r_squared, ours.p_value) == pytest.approx(expected)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_missing_ages_do_not_bias_an_exact_curve(estimator):
    kept = ~np.isin(AGES, [1, 4])
    assert estimator(AGES[kept], GEOMETRIC[kept]).z == pytest.approx(0.5, abs=1e-3)
    assert estimator(AGES, np.where(kept, GEOMETRIC, np.nan)).z == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_catch_per_effort_gives_the_same_answer_in_any_unit(estimator):
    rates = np.array([0.21, 0.09, 0.06, 0.02, 0.012, 0.004])
    small, large = estimator(range(6), rates), estimator(range(6), rates * 37.3)
    assert 0.4 < small.survival < 0.55
    assert (small.z, small.se) == pytest.approx((large.z, large.se))


def test_zeros_are_reported_by_regression_and_kept_by_the_others():
    counts = [50, 22, 0, 6, 3, 1]
    with pytest.warns(AnalysisWarning, match="leave out age 2"):
        assert regression(range(6), counts).z == regression([0, 1, 3, 4, 5], [50, 22, 6, 3, 1]).z
    assert chapman_robson(range(6), counts).survival == pytest.approx(57 / (82 + 57 - 1))


def test_a_range_cut_short_misleads_chapman_robson_but_not_poisson_regression():
    counts = np.round(1e6 * np.exp(-0.1 * np.arange(5)))
    with pytest.warns(AnalysisWarning, match="overstates mortality"):
        assert chapman_robson(range(5), counts).z > 0.4
    assert poisson_regression(range(5), counts).z == pytest.approx(0.1, abs=1e-5)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ([9, 4], "Too few age classes"),
        ([9, 0, 4], "Too few"),
        ([4, 9, 20], "rising"),
        ([5, 5, 5], "flat"),
        ([9, -1, 2], "negative"),
    ],
)
def test_a_curve_that_gives_no_mortality_says_why(estimator, counts, cause):
    with pytest.raises(InputError, match=cause):
        estimator(range(len(counts)), counts)


def test_the_limb_runs_from_the_peak_to_the_last_class_of_five():
    sample = pd.DataFrame({"age": range(7), "count": [10, 50, 30, 4, 6, 4, 1]})
    assert catch_curve.descending_limb(sample).age.tolist() == [1, 2, 3, 4]
    assert catch_curve.descending_limb(sample, 2, None, minimum_count=1).age.tolist() == [
        2,
        3,
        4,
        5,
        6,
    ]
    with pytest.raises(InputError, match="rising"):
        catch_curve.descending_limb(pd.DataFrame({"age": range(4), "count": [5, 9, 20, 40]}))


def test_true_survival_divides_out_emigration():
    assert catch_curve.true_survival(0.6, 0.25) == pytest.approx(0.8)
    with pytest.raises(InputError, match="exceed one"):
        catch_curve.true_survival(0.9, 0.25)


@pytest.mark.parametrize(
    ("likelihood", "pivot"), [("poisson", 5), ("negative_binomial", "estimate")]
)
def test_the_stan_curve_recovers_a_change_point(rng, sampler, likelihood, pivot):
    ages = np.arange(13)
    counts = rng.poisson(2000 * np.exp(-0.15 * ages - 0.3 * np.maximum(ages - 5, 0)))
    fit = catch_curve.fit_age_model(ages, counts, sampler, likelihood=likelihood, pivot_age=pivot)
    for name, truth in (("mortality", 0.15), ("emigration", 1 - np.exp(-0.3)), ("pivot_age", 5)):
        assert abs(fit[name].mean() - truth) <= 3 * fit[name].std()
    assert fit["mortality"].std() < 0.03
    assert catch_curve.age_model_check(fit, counts) > 0.02


def test_a_bent_curve_fails_the_checks_of_a_straight_one(sampler):
    ages = np.arange(13)
    counts = np.round(2000 * np.exp(-0.1 * ages - 0.4 * np.maximum(ages - 5, 0)))
    fit = catch_curve.fit_age_model(ages, counts, sampler, likelihood="poisson")
    assert catch_curve.age_model_check(fit, counts) < 0.001
    with pytest.warns(AnalysisWarning, match="steepens"):
        catch_curve.warn_if_curved(ages, counts)


def test_without_the_data_the_stan_curve_gives_its_prior(sampler):
    fit = catch_curve.fit_age_model(AGES[:5], [9, 7, 4, 2, 1], sampler, prior_only=True)
    row = fit.summary("mortality").iloc[0]
    assert abs(row.estimate - stats.halfnorm.mean()) < 4 * row.mcse
