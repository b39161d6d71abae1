"""Calibration of stan/humerus_growth.stan and stan/length_radius.stan."""

from typing import Any

import numpy as np

from turtle_demography.inference import Fit, Sampler, load_model

_RADIUS = np.linspace(6, 16, 80)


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
