"""What the outputs of the notebook mean, in words that follow the numbers."""

import numpy as np
import pandas as pd

from turtle_demography.inference import Fit
from turtle_demography.inference.selection import p_value_text
from turtle_demography.length_survival.growth_knowledge import KnownGrowth
from turtle_demography.length_survival.length_classes import LengthClasses


def peak(classes: LengthClasses) -> str:
    return (
        f"The commonest class starts at {classes.lower[classes.total.argmax()]:g} cm. The decline "
        "in numbers above it tells of survival, and any rise below it of becoming catchable."
    )


def marks(fit: Fit) -> str:
    share = -np.expm1(-fit["growth_rate"].mean())
    return (
        f"Each year, a typical humerus adds {share:.1%} of the growth that it has left, towards a "
        f"radius of {fit['max_radius'].mean():.1f} mm."
    )


def bodies(fit: Fit) -> str:
    return f"Each millimetre of humerus radius goes with {fit['ratio'].mean():.2f} cm of carapace."


def growth(known: KnownGrowth) -> str:
    priors = known.priors
    curve = (
        f"On this curve an animal reaches half of its final length of {priors.max_length:.0f} cm "
        f"at about {np.log(2) / priors.growth_rate:.1f} years. If real growth is 10% faster, "
        "mortality is 10% higher too."
    )
    if known.caution and not known.correlation:  # the caution says why there is none
        return f"{curve} {known.caution}"
    errors = (
        f"The errors of the asymptote and the rate have a correlation of {known.correlation:.3g}."
    )
    if known.are_medians:
        errors += " Their priors are lognormal, with your estimates as medians."
    return f"{curve} {errors}"


def predictive_check(p_value: float) -> str:
    if p_value < 0.01:
        finding = "stray further from the curve than the model expects"
    elif p_value > 0.995:
        finding = "lie closer to the curve than a random sample would"
    else:
        finding = "stray from the curve about as far as the model expects"
    return f"The observed counts {finding} ({p_value_text(p_value)})."


def one_curve(estimates: pd.DataFrame) -> str:
    if "survival_one_curve" not in estimates.index:
        return "The model with one growth curve for all animals could not be fitted."
    survival = estimates.estimate
    return (
        f"With one growth curve for all animals, survival would be "
        f"{survival['survival_one_curve']:.3f}, against a posterior mean of "
        f"{survival['survival']:.3f} here."
    )
