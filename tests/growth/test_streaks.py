"""The rival curves of Chevallier et al., with autocorrelated errors, against SciPy alone."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, optimize, signal, stats

from turtle_demography import growth
from turtle_demography.papers.chevallier2020 import rival_curves

CAPTIVE_AGES, WILD_AGES = np.linspace(0.1, 4, 120), np.linspace(5, 20, 40)
AGES = np.concatenate([CAPTIVE_AGES, WILD_AGES])


def curve(asymptote, rate):
    return asymptote - (asymptote - 6) * np.exp(-rate * AGES)


def fitted(correlation, rng):
    noise = np.sqrt(1 - correlation**2) * rng.normal(size=CAPTIVE_AGES.size)
    errors = [*signal.lfilter([1], [1, -correlation], noise), *rng.normal(0, 3, WILD_AGES.size)]
    habitat = np.where(AGES < 5, "captive", "wild")
    points = pd.DataFrame({"age": AGES, "length": curve(140, 0.3) + errors, "habitat": habitat})
    shuffled = points.sample(frac=1, random_state=1)  # neighbours are by age, and not by row
    model = growth.GrowthModel(shuffled, "von_bertalanffy", error="constant", start=6)
    return points.length, rival_curves([growth.fit_growth(model)], in_series="captive").iloc[0]


def test_the_aic_with_streaks_is_that_of_a_multivariate_normal(rng):
    lengths, found = fitted(0.7, rng)

    def deviance(values):
        asymptote, rate, sd, r, ratio = values
        series = linalg.toeplitz(r ** np.arange(CAPTIVE_AGES.size))
        covariance = sd**2 * linalg.block_diag(series, ratio**2 * np.eye(WILD_AGES.size))
        return -2 * stats.multivariate_normal.logpdf(lengths, curve(asymptote, rate), covariance)

    bounds = [(130, 150), (0.2, 0.4), (0.3, 3), (0, 0.95), (1, 9)]
    best = optimize.minimize(deviance, [140, 0.3, 1, 0.7, 3], bounds=bounds, method="SLSQP")
    assert found.aic_with_streaks == pytest.approx(best.fun + 2 * 5, abs=0.02)
    assert [found.r, found.scatter_ratio] == pytest.approx(best.x[3:], rel=0.02)


def test_means_that_only_scatter_less_are_not_taken_for_streaks(rng):
    _, found = fitted(0, rng)
    assert abs(found.r) < 0.25
    assert found.scatter_ratio == pytest.approx(3, rel=0.35)
