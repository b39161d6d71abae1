"""The data and cells of stan/released/barker.stan, and the predictive check of yearly totals."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from turtle_demography.arrays import Floats
from turtle_demography.inference import Fit, tail_probability
from turtle_demography.mark_recapture.bootstrap import deviance
from turtle_demography.mark_recapture.design import Design
from turtle_demography.mark_recapture.histories import Histories
from turtle_demography.mark_recapture.notation import PARAMETERS, Model
from turtle_demography.mark_recapture.programs import load_likelihood
from turtle_demography.mark_recapture.simulation import (
    losses_on_capture,
    repeat_study,
    simulate_histories,
)
from turtle_demography.mark_recapture.stan_data import cells_passed, ends_of_study
from turtle_demography.mark_recapture.tuned_data import tuned_barker_data

FACTORS = ("g", "2age", "t")
AGE_CLASSES = 2


def cells(histories: Histories, name: str) -> pd.DataFrame:
    """The group `g`, age class `2age` and interval `t` of the cells where a parameter acts."""
    # p, F and F' act at the end of an interval, and no occasion follows the last.
    ends_early = name in ("p", "F", "F'") or histories.live_only
    shape = len(histories.groups), AGE_CLASSES, histories.occasions - ends_early
    grid = pd.DataFrame(np.indices(shape).reshape(3, -1).T, columns=list(FACTORS))
    return grid[(grid["2age"] == 0) | (grid["t"] > 0)]


def real_parameters(models: Iterable[Model], histories: Histories) -> dict[str, tuple[int, ...]]:
    """A label such as `p[3]` for each rate that varies in some model, and one of its cells."""
    models = list(models)
    found: dict[str, tuple[int, ...]] = {}
    for index, name in enumerate(models[0].names):
        if all(model.structures[name].fixed is not None for model in models):
            continue
        factors = [f for f in FACTORS if any(f in model.factors(name) for model in models)]
        grid = cells(histories, name)
        for cell in (grid.drop_duplicates(factors) if factors else grid.head(1)).to_numpy():
            group, age, interval = map(int, cell)
            words = {
                "g": histories.groups[group],
                "2age": f"age {age + 1}",
                "t": str(interval + 1 + (name == "p")),  # p belongs to the next occasion
            }
            detail = f"[{', '.join(words[factor] for factor in factors)}]" * bool(factors)
            found[models[0].label(name) + detail] = (index, group, age, interval)
    return found


def simulate_like(histories: Histories, rates: Floats, rng: np.random.Generator) -> Histories:
    """A repeat of a study: its releases, intervals and rate of loss, under `Design.rates`."""
    releases = np.zeros((len(histories.groups), histories.occasions))
    np.add.at(releases, (histories.group, histories.first_capture), histories.frequency)
    lost, captured = losses_on_capture(histories)
    return simulate_histories(
        releases,
        dict(zip(PARAMETERS, rates, strict=True)),
        rng,
        years=histories.years,
        loss=lost / np.maximum(captured, 1),
        live_only=histories.live_only,
    )


def predictive_check(
    histories: Histories, design: Design, fit: Fit, rng: np.random.Generator, studies: int = 200
) -> tuple[Floats, float]:
    """`Histories.summary` for studies simulated from the posterior, and a predictive P value.

    The discrepancy is the deviance over whole histories, at each draw's own rates.
    """

    def discrepancies(study: Histories, thetas: Floats) -> list[float]:
        model = load_likelihood(study, design, fit.engine)
        return [deviance(study, model.log_density({"theta": t})[0], design.size)[0] for t in thetas]

    chosen = fit["theta"][:: max(1, len(fit["theta"]) // studies)][:studies]
    copies = [repeat_study(histories, design, theta, rng) for theta in chosen]
    simulated = [discrepancies(copy, chosen[[n]])[0] for n, copy in enumerate(copies)]
    p_value = tail_probability(discrepancies(histories, chosen), simulated)
    return np.array([copy.summary() for copy in copies], float), p_value


def barker_data(
    histories: Histories, design: Design, use_priors: bool = False, probe: bool = False
) -> dict[str, Any]:
    """For models of `g`, `2age` and `t`, whose rates each sum at most three coefficients."""
    tuned = tuned_barker_data(histories, design)
    cells, which = tuned["C"], tuned["which"].ravel() - 1
    terms = np.full((3, tuned["Q"] + tuned["V"]), design.size + 1)
    terms[: tuned["J"], : tuned["Q"]] = np.where(tuned["weight"], tuned["term"], design.size + 1)

    interval = np.arange(histories.occasions)[:, None]
    last_occasion, last_interval = ends_of_study(histories)
    studied = (interval >= histories.first_capture) & (interval < last_interval)
    moves = studied & (interval + 1 < last_occasion)
    cell = cells_passed(histories, design).T + 1
    caught_next = np.vstack([histories.live.T[1:], np.zeros_like(last_occasion)])
    return {
        "C": cells,
        "P": design.size,
        "term": terms[:, which],
        "is_free": (which < tuned["Q"]).astype(int),
        "fixed_value": np.append(np.zeros(tuned["Q"]), tuned["fixed_values"])[which],
        "years": tuned["years"],
        "K": histories.occasions,
        "H": histories.frequency.size,
        "frequency": histories.frequency,
        "outcome": np.where(studied, cell + cells * histories.between.T, 3 * cells + 1),
        "move": np.where(moves, cell, cells + 1),
        "capture": np.where(moves, cell + cells * caught_next, 2 * cells + 1),
        "not_caught_next": 1 - caught_next,
        "never_seen_later": (interval >= histories.last_encounter).astype(int),
        "use_priors": int(use_priors),
        "probe": int(probe),
    }
