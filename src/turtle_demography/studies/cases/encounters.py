"""Calibration of stan/barker.stan."""

from typing import Any

import numpy as np

from turtle_demography.inference import Fit, Sampler
from turtle_demography.mark_recapture import (
    build_design,
    parse_model,
    sample_barker,
    simulate_histories,
)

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
