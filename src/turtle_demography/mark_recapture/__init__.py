"""Survival from marked animals: the Barker model, and Cormack-Jolly-Seber as a special case."""

from turtle_demography.mark_recapture.bootstrap import Bootstrap, bootstrap
from turtle_demography.mark_recapture.comparison import average_models, compare_models
from turtle_demography.mark_recapture.design import Design, build_design
from turtle_demography.mark_recapture.fitting import BarkerFit, confounded_directions, fit_barker
from turtle_demography.mark_recapture.histories import Histories, parse_histories
from turtle_demography.mark_recapture.notation import Model, parse_model, parse_models
from turtle_demography.mark_recapture.posterior import predictive_check, rate_names, sample_barker
from turtle_demography.mark_recapture.records import Rebuilt, StudyRules, histories_from_records
from turtle_demography.mark_recapture.simulation import simulate_histories

__all__ = [
    "BarkerFit",
    "Bootstrap",
    "Design",
    "Histories",
    "Model",
    "Rebuilt",
    "StudyRules",
    "average_models",
    "bootstrap",
    "build_design",
    "compare_models",
    "confounded_directions",
    "fit_barker",
    "histories_from_records",
    "parse_histories",
    "parse_model",
    "parse_models",
    "predictive_check",
    "rate_names",
    "sample_barker",
    "simulate_histories",
]
