"""Calibration of stan/catch_curve.stan."""

from functools import partial
from typing import Any

import numpy as np

from turtle_demography.catch_curve.age_model import age_model_data, sample_age_model
from turtle_demography.inference import Fit, Sampler


def replicate(
    rng: np.random.Generator, sampler: Sampler, likelihood: str, pivot_age: float | str
) -> tuple[dict[str, Any], Fit]:
    age = np.arange(12.0)
    data = age_model_data(age, np.full(age.size, 300.0), likelihood, pivot_age)
    data |= {"log_first_scale": 0.5, "rate_scale": 0.25}
    mortality, leaving = np.abs(rng.normal(0, data["rate_scale"], 2))
    pivot = rng.uniform(*data["pivot_range"])
    first = rng.lognormal(data["log_first_centre"], data["log_first_scale"])
    mean = first * np.exp(-mortality * age) * np.exp(-leaving * np.maximum(age - pivot, 0))
    truth: dict[str, Any] = {"survival": np.exp(-mortality), "emigration": 1 - np.exp(-leaving)}
    if likelihood == "negative_binomial":
        dispersion = rng.gamma(2, 1 / 5)
        mean *= rng.gamma(dispersion**-2, dispersion**2, age.size)
        truth |= {"pivot_age": pivot, "dispersion": [dispersion]}
    return truth, sample_age_model(data | {"count": rng.poisson(mean)}, sampler)


CASES = {
    "ages_poisson": partial(replicate, likelihood="poisson", pivot_age=5.0),
    "ages_pivot": partial(replicate, likelihood="negative_binomial", pivot_age="estimate"),
}
