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


def test_thinning_keeps_every_second_draw_and_every_divergence(write, sampler):
    model = load_model(write(FUNNEL, "funnel.stan"), {}, sampler.engine)
    one_chain = replace(sampler, chains=1)
    whole, thinned = model.sample(one_chain.longer(2)), model.sample(one_chain, thin=2)
    assert np.array_equal(thinned["v"], whole["v"][::2])
    diverged = whole.sample_stats["diverging"].reshape(-1, 2)
    assert (diverged[:, 1] & ~diverged[:, 0]).any()
    assert np.array_equal(thinned.sample_stats["diverging"][0], diverged.any(axis=1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "file", "parameters", "quantity"),
    [
        ("catch_curve", "simulated_ages.csv", {}, "survival_stan_one_rate"),
        ("nesting_females", "simulated_patrols.csv", {}, "survival"),
        ("length_survival", "simulated_lengths.csv", {"borrow_growth": True}, "survival"),
        ("growth", "simulated_lengths_at_age.csv", {"models": "gompertz"}, "asymptote"),
    ],
)
def test_estimates_from_chains_that_disagree_are_flagged(
    method, file, parameters, quantity, monkeypatch
):
    monkeypatch.setattr(Diagnostics, "chains_disagree", True)
    result = getattr(methods, method)(DATA / "examples" / method / file, quick=True, **parameters)
    assert result.estimates.flag[quantity] == "chains disagree"
    assert ("chains disagree" in result.headline) == (method != "catch_curve")
