"""What the outputs of the notebook mean, in words that follow the numbers."""

import numpy as np
import pandas as pd

from turtle_demography.displays import counted
from turtle_demography.growth.choice import GrowthFits
from turtle_demography.growth.models import GrowthModel, in_words
from turtle_demography.growth.posterior import standardised_residuals
from turtle_demography.growth.remeasurements import RemeasuredGrowth
from turtle_demography.inference import Fit


def ages_covered(points: pd.DataFrame, units: tuple[str, str]) -> str:
    return (
        f"The ages run from {points['age'].min():.3g} to {points['age'].max():.3g} {units[0]}, and "
        f"the lengths from {points['length'].min():.4g} to {points['length'].max():.4g}. Any "
        "curve is extrapolated outside them."
    )


def time_at_large(histories: pd.DataFrame) -> str:
    years = histories.groupby("animal")["years"].max()
    return (
        f"{len(years):,} animals were measured again. Half of them were followed for "
        f"{years.median():.1f} years or more."
    )


def chosen_curve(curves: GrowthFits) -> str:
    chosen, best = curves.chosen, curves.selection.iloc[0]
    sentence = (
        f"The {in_words(chosen.model.name)} curve was chosen, from {len(curves.fits)} fitted."
    )
    if chosen is curves.best_by_aic or best.model == chosen.model.name:
        return sentence
    return (
        f"{sentence} The {in_words(best.model)} curve has a lower AIC, but does not lead by enough "
        "after the correction for sample size to replace a more usual curve."
    )


def richards_shape(estimates: pd.DataFrame) -> str:
    """How the shape in a Richards curve's estimates compares with those of the named curves."""
    shape = estimates.loc["shape"]
    if np.isnan(shape.estimate):
        found = "These data do not settle its shape."
    else:
        found = (
            f"Its shape is {shape.estimate:.2f} (95% interval {shape.lower:.2f} to "
            f"{shape.upper:.2f}), where 1 is von Bertalanffy's curve, 0 is Gompertz's and -1 is "
            "the logistic."
        )
    return f"{found} Its rate depends on its shape, so do not use it as a von Bertalanffy k."


def annual_growth(remeasured: RemeasuredGrowth) -> str:
    growth = remeasured.estimates.loc["annual_growth"]
    return (
        f"An animal of the mean first length grows by {growth.estimate:.3g} in a year (95% "
        f"interval {growth.lower:.3g} to {growth.upper:.3g}), in the unit of the lengths."
    )


def ages_at_lengths(table: pd.DataFrame) -> str:
    if (table.never_reached > 0.025).any():
        return "Some of the possible curves never reach a length. Its age is then given as inf."
    return "These are ages of the mean curve. Single animals reach each length earlier or later."


def residuals(model: GrowthModel, posterior: Fit) -> str:
    inside = np.mean(np.abs(standardised_residuals(model, posterior).mean(axis=0)) < 1.96)
    return f"{inside:.0%} of the residuals lie within two standard deviations; about 95% should."


def prior_sensitivity(table: pd.DataFrame) -> str:
    shift = table["shift"].abs().max()
    verdict = "the data decide them" if shift < 0.5 else "they rest partly on the priors"
    return (
        f"Priors twice as wide move the estimates by at most {shift:.1f} standard errors, so "
        f"{verdict}."
    )


def selection(curves: GrowthFits) -> str:
    table = curves.selection
    sentence = f"The {in_words(table.model.iloc[0])} curve has the lowest AIC."
    if rivals := int((table.delta.iloc[1:] < 2).sum()):
        return f"{sentence} It is within 2 units of {counted(rivals, 'other curve')}: a tie."
    return sentence


def levels(table: pd.DataFrame) -> str:
    delta = table.delta.groupby("levels").min()
    if delta.max() < 2:
        return "The data cannot tell one curve for all levels from a curve for each."
    best = "one curve for all levels" if delta.idxmin() == "shared" else "a curve for each level"
    return f"The data favour {best}, by {delta.max():.1f} in AICc."
