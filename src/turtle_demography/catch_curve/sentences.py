"""What the outputs of the notebook mean, in words that follow the numbers."""

from collections.abc import Mapping

import pandas as pd

from turtle_demography.catch_curve.age_model import bend_check
from turtle_demography.catch_curve.alternatives import apparent_survival
from turtle_demography.catch_curve.recommended import RecommendedCurve
from turtle_demography.inference import Fit
from turtle_demography.inference.selection import p_value_text


def peak(sample: pd.DataFrame) -> str:
    age = sample["age"][sample["count"].idxmax()]
    if age == sample["age"].min():
        return f"The catch is largest at the youngest age, {age:g}, and falls from there."
    return (
        f"The catch is largest at age {age:g}. Younger animals are not yet fully catchable, so "
        "only the decline after the peak tells of survival."
    )


def decline(curve: RecommendedCurve) -> str:
    loss = 1 - curve.answer().estimate
    return (
        f"From age {curve.limb['age'].min():g}, each class holds about {loss:.0%} fewer animals "
        "than the class a year younger. That is the share lost each year, to death or to leaving."
    )


def first_ages(thresholds: pd.DataFrame) -> str:
    rows = thresholds[thresholds.last_age == thresholds.last_age.min()]
    if len(rows) < 2:
        return "There are too few age classes to try another first age."
    agree = rows.lower.max() <= rows.upper.min()
    verdict = "so the choice matters little" if agree else "so choose first_age with care"
    return (
        f"Starting at ages {rows.first_age.min():g} to {rows.first_age.max():g}, the regression "
        f"gives survivals from {rows.estimate.min():.3f} to {rows.estimate.max():.3f}. Their "
        f"intervals {'all overlap' if agree else 'do not all overlap'}, {verdict}."
    )


def classical(estimates: pd.DataFrame) -> str:
    survival = estimates.estimate.filter(regex="^survival(?!.*pivot)")
    return (
        f"Over the whole descending limb, the classical estimators give survivals from "
        f"{survival.min():.3f} to {survival.max():.3f}."
    )


def edits(fits: Mapping[str, Fit]) -> str | None:
    if not any(fit.source and fit.source.is_edited for fit in fits.values()):
        return None
    return (
        "Your edit moves the estimates whose names have `stan` in them. The recommended answer "
        "does not come from a Stan program: to move it, change `cohort_priors` above."
    )


def bends(limb: pd.DataFrame, fits: Mapping[str, Fit]) -> str | None:
    if "one_rate" not in fits:
        return None
    p_value = bend_check(fits["one_rate"], limb)
    if p_value < 0.05:
        return (
            f"The counts bend more than one rate of loss can explain ({p_value_text(p_value)}). "
            "Survival, catchability or recruitment changes with age."
        )
    return f"One rate of loss leaves no clear bend in the counts ({p_value_text(p_value)})."


def beside_the_answer(estimates: pd.DataFrame) -> str:
    answer = estimates.loc["survival"]
    others = estimates.estimate.filter(regex="^survival_(?!.*(pivot|fitted_df))")
    inside = others.between(answer.lower, answer.upper).sum()
    return (
        f"Of the {len(others)} other estimates for the whole descending limb, {inside} lie inside "
        "the recommended interval. Report the first row, and use the others for comparison."
    )


def leaving(estimates: pd.DataFrame) -> str:
    apparent = apparent_survival(estimates).estimate
    return (
        f"If no animal leaves, true survival is {apparent:.3f}. No more than {1 - apparent:.0%} "
        "can leave each year, since that is the whole loss."
    )
