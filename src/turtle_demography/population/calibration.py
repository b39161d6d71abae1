"""Calibration of stan/bycatch.stan."""

from typing import Any

import numpy as np
import pandas as pd

from turtle_demography.inference import Fit, Sampler
from turtle_demography.population.bycatch import fit_bycatch


def replicate(rng: np.random.Generator, sampler: Sampler) -> tuple[dict[str, Any], Fit]:
    priors = {"catch": (0.2, 1.0), "clustering": (1.5, 0.7)}
    catch, clustering = (rng.lognormal(np.log(median), sd, 2) for median, sd in priors.values())
    stratum, effort = np.repeat([0, 1], 150), np.resize([1.0, 2.0, 3.0], 300)
    rate, shape = catch / effort.mean(), clustering[stratum] ** -2
    captures = rng.negative_binomial(shape, shape / (shape + rate[stratum] * effort))
    sets = pd.DataFrame({"stratum": stratum, "effort": effort, "captures": captures})
    fit = fit_bycatch(sets, pd.DataFrame(index=[0, 1]), sampler, catch_prior=priors["catch"])
    return {"rate": rate, "clustering": clustering}, fit


CASES = {"bycatch": replicate}
