"""The data and sampler of catch_curve.stan as it was released, with switches."""

from typing import Any

import numpy as np

from turtle_demography.arrays import Floats
from turtle_demography.catch_curve.age_model import program_and_data
from turtle_demography.inference import Fit, Sampler, load_model


def age_model_data(
    age: Floats, count: Floats, likelihood: str, pivot_age: float | str | None
) -> dict[str, Any]:
    program_and_data(age, count, likelihood, pivot_age)  # it refuses what the release refused
    if pivot_age is None or isinstance(pivot_age, str):
        pivot_range = age[[-1, -1]] if pivot_age is None else age[[1, -2]]
    else:
        pivot_range = np.full(2, float(pivot_age))
    return {
        "N": age.size,
        "age": age,
        "count": count.astype(int),
        "emigrates": int(pivot_age is not None),
        "pivot_range": pivot_range,
        "overdispersed": int(likelihood == "negative_binomial"),
        "log_first_centre": float(np.log(count.max())),
        "log_first_scale": 2.0,
        "rate_scale": 1.0,
        "prior_only": 0,
    }


def sample_age_model(data: dict[str, Any], sampler: Sampler) -> Fit:
    model = load_model("catch_curve", data, sampler.engine)
    longer = sampler.longer(2)
    return model.sample(longer, adapt_delta=0.98, metric="dense_e")
