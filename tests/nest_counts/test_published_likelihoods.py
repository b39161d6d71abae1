"""The likelihoods that phenology and MARSS print, from their own models and our reading."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from turtle_demography.inference import load_model, maximise_likelihood
from turtle_demography.nest_counts.reading import read_nest_counts

HALF_COSINES = """
data { int N; vector[N] day; array[N] int count; }
parameters { vector[7] theta; }
transformed parameters {
  real peak = 100 * theta[1];
  vector[6] positive = exp(theta[2:]);  // rise, fall, height, before, after, size
}
model {
  for (n in 1:N) {
    real before = fmin(fmax(peak - day[n], 0) / positive[1], 1);
    real after = fmin(fmax(day[n] - peak, 0) / positive[2], 1);
    real expected = positive[3] - (positive[3] - positive[4]) * (1 - cos(pi() * before)) / 2
                                - (positive[3] - positive[5]) * (1 - cos(pi() * after)) / 2;
    target += neg_binomial_2_lpmf(count[n] | expected, positive[6]);
  }
}
"""
RANDOM_WALK = """
data { int N; vector[N] time; matrix[N, N] shared_steps; array[N] int site; vector[N] y; }
parameters { vector[8] theta; }  // start, drift, the logs of two variances, and four offsets
model {
  vector[5] offset_of = append_row(0, theta[5:8]);
  target += multi_normal_lpdf(y | theta[1] + theta[2] * time + offset_of[site],
                              add_diag(exp(theta[3]) * shared_steps, exp(theta[4])));
}
"""


def test_the_season_of_guiana_agrees_with_phenology(outside, write):
    surveys = read_nest_counts(outside / "counts/guiana_2001.csv").surveys
    data = {"N": 365, "day": surveys.date.dt.day_of_year, "count": surveys["count"]}
    model = load_model(write(HALF_COSINES, "half_cosines.stan"), data, "stanli")
    found = maximise_likelihood(model, [np.array([1.8, *np.log([80, 80, 25, 0.5, 0.5, 2])])])
    assert -found.log_likelihood == pytest.approx(666.42906, abs=1e-3)
    assert 100 * found.estimate[0] == pytest.approx(175.356, abs=0.05)
    printed = [95.832, 62.464, 33.071, 0.2177, 0.4244, 3.5823]
    assert np.exp(found.estimate[1:]) == pytest.approx(printed, rel=0.005)


def test_the_harbour_seals_agree_with_marss(outside, write):
    logs = pd.read_csv(outside / "counts/harbour_seals_log.csv", index_col="Year")
    surveys = read_nest_counts(np.exp(logs).reset_index()).surveys
    time = surveys.year.to_numpy() - 1977
    data = {"N": time.size, "time": time, "shared_steps": np.minimum.outer(time, time)}
    data |= {"site": 1 + logs.columns.get_indexer(surveys.beach), "y": np.log(surveys["count"])}
    model = load_model(write(RANDOM_WALK, "random_walk.stan"), data, "stanli")
    # MARSS's EM algorithm stops a little short of the maximum, in the offsets as in the rest.
    printed = [6.39199, 0.04759, *np.log([0.00429, 0.04523])]
    at_printed = optimize.minimize(
        lambda offsets: -model.log_density({"theta": [*printed, *offsets]})[0], np.zeros(4)
    )
    assert -at_printed.fun == pytest.approx(3.593276, abs=1e-3)
    found = maximise_likelihood(model, [np.array([6, 0, -4, -3, 0, 0, 0, 0.0])])
    assert 0 < found.log_likelihood - 3.593276 < 0.01
    assert found.estimate == pytest.approx([*printed, *at_printed.x], abs=0.05)
