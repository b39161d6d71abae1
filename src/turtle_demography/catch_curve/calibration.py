"""Calibration of the catch curves by age, with priors narrow enough to give a catch."""

from functools import partial
from typing import Any

import numpy as np

from turtle_demography.catch_curve.age_model import program_and_data, sample_ages
from turtle_demography.inference import Fit, Sampler
from turtle_demography.inference.programs import edited_programs


def replicate(
    rng: np.random.Generator, sampler: Sampler, likelihood: str, pivot_age: float | str | None
) -> tuple[dict[str, Any], Fit]:
    age = np.arange(12.0)
    mortality, leaving = np.abs(rng.normal(0, 0.25, 2))
    mean = rng.lognormal(np.log(300), 0.5) * np.exp(-mortality * age)
    truth: dict[str, Any] = {"survival": np.exp(-mortality)}
    if pivot_age == "estimate":
        truth["pivot_age"] = rng.uniform(1, 10)
    if pivot_age is not None:
        mean *= np.exp(-leaving * np.maximum(age - truth.get("pivot_age", pivot_age), 0))
        truth["emigration"] = 1 - np.exp(-leaving)
    if likelihood == "negative_binomial":
        dispersion = rng.gamma(2, 1 / 5)
        mean *= rng.gamma(dispersion**-2, dispersion**2, age.size)
        truth["dispersion"] = [dispersion]
    program, data = program_and_data(age, rng.poisson(mean), likelihood, pivot_age)
    with edited_programs({program: {"log(max(count)), 2": "log(300), 0.5"}}):
        return truth, sample_ages(program, data | {"prior_scale": 0.25}, sampler)


CASES = {
    "ages_poisson": partial(replicate, likelihood="poisson", pivot_age=5.0),
    "ages_pivot": partial(replicate, likelihood="negative_binomial", pivot_age="estimate"),
    "ages_one_rate": partial(replicate, likelihood="negative_binomial", pivot_age=None),
    "ages_one_rate_poisson": partial(replicate, likelihood="poisson", pivot_age=None),
    "ages_given_pivot": partial(replicate, likelihood="negative_binomial", pivot_age=5.0),
    "ages_pivot_poisson": partial(replicate, likelihood="poisson", pivot_age="estimate"),
}
