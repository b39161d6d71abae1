"""Calibration of the catch curves by length, and of the humerus models behind them."""

from functools import partial
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import expit

from turtle_demography.arrays import Floats, Integers
from turtle_demography.inference import Fit, Sampler, load_model
from turtle_demography.length_survival import (
    GrowthPriors,
    KnownGrowth,
    LengthClasses,
    simulate_humeri,
)
from turtle_demography.length_survival.immigration_curve import immigration_curve_data
from turtle_demography.length_survival.joint_model import (
    length_survival_data,
    sample_length_survival,
)
from turtle_demography.length_survival.varied_growth import sample_varied_growth, varied_growth_data

_GROWTH = GrowthPriors(105, 2.5, 0.04, 0.003)
_EDGES = np.arange(50.0, 98, 2)
# Classes and priors are laid out for a typical sample, and so never depend on the simulated one.
_TYPICAL = LengthClasses(
    _EDGES, (100 * np.exp(-(((_EDGES[None, 1:] - 76) / 10) ** 2)) + 1).astype(int)
)
_AGES = np.arange(0.005, 400, 0.01)
_RADIUS = np.linspace(6, 16, 80)


def _growth_truth(data: dict[str, Any], rng: np.random.Generator) -> tuple[float, float]:
    mean, sd = data["max_length_prior"]
    lowest = (data["least_max_length"] - mean) / sd
    return stats.truncnorm.rvs(lowest, np.inf, mean, sd, random_state=rng), rng.normal(
        *data["growth_rate_prior"]
    )


def _tally(ages: Floats, asymptotes: Any, growth_rate: float) -> Integers:
    return np.histogram(asymptotes * (1 - np.exp(-growth_rate * ages)), _EDGES)[0]


def flat_priors(
    rng: np.random.Generator, sampler: Sampler, version: str
) -> tuple[dict[str, Any], Fit]:
    data = immigration_curve_data(_TYPICAL, _GROWTH, version, size_limit=4e4)
    bounds = {
        "gain": (0.5, 1.2),
        "threshold": (22, 32),
        "mortality": (0.1, 0.2),
        "size": (8e3, 4e4),
    }
    data |= {f"{name}_bounds": ends for name, ends in bounds.items()}
    gain, threshold, mortality, size = (rng.uniform(*ends) for ends in bounds.values())
    max_length, growth_rate = _growth_truth(data, rng)
    if version == "as_printed":
        left = 1 - _EDGES[:-1] / max_length  # Eq. 16, in its printed form
        arrived = 1 / (1 + np.exp(gain * threshold) * left ** (gain / growth_rate))
        data["count"] = rng.poisson(size * left ** (mortality / growth_rate) * arrived)
    else:
        ages = rng.exponential(1 / mortality, rng.poisson(size / mortality))
        present = ages[rng.random(ages.size) < expit(gain * (ages - threshold))]
        data["count"] = _tally(present, max_length, growth_rate)

    centre = {name: np.mean(ends) for name, ends in bounds.items()}
    reference_age = -np.log(1 - data["reference_length"] / _GROWTH.max_length) / _GROWTH.growth_rate
    start = {
        "max_length_free": _GROWTH.max_length - data["least_max_length"],
        "growth_rate": _GROWTH.growth_rate,
        "gain": centre["gain"],
        "threshold": centre["threshold"],
        "level": np.log(centre["size"]) - centre["mortality"] * reference_age,
        "mortality_place": 0.5,
    }
    model = load_model("tuned/length_catch_curve", data, sampler.engine)
    truth = {
        "survival_rate": 1 - mortality,
        "threshold": threshold,
        "max_length": max_length,
        "size_coefficient": size,
    }
    return truth, model.sample(sampler, inits=start, adapt_delta=0.93, metric="dense_e")


def corrected(
    rng: np.random.Generator,
    sampler: Sampler,
    populations: int = 1,
    joint: bool = False,
    trend: bool = False,
    asymptote_cv: float | None = None,
) -> tuple[dict[str, Any], Fit]:
    typical = LengthClasses(
        _EDGES, _TYPICAL.counts.repeat(populations, 0), tuple("ABC"[:populations])
    )
    humeri = (
        simulate_humeri(20, 0.04, 5.3, (0.14, 4), (200, 50), np.random.default_rng(0))
        if joint
        else None
    )
    data = length_survival_data(typical, _GROWTH, humeri, trend, asymptote_cv, truncated=True)
    data |= _GROWTH.stan_data() | {
        "mortality_prior": [0.17, 0.25],
        "steepness_prior": [0.5, 0.2],
        "half_length_bounds": [62, 74],
        "trend_scale": 0.15,
    }
    max_length, growth_rate = _growth_truth(data, rng)
    truth: dict[str, Any] = {"max_length": max_length}

    def lognormal(prior: Any, size: int | None = None) -> Any:
        return rng.lognormal(np.log(prior[0]), prior[1], size)

    mortality = lognormal(data["mortality_prior"], 1)
    if populations > 1:
        truth["mortality_spread"] = [lognormal([0.3, 0.5])]
        mortality = mortality * rng.lognormal(0, truth["mortality_spread"][0], populations)
    if trend:
        truth["trend"] = [rng.normal(0, data["trend_scale"])]
    if asymptote_cv:
        truth["variation"] = [lognormal(data["variation_prior"])]
    if joint:
        data["humerus_priors"] = [[5.3, 0.05], [0.14, 0.2], [4, 0.2]]
        ratio, *sigmas = (lognormal(prior) for prior in data["humerus_priors"])
        to_come = max_length / ratio - data["mark_radius"]
        data["mark_width"] = rng.normal(to_come - to_come * np.exp(-growth_rate), sigmas[0])
        data["body_length"] = rng.normal(ratio * data["body_radius"], sigmas[1])

    shortest, longest = data["half_length_bounds"]
    half_length = rng.uniform(shortest, longest, populations)
    threshold = -np.log(1 - half_length / max_length) / growth_rate
    gain = (
        lognormal(data["steepness_prior"], populations) * growth_rate * (max_length - half_length)
    )
    reference_age = -np.log(1 - data["reference_length"] / max_length) / growth_rate
    decades = (np.minimum(_AGES, 3 * reference_age) - reference_age) / 10
    counts = []
    for rate, slope, middle in zip(mortality, gain, threshold, strict=True):
        hazard = rate * np.exp(truth.get("trend", [0])[0] * decades)
        present = np.exp(-np.cumsum(hazard) * 0.01) * expit(slope * (_AGES - middle))
        ages = rng.choice(_AGES, 800, p=present / present.sum())
        asymptotes = max_length * rng.lognormal(0, truth.get("variation", [0])[0], ages.size)
        counts.append(_tally(ages, asymptotes, growth_rate))
    truth |= {"survival": np.exp(-mortality), "threshold": threshold}
    return truth, sample_length_survival(typical, data | {"count": counts}, sampler)


