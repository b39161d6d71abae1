"""Chains that disagree are started again, and if they still do, the answer says so."""

from dataclasses import replace

import numpy as np
import pytest

from turtle_demography import methods
from turtle_demography.inference import Answer, load_model
from turtle_demography.inference.diagnostics import Diagnostics
from turtle_demography.resources import DATA

TWO_PEAKS = """
data { real share; }
parameters { real x; }
model { target += log_mix(share, normal_lpdf(x | -20, 1), normal_lpdf(x | 20, 1)); }
"""
FUNNEL = """
parameters { real v; vector[4] x; }
model { v ~ normal(0, 3); x ~ normal(0, exp(v / 2)); }
"""
UNEQUAL_SCALES = """
parameters { real<lower=0> x; real y; }
model { x ~ gamma(4, 2); y ~ normal(x, 30); }
"""
ON_BOTH_SIDES = [{"x": x} for x in (-20, 20, 20, 20)]


def test_a_chain_on_a_peak_with_no_real_share_is_started_again_on_the_other(write, sampler):
    model = load_model(write(TWO_PEAKS, "peaks.stan"), {"share": 1e-20}, sampler.engine)
    fit = model.sample(sampler, inits=ON_BOTH_SIDES)
    assert "R-hat" in fit.settings["repeated_because"][0]
    assert fit.diagnostics.passed
    assert (fit.flag, fit["x"].mean()) == ("", pytest.approx(20, abs=0.2))


def test_two_real_peaks_are_not_hidden_by_the_second_start(write, sampler):
    model = load_model(write(TWO_PEAKS, "peaks.stan"), {"share": 0.4}, sampler.engine)
    fit = model.sample(sampler, inits=ON_BOTH_SIDES)
    assert len(fit.settings["repeated_because"]) == 1
    answer = Answer("x", "The peak", 0, 1, -2, 2, "It is the only one.").flagged(fit.flag)
    assert answer.flag == "chains disagree"
    assert "Try another seed" in answer.caution


def test_chains_that_disagree_outrank_an_answers_own_flag_and_are_said_once():
    bound = Answer("x", "A lower bound on x", 0, 1, -2, 2, "", caution="Why.", flag="lower bound")
    assert bound.flagged("") == bound
    answer = bound.flagged("chains disagree").flagged("chains disagree")
    assert answer.flag == "chains disagree"
    assert answer.caution.count("Try another seed") == 1
    assert answer.caution.endswith("Why.")


def test_thinning_keeps_every_second_draw_and_every_divergence(write, sampler):
    model = load_model(write(FUNNEL, "funnel.stan"), {}, sampler.engine)
    one_chain = replace(sampler, chains=1)
    whole, thinned = model.sample(one_chain.longer(2)), model.sample(one_chain, thin=2)
    assert np.array_equal(thinned["v"], whole["v"][::2])
    diverged = whole.sample_stats["diverging"].reshape(-1, 2)
    assert (diverged[:, 1] & ~diverged[:, 0]).any()
    assert np.array_equal(thinned.sample_stats["diverging"][0], diverged.any(axis=1))


@pytest.mark.parametrize("metric", ["diag_e", "dense_e"])
def test_thinned_chains_share_a_step_size_and_sample_the_right_posterior(write, sampler, metric):
    model = load_model(write(UNEQUAL_SCALES, "scales.stan"), {}, sampler.engine)
    fit = model.sample(sampler, thin=2, metric=metric)
    assert np.unique(fit.sample_stats["step_size"]).size == 1
    assert fit.sample_stats["n_steps"].mean() < 10  # an unadapted metric takes many more
    assert np.unique(fit.draws["x"][:, -1]).size == sampler.chains
    assert (fit["x"].mean(), fit["x"].std()) == pytest.approx((2, 1), abs=0.07)
    assert fit["y"].std() == pytest.approx(np.hypot(30, 1), rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "file", "parameters", "quantity"),
    [
        ("catch_curve", "simulated_ages.csv", {}, "survival_stan_one_rate"),
        ("nesting_females", "simulated_patrols.csv", {}, "survival"),
        ("length_survival", "simulated_lengths.csv", {"borrow_growth": True}, "survival"),
        ("growth", "simulated_pairs.csv", {}, "asymptote"),
    ],
)
def test_estimates_from_chains_that_disagree_are_flagged(
    method, file, parameters, quantity, monkeypatch
):
    monkeypatch.setattr(Diagnostics, "chains_disagree", True)
    result = getattr(methods, method)(DATA / "examples" / method / file, quick=True, **parameters)
    assert result.estimates.flag[quantity] == "chains disagree"
    assert ("chains disagree" in result.headline) == (method != "catch_curve")
