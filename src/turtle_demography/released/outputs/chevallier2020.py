"""What `chevallier2020` wrote for a user's files: the best curve by AIC, and Fabens' model."""

from contextlib import suppress
from types import SimpleNamespace

import pandas as pd

from turtle_demography import growth
from turtle_demography.errors import InputError
from turtle_demography.growth.plots import at_age as plots
from turtle_demography.growth.plots import remeasurements
from turtle_demography.released.outputs import also_as
from turtle_demography.report.methods import MethodNotebook


def write(run: MethodNotebook, notebook: SimpleNamespace) -> None:
    estimates = []
    if notebook.curves is not None:
        estimates.append(_lengths_at_age(run, notebook))
    if notebook.pairs is not None:
        with suppress(InputError):  # too few were at large for half a year
            estimates.append(_remeasurements(run, notebook))
    if estimates:
        run.save_table("estimates", pd.concat(estimates).rename_axis("quantity"))


def _lengths_at_age(run: MethodNotebook, notebook: SimpleNamespace) -> pd.DataFrame:
    best: growth.GrowthFit = notebook.curves.best_by_aic
    run.save_table("maximum_likelihood", best.estimates())
    if best is notebook.curves.chosen:
        names = {"growth_curve": "figure_5", "habitat_quality": "figure_6"}
        also_as(run, figures=names | {"residuals": "predictive_check"})
        return best.estimates()

    model, labels = best.model, notebook.data.labels
    is_sampled = model.habitat == notebook.model.habitat
    posteriors = {
        one.name: (is_sampled and notebook.posteriors.get(one.name))
        or run.fit(one.name, growth.sample_growth(one, run.sampler))
        for one in (model, *notebook.curves.plain_rivals(best))
    }
    posterior = posteriors[model.name]
    run.save_table("priors", model.priors.rename_axis("coefficient"))
    run.save_table("posterior", growth.posterior_estimates(model, posterior))
    run.save_table("loo", growth.compare_by_loo(posteriors))
    run.save_table(
        "age_at_length", growth.ages_at_lengths(model, posterior, notebook.target_lengths)
    )
    run.save_figure("figure_5", plots.fitted_curves(model.points, best, labels), "The best by AIC.")
    run.save_figure("figure_6", plots.qualities(model, posterior), "Habitat quality.")
    run.save_figure("predictive_check", plots.residuals(model, posterior, labels[0]), "Residuals.")
    return best.estimates()


def _remeasurements(run: MethodNotebook, notebook: SimpleNamespace) -> pd.DataFrame:
    unit = notebook.data.remeasured_unit
    if groups := growth.lengths_by_group(notebook.data.remeasured):
        run.save_table("groups", growth.group_summary(groups))
        run.save_figure(
            "figure_1", remeasurements.length_histograms(groups, unit), "Lengths by group."
        )
    annual = growth.AnnualGrowth({"Your animals": notebook.pairs})
    run.save_table("table_1", annual.selection())
    run.save_table("annual_growth", annual.decay())
    run.save_table("fabens", annual.fabens())
    if notebook.curves is None:
        run.save_table("model_selection", annual.selection().reset_index(drop=True))
    curves = remeasurements.annual_growth_curves(annual.best(), unit)
    run.save_figure("figure_2", curves, "Annual growth against length.")
    return annual.fabens().droplevel("region").add_prefix("fabens_", axis=0)
