"""Summaries of draws, against the scatter of many independent runs."""

import numpy as np
import pytest
from scipy import signal

from turtle_demography.inference import summarise


@pytest.mark.parametrize(
    ("shape", "draws", "autocorrelation"),
    [(np.asarray, 4000, 0), (np.asarray, 1000, 0.7), (lambda z: np.exp(0.3 * z), 2000, 0.3)],
    ids=["normal", "autocorrelated", "skewed"],
)
def test_the_errors_of_an_hdis_ends_are_their_scatter_from_run_to_run(
    shape, draws, autocorrelation
):
    noise = np.random.default_rng(1).normal(size=(4, draws, 120))
    chains = signal.lfilter([1], [1, -autocorrelation], noise, axis=1)
    runs = summarise({"x": shape(chains)})
    for end in ("lower", "upper"):
        assert 0.85 < runs[f"mcse_{end}"].mean() / runs[end].std() < 1.45


def test_few_draws_and_draws_at_a_bound_have_finite_errors():
    rng = np.random.default_rng(1)
    for draws in (rng.normal(size=(2, 20)), rng.exponential(size=(4, 1000)) ** 3):
        errors = summarise({"x": draws}).filter(like="mcse")
        assert (errors >= 0).all(axis=None)
