"""Stage matrices, their projections, and the bycatch that bears on them."""

from turtle_demography.population.bycatch import (
    bycatch_check,
    fit_bycatch,
    posterior_deaths,
    raise_bycatch,
    simulate_sets,
)
from turtle_demography.population.eigen import EigenAnalysis, analyse
from turtle_demography.population.life_cycle import (
    build_matrix,
    growth_rate,
    leaving_share,
    vital_rate_elasticities,
)
from turtle_demography.population.productivity import lagged_productivity, simulate_productivity
from turtle_demography.population.projection import (
    Projection,
    draw_rates,
    project,
    spread_of_runs,
    supplement_to_hold,
)
from turtle_demography.population.specification import Population, Scenario
from turtle_demography.population.stage_matrix import StageMatrix, split_matrix
from turtle_demography.population.viability import bycatch_reduction_needed, value_of_measuring

__all__ = [
    "EigenAnalysis",
    "Population",
    "Projection",
    "Scenario",
    "StageMatrix",
    "analyse",
    "build_matrix",
    "bycatch_check",
    "bycatch_reduction_needed",
    "draw_rates",
    "fit_bycatch",
    "growth_rate",
    "lagged_productivity",
    "leaving_share",
    "posterior_deaths",
    "project",
    "raise_bycatch",
    "simulate_productivity",
    "simulate_sets",
    "split_matrix",
    "spread_of_runs",
    "supplement_to_hold",
    "value_of_measuring",
    "vital_rate_elasticities",
]
