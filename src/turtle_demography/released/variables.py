"""Variables that released programs had, worked out from today's so that old scripts find them.

Most were only the coordinates in which a program was sampled. Where an edit has removed what they
are worked out from, they are left out.
"""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

import numpy as np

from turtle_demography.arrays import Floats, Integers
from turtle_demography.inference import Fit

_Data = Mapping[str, Any]


def _retired(work_out: Callable[[Fit, _Data], dict[str, Floats]]) -> Callable[[Fit, _Data], Fit]:
    @wraps(work_out)
    def with_them(fit: Fit, data: _Data) -> Fit:
        try:
            with np.errstate(all="ignore"):
                found = work_out(fit, data)
        except (KeyError, ValueError):
            return fit
        return fit.rearranged(retired={n: v for n, v in found.items() if n not in fit.draws})

    return with_them


def _before_soft_bound(excess: Floats, width: float) -> Floats:
    return np.asarray(excess + width * np.log(-np.expm1(-excess / width)))


@_retired
def with_age_switches(fit: Fit, data: _Data) -> dict[str, Floats]:
    mortality, age = fit.draws["mortality"], data["age"]
    found = {
        "mortality_free": _before_soft_bound(mortality, 0.03),
        "pivot_age": np.full_like(mortality, age[-1]),
        "emigration": np.zeros_like(mortality),
    }
    if "unknown_pivot" in fit.program:
        found["pivot_place"] = (fit.draws["pivot_age"][..., None] - age[1]) / (age[-2] - age[1])
    return found


@_retired
def with_curve_coordinates(fit: Fit, data: _Data) -> dict[str, Floats]:
    draws = fit.draws
    age = -np.log1p(-data["reference_length"] / draws["max_length"]) / draws["growth_rate"]
    log_size = np.log(draws["size_coefficient"])
    level = log_size - draws["mortality"] * age
    least_size = np.sum(data["count"]) if fit.program.endswith("as_script") else 1e-3
    least = np.maximum(0 if data["widen"] == 1 else -1, (np.log(least_size) - level) / age)
    most = np.minimum(1, (np.log(data["size_limit"]) - level) / age)
    excess = draws["max_length"] - data["least_max_length"]
    return {
        "max_length_free": _before_soft_bound(excess, data["max_length_prior"][1] / 3),
        "level": level,
        "mortality_place": (draws["mortality"] - least) / (most - least),
        "reference_age": age,
        "fitted_room": np.stack([least, most], axis=2),
        "log_size": log_size,
    }


@_retired
def with_corrected_coordinates(fit: Fit, data: _Data) -> dict[str, Floats]:
    draws, least, reference = fit.draws, data["least_max_length"], data["reference_length"]
    max_length, rate = draws["max_length"], draws["growth_rate"]
    speed, speed_length = rate * (max_length - reference), 0
    softness = min(data["max_length_prior"][1] / 3, least / 50)
    found = {
        "max_length_free": _before_soft_bound(max_length - least, softness),
        "log_decline": np.log(draws["mortality"] / speed[..., None]),
        "reference_age": -np.log1p(-reference / max_length) / rate,
        "reference_speed": speed,
    }
    if data["P"] > 1:
        found["log_decline_centre"] = np.log(draws["typical_mortality"] / speed[..., None])
    if data["N_marks"]:
        speed_length = min(data["humerus_guess"][0] * np.mean(data["mark_radius"]), reference)
        found["humerus"] = np.stack([draws[n] for n in ("ratio", "width_sigma", "length_sigma")], 2)
    return found | {"log_speed": np.log(rate * (max_length - speed_length))}


def counts_from_shares(fit: Fit, sizes: Integers, rng: np.random.Generator) -> Integers:
    """Predicted counts for a released length program, which made none."""
    chances = fit["fitted_share"]
    if "dispersion" in fit.draws:  # unequal cohorts
        chances = chances * rng.gamma(fit["dispersion"][:, None, None] ** -2, size=chances.shape)
    return rng.multinomial(sizes, chances / chances.sum(axis=2, keepdims=True))


def with_humerus_line(fit: Fit, radii: Floats) -> Fit:
    """The line that a figure draws, for a fit of a released program, which did not give it."""
    if "fitted_radius" in fit.draws or (fit.source and fit.source.is_edited):
        return fit
    draws = {name: values[..., None] for name, values in fit.draws.items()}
    if "ratio" in draws:
        name, line = "fitted_length", draws["ratio"] * radii
    else:
        name, line = (
            "fitted_width",
            -np.expm1(-draws["growth_rate"]) * (draws["max_radius"] - radii),
        )
    return fit.rearranged(retired={name: line, "fitted_radius": np.broadcast_to(radii, line.shape)})


def with_survival_by_age(fit: Fit, lengths: Floats) -> Fit:
    """The same for survival under a trend, over the ages between two lengths."""
    if "fitted_age" in fit.draws or (fit.source and fit.source.is_edited):
        return fit
    asymptote = max(fit["max_length"].mean(), 1.01 * lengths[1])
    young, old = -np.log1p(-lengths / asymptote) / fit["growth_rate"].mean()
    ages = np.linspace(young, old, 40)
    reference = fit.draws["reference_age"][..., None]
    decades = (np.minimum(ages, 3 * reference) - reference) / 10
    survival = np.exp(-fit.draws["mortality"][..., :1] * np.exp(fit.draws["trend"] * decades))
    ages = np.broadcast_to(ages, survival.shape)
    return fit.rearranged(retired={"fitted_age": ages, "fitted_survival": survival})
