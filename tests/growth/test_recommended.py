import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from turtle_demography import AnalysisWarning, growth, readers
from turtle_demography.growth.posterior import MOST_CHECKED
from turtle_demography.growth.reading import read_lengths_at_age


def von_bertalanffy(age, asymptote=85, rate=0.3, start=35):
    return asymptote - (asymptote - start) * np.exp(-rate * age)


def points_at(ages, rng, sd=2.0):
    return pd.DataFrame({"age": ages, "length": rng.normal(von_bertalanffy(ages), sd)})


def recommended(points, *arguments, **options):
    return growth.RecommendedCurve(growth.fit_curves(points, *arguments, **options))


def test_many_hatchlings_do_not_flatten_the_curve(cases):
    found = recommended(read_lengths_at_age(cases / "growth" / "flat_curve.csv"))
    assert found.curves.chosen.neg2_log_lik == pytest.approx(125.39, abs=0.005)
    assert found.answer().estimate == pytest.approx(82.83, abs=0.005)
    assert found.estimates.estimate["rate"] == pytest.approx(0.3143, abs=5e-5)


@pytest.mark.slow
def test_no_fit_is_worse_than_least_squares_in_forty_samples_with_hatchlings(rng):
    for _ in range(40):
        points = points_at(np.append(np.zeros(rng.integers(0, 30)), np.repeat(range(7), 4)), rng)
        best = optimize.curve_fit(von_bertalanffy, points.age, points.length, (85, 0.3, 35))[0]
        variance = np.mean((points.length - von_bertalanffy(points.age, *best)) ** 2)
        fit = growth.fit_growth(growth.GrowthModel(points, "von_bertalanffy"))
        assert fit.neg2_log_lik < len(points) * (np.log(2 * np.pi * variance) + 1) + 0.01


@pytest.mark.slow
def test_no_model_ends_worse_than_one_nested_in_it(rng):
    points = points_at(np.tile(np.repeat(np.arange(7.0), 2), 3), rng)
    curves = growth.fit_curves(points.assign(habitat=np.repeat([*"abc"], 14)))
    fitted = curves.selection.set_index(["model", "habitat"]).neg2_log_lik
    pairs = [(f.model, m) for f in curves.fits for m in f.model.nested() if m.error == "linear"]
    assert len(pairs) == 14
    for model, simpler in pairs:
        assert fitted[model.name, model.habitat] < fitted[simpler.name, simpler.habitat] + 0.02


def test_an_indeterminate_curve_answers_with_a_length_at_an_age(rng):
    truth = growth.Curve(rate=3.5, asymptote=20, start=6, speed=30, transition=105, softness=-15)
    design = {"wild": {"points": 120, "youngest": 0.02, "oldest": 21, "quality": 1}}
    found = recommended(growth.simulate_lengths_at_age(truth, 0.02, 0.1, design, rng))
    answer = found.answer()
    assert answer.quantity == "length_at_age_20"
    assert abs(answer.estimate - truth.lengths([20])[0]) < 3 * answer.se < 5
    assert "asymptote" not in found.estimates.index


def test_young_animals_alone_give_no_asymptote_as_the_answer(rng):
    assert recommended(points_at(np.linspace(0, 1, 40), rng)).answer().quantity == "length_at_age_1"


def test_copies_of_an_animals_points_do_not_narrow_the_interval(rng):
    points = points_at(np.linspace(0, 15, 60), rng).assign(animal=range(60))
    copied = recommended(
        pd.concat([points] * 5, ignore_index=True), "von_bertalanffy", error="constant"
    )
    # White's sandwich for least squares on the points as they were, each once.
    best = optimize.curve_fit(von_bertalanffy, points.age, points.length, (85, 0.3, 35))[0]
    slopes = optimize.approx_fprime(best, lambda p: von_bertalanffy(points.age, *p))
    influence = np.linalg.pinv(slopes)[0] * (points.length - von_bertalanffy(points.age, *best))
    assert copied.answer().se == pytest.approx(np.linalg.norm(influence), rel=0.03)


def test_misfit_is_warned_of_and_a_good_fit_is_not(rng):
    points = points_at(np.linspace(0, 15, 80), rng)
    with warnings.catch_warnings(action="error"):
        recommended(points, "von_bertalanffy").warn_of_misfit()
    wavy = points.assign(length=points.length + 4 * np.sin(2 * points.age))
    with pytest.warns(AnalysisWarning, match="streaks"):
        recommended(wavy, "von_bertalanffy").warn_of_misfit()
    points.loc[50, "length"] -= 20
    with pytest.warns(AnalysisWarning, match=r"far from the curve \(rows 50\)"):
        recommended(points, "von_bertalanffy").warn_of_misfit()


def test_two_sexes_have_their_own_curves(cases, sampler):
    fits = {}
    for sex, right in {"F": (100.472, 0.23829), "M": (75.211, 0.24037)}.items():
        options = readers.ReadOptions(by="sex", level=sex)
        points = read_lengths_at_age(cases / "growth" / "two_sexes.csv", options)
        fits[sex] = growth.fit_curves(points, "von_bertalanffy", error="constant")
        found = growth.RecommendedCurve(fits[sex]).estimates.estimate
        assert (found["asymptote"], found["rate"]) == pytest.approx(right, rel=3e-5)
    assert growth.shared_or_separate(fits, sampler).weight["separate"].sum() > 0.999
    same = growth.shared_or_separate({"one": fits["F"], "other": fits["F"]}, sampler)
    assert same.index[0] == ("shared", "von_bertalanffy")


def test_a_large_sample_keeps_pointwise_draws_of_only_some_points(rng, sampler):
    model = growth.GrowthModel(
        points_at(rng.uniform(0, 15, 1200), rng), "von_bertalanffy", error="constant"
    )
    fit = growth.sample_growth(model, replace(sampler, chains=1, warmup=100, draws=25))
    assert fit["log_lik"].shape == (50, MOST_CHECKED)
    assert fit.sample_stats["n_steps"].mean() < 12  # the metric came from the curvature at the mode
    assert growth.standardised_residuals(model, fit).std() == pytest.approx(1, abs=0.08)
