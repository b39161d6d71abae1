"""Calibration of stan/barker.stan, cjs.stan and multistate.stan."""

from functools import partial
from typing import Any

import numpy as np
from scipy.special import logit

from turtle_demography.inference import Fit, Sampler
from turtle_demography.mark_recapture import (
    build_design,
    parse_histories,
    parse_model,
    sample_barker,
    simulate_histories,
)
from turtle_demography.mark_recapture.simulation import repeat_study

_RELEASES = [60] * 5


def replicate(rng: np.random.Generator, sampler: Sampler, model: str) -> tuple[dict[str, Any], Fit]:
    live_only = model.startswith("Phi")
    rates: dict[str, Any]
    if live_only:
        true = rng.random(len(_RELEASES))
        rates = {"S": true[0], "p": [*true[1:], 0], "r": 0, "R": 0, "R'": 0, "F": 1, "F'": 0}
    else:
        true = rng.random(8)
        rates = dict(zip(("p", "r", "R", "R'", "F", "F'"), true[2:], strict=True))
        rates["S"] = true[:2, None]
    histories = simulate_histories(_RELEASES, rates, rng, live_only=live_only)
    design = build_design(parse_model(model, live_only), histories)
    return {"rate": true}, sample_barker(histories, design, sampler)


def two_sites(rng: np.random.Generator, sampler: Sampler) -> tuple[dict[str, Any], Fit]:
    """With two states, the prior on each chance of moving is uniform too."""
    occasions = len(_RELEASES)
    firsts = [("0" * t + site).ljust(occasions, "0") for t in range(occasions - 1) for site in "AB"]
    marked = parse_histories(firsts, [_RELEASES[0] // 2] * len(firsts), "multistate")
    design = build_design(parse_model("S(state) p(state) Psi(state)", multistate=True), marked)
    true = logit(rng.random(design.size))
    return {"theta": true}, sample_barker(repeat_study(marked, design, true, rng), design, sampler)


CASES = {
    "barker": partial(replicate, model="S(2age) p(.) r(.) R(.) R'(.) F(.) F'(.)"),
    "live_recaptures": partial(replicate, model="Phi(.) p(t)"),
    "multistate": two_sites,
}
