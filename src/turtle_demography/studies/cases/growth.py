"""Calibration of stan/growth.stan, with data from the adaptive solver."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from turtle_demography.growth import GrowthModel
from turtle_demography.growth.posterior import sample_coefficients
from turtle_demography.inference import Fit, Sampler


def replicate(rng: np.random.Generator, sampler: Sampler, name: str) -> tuple[dict[str, Any], Fit]:
    # Ages and lengths already run to one, so the model's scales do not depend on the simulation.
    ages = np.concatenate([np.linspace(0.01, 0.3, 25), np.linspace(0.1, 1, 25)])
    points = pd.DataFrame(
        {"age": ages, "length": ages**0.5, "habitat": np.repeat(["rich", "poor"], 25)}
    )
    start = 0.05 if name.startswith("indeterminate") else None
    model = GrowthModel(points, name, "one", start=start, bounded=True)
    prior_sd = np.where(model.priors.index == "start", 0.03, 0.25)
    coefficients = rng.normal(model.priors["mean"], prior_sd)
    values = model.values(coefficients)
    mean = np.concatenate(
        [model.curve(coefficients, h).lengths(a) for h, a in enumerate(np.split(ages, 2))]
    )
    observed = rng.normal(mean, values["sd_slope"] * np.abs(mean) + values["sd_intercept"])

    data = model.stan_data(use_priors=True) | {"observed": observed, "prior_sd": prior_sd}
    fit = sample_coefficients(model, data, replace(sampler, draws=sampler.draws // 2))
    return values, replace(fit, draws=model.values(fit.draws["coefficient"]))
