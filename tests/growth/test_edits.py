"""A study's edits to the growth programs reach its answers, tables and figures."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from turtle_demography import InputError, growth
from turtle_demography.growth.plots import at_age
from turtle_demography.inference import ledger
from turtle_demography.inference.diagnostics import Diagnostics
from turtle_demography.inference.fit import CHAINS_DISAGREE
from turtle_demography.inference.model import ProgramError
from turtle_demography.inference.programs import edited_programs
from turtle_demography.papers.chevallier2020 import quality_on_a_fixed_curve

ASYMPTOTES_PRIOR = "asymptote ~ lognormal(log(longest), 0.7 * width);"
CURVE = "asymptote - (asymptote - x0) * exp(-rate * h .* age)"
LOGISTIC = {CURVE: "asymptote ./ (1 + (asymptote / x0 - 1) * exp(-rate * h .* age))"}
WEIBULL = {
    CURVE: "asymptote - (asymptote - x0) * exp(-pow(rate * h .* age, shape))",
    "real asymptote, real rate)": "real asymptote, real rate, real shape)",
    "x0, asymptote, rate)": "x0, asymptote, rate, shape)",
    "  real<lower=0> rate; ": "  real<lower=0> shape;\n  real<lower=0> rate; ",
    ASYMPTOTES_PRIOR: f"{ASYMPTOTES_PRIOR} shape ~ lognormal(0, 1);",
}


def logistic(age, asymptote=80, rate=0.5):
    return asymptote / (1 + (asymptote / 5 - 1) * np.exp(-rate * age))


def weibull(age, asymptote=80, rate=0.2, shape=1.0):
    return asymptote - (asymptote - 5) * np.exp(-((rate * age) ** shape))


def points_on(curve, rng, **values):
    ages = np.linspace(0.5, 20, 60)
    return pd.DataFrame({"age": ages, "length": rng.normal(curve(ages, **values), 2)})


def fitted(points, name="von_bertalanffy"):
    return growth.fit_curves(points, name, error="constant", start=5)


def remeasured(rng):
    years = np.tile([0, 1.5, 4], 40)
    ages = rng.uniform(3, 15, 40).repeat(3) + years
    lengths = rng.normal(100 * (1 - np.exp(-0.15 * ages)), 0.7)
    return pd.DataFrame({"animal": np.repeat(range(40), 3), "years": years, "length": lengths})


@pytest.fixture
def short(sampler):
    return replace(sampler, chains=1, warmup=200, draws=200)


def test_an_edited_prior_moves_the_answer_as_bayes_rule_says_and_leaves_aic_alone(rng, short):
    points = points_on(weibull, rng)
    before = growth.RecommendedCurve(fitted(points))
    was = before.answer()
    centre, sd = was.estimate - 1.5 * was.se, was.se
    prior = {ASYMPTOTES_PRIOR: f"asymptote ~ normal({centre}, {sd});"}
    with edited_programs({"von_bertalanffy": prior}):
        after = growth.RecommendedCurve(fitted(points))
        answer, model = after.answer(), after.model
        posterior = growth.posterior_estimates(model, growth.sample_growth(model, short))
        limits = growth.prior_curves(model, np.array([1e6]), rng)
    halfway = (was.estimate + centre) / 2
    assert answer.estimate == pytest.approx(halfway, abs=0.2 * sd)
    assert posterior.estimate["asymptote"] == pytest.approx(halfway, abs=0.3 * sd)
    assert "from its posterior" in answer.why
    assert (limits.mean(), limits.std()) == pytest.approx((centre, sd), abs=0.25 * sd)
    assert after.curves.chosen.neg2_log_lik == pytest.approx(before.curves.chosen.neg2_log_lik)


def test_an_edit_that_changes_nothing_leaves_the_answer(rng):
    points = points_on(weibull, rng)
    before = growth.RecommendedCurve(fitted(points)).estimates
    with edited_programs({"von_bertalanffy": {"// k": "// the growth coefficient"}}):
        pd.testing.assert_frame_equal(growth.RecommendedCurve(fitted(points)).estimates, before)


@pytest.mark.parametrize(
    "edit",
    [
        {"real<lower=0> asymptote;": "real<lower=0, upper=75> asymptote;"},
        {ASYMPTOTES_PRIOR: "asymptote ~ uniform(60, 75);"},
    ],
)
def test_a_bound_holds_the_estimates(edit, rng, short):
    with edited_programs({"von_bertalanffy": edit}):
        found = growth.RecommendedCurve(fitted(points_on(weibull, rng)))
        answer = found.answer()
        assert 74 < answer.lower < answer.estimate < 75
        assert 74 < growth.sample_growth(found.model, short)["asymptote"].mean() < 75


def test_a_declared_bound_holds_the_maximum_likelihood(rng):
    points = points_on(weibull, rng)
    rate = optimize.curve_fit(
        lambda age, rate: weibull(age, 75, rate), points.age, points.length, 0.2
    )
    variance = np.mean((points.length - weibull(points.age, 75, rate[0])) ** 2)
    bound = {"real<lower=0> asymptote;": "real<lower=0, upper=75> asymptote;"}
    with edited_programs({"von_bertalanffy": bound}):
        fit = fitted(points).chosen
        assert fit.estimates().flag["asymptote"] == "not identified"
    assert fit.neg2_log_lik == pytest.approx(60 * (np.log(2 * np.pi * variance) + 1), abs=0.02)


def test_an_edited_curve_gives_the_fit_ages_residuals_and_figure(rng, short):
    points = points_on(logistic, rng)
    best = optimize.curve_fit(logistic, points.age, points.length, (80, 0.5))[0]
    with edited_programs({"von_bertalanffy": LOGISTIC}):
        found = growth.RecommendedCurve(fitted(points))
        estimates, model = found.estimates.estimate, found.model
        ages, lengths = at_age.fitted_curves(points, found.fit).axes[0].lines[0].get_data()
        posterior = growth.sample_growth(model, short)
        age_at_40 = growth.ages_at_lengths(model, posterior, [40]).estimate.item()
        residuals = growth.standardised_residuals(model, posterior)
    assert estimates[["asymptote", "rate"]].tolist() == pytest.approx(best, rel=1e-5)
    assert estimates["length_at_age_5"] == pytest.approx(logistic(5, *best), rel=1e-5)
    assert "t0" not in estimates
    assert lengths == pytest.approx(logistic(ages, *best), rel=1e-5)
    assert logistic(age_at_40, *best) == pytest.approx(40, abs=0.2)
    asymptote, rate, sd = (posterior[name][0] for name in ("asymptote", "rate", "sd_intercept"))
    assert residuals[0] == pytest.approx(
        (points.length - logistic(points.age, asymptote, rate)) / sd
    )
    curve, curve_ages = posterior["fitted_curve"][0], posterior["fitted_curve_age"][0]
    assert curve == pytest.approx(logistic(curve_ages, asymptote, rate))


def test_an_added_parameter_is_estimated_and_counted(rng, short):
    points = points_on(weibull, rng, shape=1.6)
    best = optimize.curve_fit(weibull, points.age, points.length, (80, 0.2, 1.6))[0]
    with edited_programs({"von_bertalanffy": WEIBULL}):
        curves = fitted(points)
        model, found = curves.chosen.model, curves.chosen.estimates()
        posterior = growth.posterior_estimates(model, growth.sample_growth(model, short))
        assert curves.selection.parameters.item() == 4
    assert found.estimate[["asymptote", "rate", "shape"]].tolist() == pytest.approx(best, rel=1e-4)
    assert posterior.loc["shape", "se"] == pytest.approx(found.se["shape"], rel=0.3)


def test_an_edited_ode_is_fitted_with_no_twin(rng):
    truth = growth.Curve(rate=1, asymptote=20, start=5, speed=12, transition=60, softness=-8)
    points = points_on(truth.lengths, rng)
    before = fitted(points, "indeterminate_gompertz").chosen
    speed = before.estimates().estimate["speed"]
    doubled = {"dK_dt = speed *": "dK_dt = 2 * speed *"}
    with edited_programs({"indeterminate_gompertz": doubled}), ledger.set_aside():
        ledger.clear()
        after = fitted(points, "indeterminate_gompertz").chosen
        assert after.estimates().estimate["speed"] == pytest.approx(speed / 2, rel=1e-3)
        assert "tuned/growth" not in {entry["program"] for entry in ledger.entries()}
    assert after.neg2_log_lik == pytest.approx(before.neg2_log_lik, abs=1e-3)


def test_the_quality_on_a_fixed_curve_follows_the_program():
    curve = growth.Curve(rate=1, asymptote=20, start=5, speed=12, transition=60, softness=-8)
    ages = np.linspace(2, 20, 15)
    points = pd.DataFrame({"age": ages, "length": replace(curve, quality=0.6).lengths(ages)})
    assert quality_on_a_fixed_curve(points, curve, 0, 1).estimate["straight"] == pytest.approx(
        0.6, abs=1e-3
    )
    doubled = {"h[g] * rate, h[g] * speed": "2 * h[g] * rate, 2 * h[g] * speed"}
    with edited_programs({"indeterminate_gompertz": doubled}):
        found = quality_on_a_fixed_curve(points, curve, 0, 1)
    assert found.estimate["straight"] == pytest.approx(0.3, abs=1e-3)


def test_other_priors_reweight_by_the_edited_ones(rng, short):
    prior = {ASYMPTOTES_PRIOR: "asymptote ~ normal(77, width);"}
    with edited_programs({"von_bertalanffy": prior}):
        model = fitted(points_on(weibull, rng)).chosen.model
        fit = growth.sample_growth(model, replace(short, draws=500))
        narrower = growth.with_other_priors(model, fit, 0.8)["asymptote"].mean()
    draws = fit["asymptote"]
    weights = stats.norm.pdf(draws, 77, 0.8) / stats.norm.pdf(draws, 77, 1)
    shift = np.average(draws, weights=weights) - draws.mean()
    assert narrower - draws.mean() == pytest.approx(shift, rel=0.25)


@pytest.mark.parametrize(
    ("edit", "error", "message"),
    [
        ({"rate ~ lognormal": "rate ~ lognormel"}, ProgramError, "von_bertalanffy.stan', line"),
        ({"sd_intercept": "b0"}, InputError, "no longer declares the parameter 'sd_intercept'"),
        ({"fitted_sd": "spread"}, InputError, "no variable 'fitted_sd'"),
        (
            {"  real<lower=0> rate; ": "  real<lower=0> rate; real<lower=0> idle;"},
            InputError,
            "'idle' must be a `real`, and have a prior",
        ),
    ],
)
def test_a_mistaken_edit_is_named(edit, error, message, rng):
    with edited_programs({"von_bertalanffy": edit}), pytest.raises(error, match=message):
        growth.RecommendedCurve(fitted(points_on(weibull, rng))).answer()


def test_an_edited_prior_moves_the_answer_from_remeasurements_and_its_prior_figure(rng, short):
    prior = {"rate ~ lognormal(log(0.15), 1.25 * width);": "rate ~ normal(0.25, 0.0005);"}
    with edited_programs({"remeasurements": prior}):
        fit = growth.fit_remeasurements(rows := remeasured(rng), short)
        allowed = fit.prior_growth(1)
    middles = rows.groupby("animal").length.agg(lambda each: each.iloc[[0, -1]].mean())
    assert fit.answer().estimate < 95
    assert (allowed[:, 0] - allowed[:, -1]) / np.ptp(middles) == pytest.approx(0.25, abs=0.003)


def test_an_edited_curve_of_remeasurements_gives_the_growth_and_the_residuals(rng, short):
    rows = remeasured(rng)
    with edited_programs({"remeasurements": {"exp(-rate * t)": "exp(-2 * rate * t)"}}):
        fit = growth.fit_remeasurements(rows, short)
        assert fit.residuals.residual.std() == pytest.approx(1, abs=0.3)
    shortest = rows.groupby("animal").length.agg(lambda each: each.iloc[[0, -1]].mean()).min()
    assert fit.estimates.estimate["rate"] == pytest.approx(0.075, rel=0.1)
    assert fit.posterior["fitted_growth"][:, 0].mean() == pytest.approx(
        0.15 * (100 - shortest), rel=0.1
    )


def test_a_mistake_in_the_remeasurements_program_is_not_taken_for_a_bad_start(rng, short):
    with (
        edited_programs({"remeasurements": {"uniform(0, 1);": "uniform(0, 1)"}}),
        pytest.raises(ProgramError, match=r"remeasurements\.stan', line"),
    ):
        growth.fit_remeasurements(remeasured(rng), short)


def torn(fit):
    """The fit with a second chain that is far from the first."""
    draws = {name: np.concatenate([each, each]) for name, each in fit.draws.items()}
    draws["rate"][1] *= 2
    return replace(fit, draws=draws)


def test_chains_that_disagree_flag_the_answer_and_its_rows(rng, short, monkeypatch):
    fit = growth.fit_remeasurements(remeasured(rng), short)
    fit = replace(fit, posterior=torn(fit.posterior))
    answer = fit.answer()
    assert (answer.quantity, answer.flag) == ("asymptote", CHAINS_DISAGREE)
    assert "Try another seed" in answer.caution
    assert set(growth.all_estimates(None, fit, None).flag) == {CHAINS_DISAGREE}

    with edited_programs({"von_bertalanffy": {ASYMPTOTES_PRIOR: "asymptote ~ normal(80, 1);"}}):
        monkeypatch.setattr(Diagnostics, "chains_disagree", True)
        found = growth.RecommendedCurve(fitted(points_on(weibull, rng)))
        assert {found.answer().flag, *found.estimates.flag} == {CHAINS_DISAGREE}
        monkeypatch.undo()

    model = fitted(points_on(weibull, rng)).chosen.model
    posterior = torn(growth.sample_growth(model, short))
    assert set(growth.posterior_estimates(model, posterior).flag) == {CHAINS_DISAGREE}
    assert set(growth.ages_at_lengths(model, posterior, [40]).flag) == {CHAINS_DISAGREE}
