"""The posterior of a growth model."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from turtle_demography.arrays import Floats
from turtle_demography.growth.fitting import NOT_IDENTIFIED, starting_points
from turtle_demography.growth.models import GrowthModel
from turtle_demography.inference import Fit, Sampler, load_model, maximise_likelihood

# A posterior that keeps more of its prior's SD than this mostly repeats the prior.
_MOST_PRIOR_KEPT = 0.7
_CURVE_AGES = 40


def sample_growth(model: GrowthModel, sampler: Sampler) -> Fit:
    """Sample the parameters, in the data's units, under `model.priors`.

    `fitted_curve` is the reference habitat's length at each `fitted_curve_age`.
    """
    fit = sample_coefficients(model, model.stan_data(use_priors=True), sampler)
    age, length = model.scales
    coefficients = fit.draws["coefficient"]
    values = model.values(coefficients)
    qualities = [values.pop(name) for name in list(values) if name.startswith("quality")]
    ages = 1.5 * age * np.linspace(0, 1, _CURVE_AGES) ** 2
    curves = model.curve(coefficients).lengths(ages)
    draws = values | ({"quality": np.stack(qualities, axis=-1)} if qualities else {})
    draws |= {
        "coefficient": coefficients,
        "fitted_length": fit.draws["fitted_length"] * length,
        "fitted_sd": fit.draws["fitted_sd"] * length,
        "log_lik": fit.draws["log_lik"] - np.log(length),
        "fitted_curve": curves,
        "fitted_curve_age": np.broadcast_to(ages, curves.shape),
    }
    return replace(fit, draws=draws)


def sample_coefficients(model: GrowthModel, data: dict[str, Any], sampler: Sampler) -> Fit:
    """Find the posterior's mode, and sample in coordinates that make it round there."""
    starts = [data["prior_mean"], *starting_points(model, np.random.default_rng(sampler.seed), 5)]
    mode = maximise_likelihood(load_model("growth", data, sampler.engine), starts)
    basis = np.linalg.cholesky(mode.covariance + 1e-9 * np.eye(data["P"]))
    rounded = data | {"shift": mode.estimate, "basis": basis}
    return load_model("growth", rounded, sampler.engine).sample(
        # A rate has a long tail, which takes more draws to cover.
        replace(sampler, draws=2 * sampler.draws),
        inits={"theta": np.zeros(data["P"])},
        adapt_delta=0.98,
        metric="dense_e",
    )


def posterior_estimates(model: GrowthModel, fit: Fit) -> pd.DataFrame:
    """Posterior summaries. One that mostly repeats its prior gets a `flag` and no number."""
    names = dict.fromkeys(name.partition("[")[0] for name in model.priors.index)
    table = fit.summary(*names).set_axis(model.priors.index).iloc[:, :5]
    kept = fit["coefficient"].std(axis=0) / model.priors["sd"]
    table.loc[kept > _MOST_PRIOR_KEPT] = np.nan
    flag = np.where(kept > _MOST_PRIOR_KEPT, NOT_IDENTIFIED, "")
    return table.assign(prior_sd_kept=kept, flag=flag).rename_axis("quantity")


def standardised_residuals(model: GrowthModel, fit: Fit) -> Floats:
    """Draws of each point's residual over its SD. Under the model they are standard normal."""
    return np.asarray((model.points["length"].to_numpy() - fit["fitted_length"]) / fit["fitted_sd"])


def residual_run_check(model: GrowthModel, fit: Fit, rng: np.random.Generator) -> float:
    """The predictive P value for the likeness of residuals at neighbouring ages."""
    order = np.lexsort((model.points["age"], model.groups[0]))
    observed = standardised_residuals(model, fit)[:, order]
    likeness = [
        np.mean(r[:, 1:] * r[:, :-1], axis=1) for r in (observed, rng.normal(size=observed.shape))
    ]
    return float(np.mean(likeness[1] >= likeness[0]))
