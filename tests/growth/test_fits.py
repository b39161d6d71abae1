from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from turtle_demography import AnalysisWarning, InputError, growth
from turtle_demography.growth import Curve, GrowthModel, fit_growth
from turtle_demography.growth.reading import read_remeasurements

TRUTH = Curve(rate=3.5, asymptote=20, start=6, speed=30, transition=105, softness=-15)
HABITATS = {
    "captive": {"points": 60, "youngest": 0.02, "oldest": 3, "quality": 1},
    "wild": {"points": 60, "youngest": 1, "oldest": 40, "quality": 0.4},
}


def plain_points(rng, youngest=1, oldest=20):
    ages = np.linspace(youngest, oldest, 50)
    return pd.DataFrame(
        {"age": ages, "length": rng.normal(80 * (1 - np.exp(-0.2 * (ages - 0.5))), 2)}
    )


def test_von_bertalanffy_agrees_with_fishmethods_on_kimuras_females(outside, engine):
    points = pd.read_csv(outside / "peers" / "Kimura.csv").query("sex == 'F'")
    found = (
        fit_growth(GrowthModel(points, "von_bertalanffy", error="constant"), engine=engine)
        .estimates()
        .estimate
    )
    assert found["asymptote"] == pytest.approx(61.23, abs=0.005)
    assert (found["rate"], found["t0"]) == pytest.approx((0.2963, -0.0573), abs=5e-5)


def test_fabens_agrees_with_fsa(outside):
    fit = growth.fabens(read_remeasurements(outside / "peers" / "GrowthData3.csv"))
    assert fit.values == pytest.approx([446.3108, 0.309166], rel=5e-6)


def test_the_indeterminate_model_recovers_its_parameters_and_wins(rng, engine):
    points = growth.simulate_lengths_at_age(TRUTH, 0.03, 0.1, HABITATS, rng)
    fits = [
        fit_growth(GrowthModel(points, name, "one", start=6), engine=engine)
        for name in growth.MODELS[:3]
    ]
    table = fits[1].estimates()
    truth = (
        pd.Series(vars(TRUTH) | {"quality[wild]": 0.4, "sd_slope": 0.03})
        .reindex(table.index)
        .dropna()
    )
    assert ((table.estimate - truth).abs() / table.se < 3.5)[truth.index].all()
    assert growth.compare_growth(fits).weight[1] > 0.999
    assert fits[1].solver_error() < 0.1


def test_the_likelihood_combines_a_points_own_sd(rng, engine):
    points = plain_points(rng).assign(sd=np.resize([np.nan, 0.5, 1.5], 50))
    fit = fit_growth(GrowthModel(points, "von_bertalanffy"), engine=engine)
    v = fit.model.values(fit.coefficients)
    mean = v["asymptote"] + (v["start"] - v["asymptote"]) * np.exp(-v["rate"] * points.age)
    sd = np.hypot(v["sd_slope"] * mean + v["sd_intercept"], points.sd.fillna(0))
    assert fit.neg2_log_lik == pytest.approx(
        -2 * stats.norm.logpdf(points.length, mean, sd).sum(), abs=0.01
    )


def test_units_do_not_matter_and_a_curve_may_start_below_zero(rng, engine):
    points = plain_points(rng)
    model = GrowthModel(points, "von_bertalanffy", error="constant")
    years = fit_growth(model, engine=engine).estimates().estimate
    days = (
        fit_growth(replace(model, points=points * [365, 1000]), engine=engine).estimates().estimate
    )
    assert years["start"] < 0
    assert (days["rate"] * 365, days["asymptote"] / 1000) == pytest.approx(
        (years["rate"], years["asymptote"]), rel=1e-5
    )


def test_the_posterior_agrees_with_maximum_likelihood(rng, sampler):
    model = GrowthModel(plain_points(rng), "von_bertalanffy", error="constant")
    fit = growth.sample_growth(model, sampler)
    posterior, maximum = growth.posterior_estimates(model, fit), fit_growth(model).estimates()
    assert fit.diagnostics.passed
    assert ((posterior.estimate - maximum.estimate).abs() / maximum.se < 0.6)[posterior.index].all()
    assert growth.residual_run_check(model, fit, rng) > 0.01


def test_the_wrong_curve_fails_the_predictive_check(rng, sampler):
    model = GrowthModel(
        growth.simulate_lengths_at_age(TRUTH, 0.01, 0.1, {"w": HABITATS["wild"]}, rng), "gompertz"
    )
    assert (
        growth.residual_run_check(
            model, growth.sample_growth(model, replace(sampler, draws=200)), rng
        )
        < 0.01
    )


def test_a_narrow_range_of_ages_gives_a_diagnosis_and_no_number(rng, engine):
    ages = np.linspace(1, 2, 30)
    points = pd.DataFrame({"age": ages, "length": rng.normal(10 * ages, 1)})
    fit = fit_growth(GrowthModel(points, "von_bertalanffy", error="constant"), engine=engine)
    with pytest.warns(AnalysisWarning, match="do not identify.*rate"):
        growth.warn_if_unreliable(fit)
    assert np.isnan(fit.estimates().estimate["rate"])


@pytest.mark.parametrize(
    ("ages", "lengths", "cause"),
    [
        ([1, 2] * 5, range(10), "2 distinct ages"),
        ([1, 2, 3, 4], [1, 2, 3, 4], "4 points"),
        (range(10), range(20, 10, -1), "does not increase"),
    ],
)
def test_sparse_data_say_why(ages, lengths, cause):
    with pytest.raises(InputError, match=cause):
        fit_growth(GrowthModel(pd.DataFrame({"age": ages, "length": lengths}), "gompertz"))


@pytest.mark.parametrize(
    ("rate", "decay", "winner"),
    [(0, 0, "zero"), (0.5, 0, "constant"), (0.5, 0.08, "exponential_decay")],
)
def test_the_true_model_of_annual_growth_has_support(rng, rate, decay, winner):
    design = {
        "animals": 400,
        "mean_length": 160,
        "length_sd": 8,
        "growth": rate,
        "decay": decay,
        "growth_sd": 0.4,
    }
    table = growth.compare_least_squares(
        growth.fit_annual_growth(growth.simulate_pairs(design, rng))
    ).set_index("model")
    assert table.delta[winner] < 2
    assert (table.delta[table.parameters < table.parameters[winner]] > 10).all()


def test_only_first_and_last_measurements_count():
    dates = pd.to_datetime(["2004-01-01", "2000-01-01", "2002-01-01", "2001-01-01"])
    rows = pd.DataFrame({"animal": [*"aaab"], "date": dates, "length": [152, 150, 170, 140]})
    assert growth.annual_growth(growth.first_and_last(rows)).to_dict() == {"a": 0.5}


def test_the_bic_weight_from_summaries_equals_that_from_the_lengths(rng):
    groups = rng.normal(150, 8, 60), rng.normal(154, 7, 40)
    bic = [
        sum(-2 * stats.norm.logpdf(g, g.mean(), g.std()).sum() + 2 * np.log(100) for g in split)
        for split in ([np.concatenate(groups)], groups)
    ]
    weight = growth.one_group_weight(
        [60, 40], [g.mean() for g in groups], [g.std(ddof=1) for g in groups]
    )
    assert weight == pytest.approx(1 / (1 + np.exp((bic[0] - bic[1]) / 2)))
    assert growth.curved_from_straight(150) == pytest.approx(158.1216)
