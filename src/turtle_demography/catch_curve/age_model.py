"""The Bayesian catch curve of stan/catch_curve.stan."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from turtle_demography.arrays import Floats
from turtle_demography.catch_curve.mortality import checked_curve, is_whole
from turtle_demography.errors import InputError, suggestion
from turtle_demography.inference import Fit, Sampler, load_model, tail_probability

LIKELIHOODS = ("negative_binomial", "poisson")


def age_model_data(
    age: Floats, count: Floats, likelihood: str, pivot_age: float | str | None
) -> dict[str, Any]:
    if likelihood not in LIKELIHOODS:
        raise InputError(
            f"Unknown likelihood '{likelihood}'. {suggestion(likelihood, LIKELIHOODS)}"
        )
    return {
        "N": age.size,
        "age": age,
        "count": count.astype(int),
        "emigrates": int(pivot_age is not None),
        "pivot_range": _pivot_range(age, pivot_age),
        "overdispersed": int(likelihood == "negative_binomial"),
        "log_first_centre": float(np.log(count.max())),
        "log_first_scale": 2.0,
        "rate_scale": 1.0,
        "prior_only": 0,
    }


def fit_age_model(
    ages: ArrayLike,
    counts: ArrayLike,
    sampler: Sampler,
    *,
    likelihood: str = "negative_binomial",
    pivot_age: float | str | None = None,
    prior_only: bool = False,
) -> Fit:
    """Sample `mortality` and `survival`, and with a change point, `emigration` and `pivot_age`.

    `pivot_age` is the age after which animals also leave: a number, `"estimate"`, or None.
    """
    age, count = checked_curve(ages, counts)
    if not is_whole(count):
        raise InputError("The Stan catch curve needs counts of animals, not catch per effort.")
    data = age_model_data(age, count, likelihood, pivot_age) | {"prior_only": int(prior_only)}
    return sample_age_model(data, sampler)


def sample_age_model(data: dict[str, Any], sampler: Sampler) -> Fit:
    model = load_model("catch_curve", data, sampler.engine)
    # The change point and the two rates trade off, which takes more draws to cover.
    longer = replace(sampler, draws=2 * sampler.draws)
    return model.sample(longer, adapt_delta=0.98, metric="dense_e")


def age_model_check(fit: Fit, counts: ArrayLike) -> float:
    """The predictive P value of the Freeman-Tukey discrepancy. Near zero, the fit is poor."""
    root = np.exp(fit["fitted_log_count"] / 2)
    observed = np.sum((np.sqrt(np.asarray(counts, dtype=float)) - root) ** 2, axis=1)
    return tail_probability(observed, np.sum((np.sqrt(fit["count_rep"]) - root) ** 2, axis=1))


def _pivot_range(age: Floats, pivot_age: float | str | None) -> Floats:
    if pivot_age is None:
        return age[[-1, -1]]
    if pivot_age == "estimate":
        if age.size < 5:
            raise InputError("A change point cannot be estimated from under five age classes.")
        return age[[1, -2]]
    if isinstance(pivot_age, str) or not age[0] < pivot_age < age[-1]:
        raise InputError(
            f"pivot_age is '{pivot_age}'. Give an age between {age[0]:g} and {age[-1]:g}, "
            "'estimate', or none."
        )
    return np.full(2, float(pivot_age))
