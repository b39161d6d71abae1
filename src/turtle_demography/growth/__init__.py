"""Growth curves from lengths at age, and from animals measured more than once."""

from turtle_demography.growth.annual import AnnualGrowth, group_summary, lengths_by_group
from turtle_demography.growth.choice import GrowthFits, fit_curves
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
from turtle_demography.growth.histories import as_pairs, fabens_estimates, length_histories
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
    ages_at_lengths,
    compare_by_loo,
    posterior_estimates,
    prior_curves,
    residual_run_check,
    sample_growth,
    standardised_residuals,
    with_other_priors,
)
from turtle_demography.growth.recommended import (
    RecommendedCurve,
    all_estimates,
    recommended_answer,
    shared_or_separate,
)
from turtle_demography.growth.remeasurements import RemeasuredGrowth, fit_remeasurements
from turtle_demography.growth.sensitivity import growth_sensitivity, sobol_indices
from turtle_demography.growth.simulation import simulate_lengths_at_age, simulate_pairs

__all__ = [
    "DAYS_PER_YEAR",
    "MODELS",
    "AnnualGrowth",
    "Curve",
    "GrowthFit",
    "GrowthFits",
    "GrowthModel",
    "LeastSquares",
    "RecommendedCurve",
    "RemeasuredGrowth",
    "ages_at_lengths",
    "all_estimates",
    "annual_growth",
    "as_pairs",
    "band_crossings",
    "compare_by_loo",
    "compare_growth",
    "compare_least_squares",
    "curved_from_straight",
    "effective_age",
    "fabens",
    "fabens_estimates",
    "first_and_last",
    "fit_annual_growth",
    "fit_curves",
    "fit_growth",
    "fit_remeasurements",
    "group_summary",
    "growth_sensitivity",
    "length_histories",
    "lengths_by_group",
    "one_group_weight",
    "posterior_estimates",
    "prior_curves",
    "recommended_answer",
    "residual_run_check",
    "sample_growth",
    "shared_or_separate",
    "simulate_lengths_at_age",
    "simulate_pairs",
    "sobol_indices",
    "standardised_residuals",
    "too_sparse",
    "warn_if_unreliable",
    "with_other_priors",
]
