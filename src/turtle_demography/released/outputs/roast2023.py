"""What `roast2023` wrote for a user's files: stage matrices, each scenario from its own start."""

import warnings
from types import SimpleNamespace
from typing import Any

import pandas as pd

from turtle_demography import population
from turtle_demography.errors import AnalysisWarning, warn
from turtle_demography.population.plots import projections
from turtle_demography.population.summaries import quantities
from turtle_demography.released.outputs import also_as
from turtle_demography.report.methods import MethodNotebook

_ADULTS_TO_HOLD = 10_000
_OWN_START = (
    "scenarios.csv and figure_3 start each scenario from its own stable stages, which shows a "
    "measure's effect too early. For numbers by year, use outcomes.csv and by_year.csv."
)


def write(run: MethodNotebook, notebook: SimpleNamespace) -> None:
    also_as(run, figures={"life_cycle": "figure_1", "matrix": "figure_2", "hindcast": "figure_4"})
    rows: dict[str, Any] = {}
    if notebook.life:
        rows |= notebook.long_run.analysis.summary()
    if notebook.population_file:
        life = notebook.life
        elasticities = population.vital_rate_elasticities(life)
        run.table("rates", life.rate_table().assign(elasticity=elasticities), "Every rate.")
        for name, projection in _scenarios(run, notebook).items():
            rows[f"stochastic_lambda_{name}"] = population.spread_of_runs(projection.growth_rates)
        to_hold = _ADULTS_TO_HOLD if notebook.adults_to_hold is None else notebook.adults_to_hold
        rows["hatchlings_to_hold"] = population.supplement_to_hold(life, to_hold)
    if notebook.bycatch:
        rows["bycatch_deaths"] = dict(notebook.bycatch.raised.loc["total"])
        rows["bycatch_deaths_stan"] = dict(notebook.bycatch.modelled.loc["total"])
    run.table("estimates", quantities(rows), "Lambda is per year, and generation times in years.")


def _scenarios(run: MethodNotebook, notebook: SimpleNamespace) -> dict[str, population.Projection]:
    life, outlook = notebook.life, notebook.outlook
    series = None if notebook.productivity is None else notebook.productivity.to_numpy()
    threshold = outlook.threshold(notebook.quasi_extinction)
    projected, rows = {}, {}
    for name, scenario in (life.scenarios or {"current": population.Scenario()}).items():
        if scenario.productivity and series is None:
            continue
        fixed = {}
        if life.counts or scenario.reduce or (scenario.start, scenario.stop) != (None, None):
            # Only the method's own projection knows of these.
            projected[name] = outlook.projections.get(name, outlook.baseline)
        else:
            given = life, run.rng(name), scenario
            projected[name] = population.project(
                *given, runs=notebook.runs, years=notebook.years, productivity=series
            )
            if not scenario.productivity:
                exact = population.project(
                    *given, runs=1, years=notebook.years, uncertainty=False, yearly=False
                )
                fixed = {"fixed_rates": exact.adults[0, -1]}
        summary = projected[name].summary(threshold)
        rows[name] = summary | fixed | {"basis": run.basis.partition(":")[0]}
    if projected:
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("scenario")
        run.table("scenarios", table, _OWN_START)
        run.save_figure("figure_3", projections.trajectories(projected), _OWN_START)
        risks = projections.extinction_risk(projected, threshold)
        run.save_figure("extinction_risk", risks, "The risk of quasi-extinction in scenarios.csv.")
    if any(scenario.rates for scenario in life.scenarios.values()):
        with warnings.catch_warnings(action="always", category=AnalysisWarning):
            warn(_OWN_START)
    return projected
