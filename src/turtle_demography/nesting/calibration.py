"""Calibration of stan/nesting_females.stan, from its own priors, through the log's reader."""

from typing import Any

import numpy as np
from scipy import special

from turtle_demography import nesting
from turtle_demography.inference import Fit, Sampler
from turtle_demography.nesting.worlds import patrolled

_SEASONS = 10


def replicate(rng: np.random.Generator, sampler: Sampler) -> tuple[dict[str, Any], Fit]:
    def lognormal(median: float, sd: float) -> float:
        return float(rng.lognormal(np.log(median), sd))

    laid = np.arange(1, 15)
    hump = special.softmax(
        lognormal(2, 0.7) * (laid * np.log(lognormal(4, 0.5)) - special.gammaln(laid + 1))
    )
    visitors, good_years = rng.beta(1, 6), rng.normal(0, lognormal(0.3, 0.7), _SEASONS)
    effort = rng.normal(special.logit(rng.beta(2, 2)), lognormal(0.4, 0.7), _SEASONS)
    beach = nesting.Beach(
        seasons=_SEASONS,
        recruits=30,
        survival=rng.beta(4, 1.5),
        nesting_chances=[*rng.random(4), rng.beta(2, 2)],
        clutches=list((1 - visitors) * hump + visitors * (laid == 1)),
        detection=list(special.expit(effort)),
        transience=rng.beta(1, 3),
        tag_loss=rng.beta(1, 4),
        lost_together=rng.beta(1, 2),
        pit_share=0.5,
        good_years=list(good_years - good_years.mean()),
    )
    truth = {
        name: getattr(beach, name)
        for name in ("survival", "remigration_interval", "clutch_frequency", "tag_loss")
    }
    return truth, nesting.fit_nesting(patrolled(beach, rng), sampler).fit


CASES = {"nesting_females": replicate}
