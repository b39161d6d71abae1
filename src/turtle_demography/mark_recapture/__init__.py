"""Survival from marked animals: the Barker, Cormack-Jolly-Seber and multistate models."""

from turtle_demography.mark_recapture.analysis import Analysis, analyse
from turtle_demography.mark_recapture.bootstrap import Bootstrap, bootstrap
from turtle_demography.mark_recapture.comparison import average_models, compare_models
from turtle_demography.mark_recapture.design import Design, build_design
from turtle_demography.mark_recapture.effects import coefficients, covariate_curves
from turtle_demography.mark_recapture.fit_tests import fit_tests
from turtle_demography.mark_recapture.fitting import BarkerFit, confounded_directions, fit_barker
from turtle_demography.mark_recapture.histories import Histories, parse_histories
from turtle_demography.mark_recapture.m_array import m_array
from turtle_demography.mark_recapture.notation import Model, parse_model, parse_models
from turtle_demography.mark_recapture.pooling import shared_or_separate
from turtle_demography.mark_recapture.posterior import rate_names, sample_barker
from turtle_demography.mark_recapture.predictive import Predicted, predict
from turtle_demography.mark_recapture.programs import plain_program
from turtle_demography.mark_recapture.recommendation import (
    recommend,
    recommend_recent,
    survival_by_year,
)
from turtle_demography.mark_recapture.records import Rebuilt, StudyRules, histories_from_records
from turtle_demography.mark_recapture.residents import resident_survival
from turtle_demography.mark_recapture.seasons import Season, find_season
from turtle_demography.mark_recapture.simulation import simulate_histories

__all__ = [
    "Analysis",
    "BarkerFit",
    "Bootstrap",
    "Design",
    "Histories",
    "Model",
    "Predicted",
    "Rebuilt",
    "Season",
    "StudyRules",
    "analyse",
    "average_models",
    "bootstrap",
    "build_design",
    "coefficients",
    "compare_models",
    "confounded_directions",
    "covariate_curves",
    "find_season",
    "fit_barker",
    "fit_tests",
    "histories_from_records",
    "m_array",
    "parse_histories",
    "parse_model",
    "parse_models",
    "plain_program",
    "predict",
    "rate_names",
    "recommend",
    "recommend_recent",
    "resident_survival",
    "sample_barker",
    "shared_or_separate",
    "simulate_histories",
    "survival_by_year",
]
