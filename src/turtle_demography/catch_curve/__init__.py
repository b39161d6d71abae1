"""Survival from the decline of numbers with age, or with length."""

from turtle_demography.catch_curve.age_model import age_model_check, fit_age_model
from turtle_demography.catch_curve.age_ranges import (
    ages_from_lengths,
    descending_limb,
    warn_if_curved,
)
from turtle_demography.catch_curve.chapman_robson import chapman_robson
from turtle_demography.catch_curve.humerus import (
    GrowthPriors,
    Humeri,
    fit_humerus_growth,
    fit_length_radius,
    growth_priors,
    mark_width,
    profile_log_likelihood,
)
from turtle_demography.catch_curve.immigration_curve import age_at_length, fit_immigration_curve
from turtle_demography.catch_curve.length_classes import LengthClasses, length_classes
from turtle_demography.catch_curve.length_survival import (
    fit_length_survival,
    length_survival_check,
    survival_at_ages,
)
from turtle_demography.catch_curve.mortality import Mortality, true_survival
from turtle_demography.catch_curve.point_estimate import PointEstimate, point_estimate
from turtle_demography.catch_curve.poisson_regression import poisson_regression
from turtle_demography.catch_curve.recovery import recovered_survival
from turtle_demography.catch_curve.regression import regression, weighted_regression
from turtle_demography.catch_curve.simulation import LifeHistory, simulate_humeri, simulate_lengths

__all__ = [
    "GrowthPriors",
    "Humeri",
    "LengthClasses",
    "LifeHistory",
    "Mortality",
    "PointEstimate",
    "age_at_length",
    "age_model_check",
    "ages_from_lengths",
    "chapman_robson",
    "descending_limb",
    "fit_age_model",
    "fit_humerus_growth",
    "fit_immigration_curve",
    "fit_length_radius",
    "fit_length_survival",
    "growth_priors",
    "length_classes",
    "length_survival_check",
    "mark_width",
    "point_estimate",
    "poisson_regression",
    "profile_log_likelihood",
    "recovered_survival",
    "regression",
    "simulate_humeri",
    "simulate_lengths",
    "survival_at_ages",
    "true_survival",
    "warn_if_curved",
    "weighted_regression",
]