def varied_growth(rng: np.random.Generator, sampler: Sampler) -> tuple[dict[str, Any], Fit]:
    data = varied_growth_data(_TYPICAL, KnownGrowth(_GROWTH)) | {"mortality_prior": [0.16, 0.3]}
    data["mean_age_prior"][1] = data["rise_prior"][1] = 0.1
    names = (
        "max_length",
        "growth_rate",
        "asymptote_spread",
        "rate_spread",
        "mortality",
        "rise",
        "mean_age",
    )
    true = {n: rng.lognormal(np.log(data[f"{n}_prior"][0]), data[f"{n}_prior"][1]) for n in names}
    gain = true["rise"] + true["mortality"]
    threshold = true["mean_age"] - np.pi / gain / np.tan(np.pi * true["mortality"] / gain)
    present = np.exp(-true["mortality"] * _AGES) * expit(gain * (_AGES - threshold))
    ages = rng.choice(_AGES, 100_000, p=present / present.sum())
    rates = true["growth_rate"] * rng.lognormal(0, true["rate_spread"], ages.size)
    log_spread = rng.logistic(0, true["asymptote_spread"] * np.sqrt(3) / np.pi, ages.size)
    lengths = true["max_length"] * np.exp(log_spread) * -np.expm1(-rates * ages)
    shares = np.histogram(lengths, data["edges"])[0] / (lengths >= _EDGES[0]).sum()
    shape = rng.lognormal(np.log(0.1), 0.75) ** -2
    total = data["total_prior"][0] * rng.lognormal(0, 0.5)
    data["count"] = [rng.poisson(total * shares * rng.gamma(shape, 1 / shape, shares.size))]
    truth = {name: true[name] for name in ("max_length", "rate_spread", "asymptote_spread")}
    truth["survival"] = [np.exp(-true["mortality"])]
    return truth, sample_varied_growth(_TYPICAL, data, sampler)


def _uniform_truth(bounds: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    return {name.removesuffix("_bounds"): rng.uniform(*ends) for name, ends in bounds.items()}


def _fit(program: str, data: dict[str, Any], sampler: Sampler) -> Fit:
    model = load_model(program, {"N": _RADIUS.size, "radius": _RADIUS, **data}, sampler.engine)
    return model.sample(sampler, adapt_delta=0.95, metric="dense_e")


def growth_marks(rng: np.random.Generator, sampler: Sampler) -> tuple[dict[str, Any], Fit]:
    bounds = {
        "max_radius_bounds": [17, 30],
        "growth_rate_bounds": [0.02, 0.1],
        "sigma_bounds": [0.05, 0.3],
    }
    truth = _uniform_truth(bounds, rng)
    age = -np.log(1 - _RADIUS / truth["max_radius"]) / truth["growth_rate"]
    a_year_on = truth["max_radius"] * (1 - np.exp(-truth["growth_rate"] * (age + 1)))
    width = rng.normal(a_year_on - _RADIUS, truth["sigma"])
    return truth, _fit("humerus_growth", bounds | {"width": width}, sampler)


def carapace_lengths(rng: np.random.Generator, sampler: Sampler) -> tuple[dict[str, Any], Fit]:
    bounds = {"ratio_bounds": [3, 8], "sigma_bounds": [1, 8]}
    truth = _uniform_truth(bounds, rng)
    carapace = rng.normal(truth["ratio"] * _RADIUS, truth["sigma"])
    return truth, _fit("length_radius", bounds | {"carapace": carapace}, sampler)


CASES = {
    "humerus_growth": growth_marks,
    "length_radius": carapace_lengths,
    "lengths_as_printed": partial(flat_priors, version="as_printed"),
    "lengths_integrated": partial(flat_priors, version="integrated"),
    "lengths_corrected": corrected,
    "lengths_joint_trend": partial(corrected, joint=True, trend=True),
    "lengths_varying": partial(corrected, asymptote_cv=0.05),
    "lengths_pooled": partial(corrected, populations=3),
    "lengths_varied_growth": varied_growth,
}
