"""Growth curves from lengths at age, and from animals measured twice."""

from turtle_demography.growth.curves import (
    DAYS_PER_YEAR,
    Curve,
    band_crossings,
    curved_from_straight,
    effective_age,
)
from turtle_demography.growth.fitting import (
    GrowthFit,
    compare_growth,
    fit_growth,
    too_sparse,
    warn_if_unreliable,
)
from turtle_demography.growth.increments import (
    LeastSquares,
    annual_growth,
    compare_least_squares,
    fabens,
    first_and_last,
    fit_annual_growth,
    one_group_weight,
)
from turtle_demography.growth.models import MODELS, GrowthModel
from turtle_demography.growth.posterior import (
    posterior_estimates,
    residual_run_check,
    sample_growth,
    standardised_residuals,
)
from turtle_demography.growth.sensitivity import growth_sensitivity, sobol_indices
from turtle_demography.growth.simulation import simulate_lengths_at_age, simulate_pairs

__all__ = [
    "DAYS_PER_YEAR",
    "MODELS",
    "Curve",
    "GrowthFit",
    "GrowthModel",
    "LeastSquares",
    "annual_growth",
    "band_crossings",
    "compare_growth",
    "compare_least_squares",
    "curved_from_straight",
    "effective_age",
    "fabens",
    "first_and_last",
    "fit_annual_growth",
    "fit_growth",
    "growth_sensitivity",
    "one_group_weight",
    "posterior_estimates",
    "residual_run_check",
    "sample_growth",
    "simulate_lengths_at_age",
    "simulate_pairs",
    "sobol_indices",
    "standardised_residuals",
    "too_sparse",
    "warn_if_unreliable",
]
