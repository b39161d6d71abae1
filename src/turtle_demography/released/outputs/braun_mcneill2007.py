"""A user's mark-recapture run under the paper's name."""

import warnings
from dataclasses import replace
from types import SimpleNamespace
from typing import TYPE_CHECKING

from turtle_demography.errors import AnalysisWarning, InputError, warn
from turtle_demography.mark_recapture import (
    Analysis,
    Histories,
    average_models,
    bootstrap,
    fit_barker,
    plots,
)
from turtle_demography.mark_recapture.cells import real_parameters
from turtle_demography.mark_recapture.fitting import models_for
from turtle_demography.mark_recapture.notation import Model
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.released.outputs import also_as

if TYPE_CHECKING:
    from turtle_demography.report.methods import MethodNotebook

_COPIES, _QUICK_COPIES = 1000, 50
_FEW_REPORTS = (
    "estimates.csv has Barker's S, which rests on very few reports. The apparent survival that "
    "these data support is in recommended.csv."
)


def write(run: "MethodNotebook", notebook: SimpleNamespace) -> None:
    analysis: Analysis = notebook.analysis
    models = [fit.design.model for fit in analysis.fits]
    tested, copies = notebook.tested, 0
    if notebook.replicates is None:
        copies = _QUICK_COPIES if notebook.quick else _COPIES
    if not notebook.models and not analysis.histories.states:
        also_as(run, tables={"model_selection": "recommended_models"})
        if with_reports := _with_its_reports(run, notebook):
            run.save_text("histories.inp", with_reports.to_inp())
            analysis = Analysis(with_reports, analysis.tests, [])
            copies = copies or notebook.replicates
        models = _standard_models(analysis)
        analysis = _with_models(analysis, models, notebook)

    if copies:
        best = analysis.with_c_hat(1).best
        tested = bootstrap(best, copies, run.rng("bootstrap"), notebook.engine)
        run.table("goodness_of_fit", tested.table(), f"{copies} copies under the best model.")
        run.figure("bootstrap", plots.bootstrap_deviances(tested), "The parametric bootstrap.")
    analysis = analysis.with_c_hat(notebook.c_hat or (None if tested else 1.0), tested)

    c_hat, rates = analysis.c_hat, real_parameters(models, analysis.histories)
    run.table("model_selection", analysis.selection, f"Models by QAICc, with c-hat {c_hat:.2f}.")
    run.table("best_model", analysis.best.estimates(c_hat), f"{analysis.best.design.model}.")
    run.save_table("estimates_by_model", analysis.by_model())
    run.table("estimates", average_models(analysis.fits, c_hat, rates), "Model-averaged rates.")


def _with_its_reports(run: "MethodNotebook", notebook: SimpleNamespace) -> Histories | None:
    """The live and dead encounters of a file whose reports the method found too few to use."""
    used: Histories = notebook.analysis.histories
    if not used.live_only or notebook.encounters != "auto" or not notebook.data_file:
        return None
    study = replace(notebook.study, encounters="live_dead")
    try:
        whole = read_encounters(notebook.data_file, study, run.read_options).histories
    except InputError:
        return None
    # Forced into pairs, live recaptures alone would make half as many occasions.
    if whole.live_only or whole.occasions != used.occasions:
        return None
    with warnings.catch_warnings(action="always", category=AnalysisWarning):
        warn(_FEW_REPORTS)
    return whole


def _standard_models(analysis: Analysis) -> list[Model]:
    histories = analysis.histories
    rest = "" if histories.live_only else "r(.) R(.) R'(.) F(.) F'(0)"
    survivals = [".", "2age", "t"] + ["g"] * (len(histories.groups) > 1)
    return models_for(histories, ";".join(f"S({s}) p({p}) {rest}" for s in survivals for p in ".t"))


def _with_models(analysis: Analysis, models: list[Model], notebook: SimpleNamespace) -> Analysis:
    """These models alone would overstate the survival of animals that skip years. Where they do
    skip, the models that allow for it are kept too."""
    fitted = {str(fit.design.model): fit for fit in analysis.fits}
    options = {"starts": notebook.starts, "seed": notebook.seed, "engine": notebook.engine}
    fits = [fitted.get(str(m)) or fit_barker(analysis.histories, m, **options) for m in models]
    if analysis.fits and analysis.best.design.model.lets_animals_return:
        fits += [fit for fit in analysis.fits if fit.design.model.lets_animals_return]
    return replace(analysis, fits=fits)
