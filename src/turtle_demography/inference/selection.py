"""Information criteria, their weights, and model averaging (Burnham and Anderson 2002)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from turtle_demography.arrays import Floats


def aic(neg2_log_lik: float, parameters: int) -> float:
    return neg2_log_lik + 2 * parameters


def aicc(neg2_log_lik: float, parameters: int, sample_size: float, c_hat: float = 1.0) -> float:
    """AIC corrected for small samples; QAICc when `c_hat` is not one.

    It is infinite if the sample is too small for the correction.
    """
    spare = sample_size - parameters - 1
    if spare <= 0:
        return float("inf")
    return aic(neg2_log_lik / c_hat, parameters) + 2 * parameters * (parameters + 1) / spare


def akaike_weights(criteria: ArrayLike) -> Floats:
    """The relative support for each model, from AIC, AICc, QAICc or BIC values."""
    return np.asarray(special.softmax(-np.asarray(criteria, dtype=float) / 2))


def model_average(
    estimates: ArrayLike, standard_errors: ArrayLike, weights: ArrayLike
) -> tuple[float, float]:
    """The weighted mean of estimates, and an SE that includes their spread among models."""
    values = np.asarray(estimates, dtype=float)
    shares = np.asarray(weights, dtype=float)
    mean = float(np.average(values, weights=shares))
    variance = np.average(np.square(standard_errors) + (values - mean) ** 2, weights=shares)
    return mean, float(np.sqrt(variance))
