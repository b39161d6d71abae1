"""Summaries of posterior draws."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from turtle_demography.arrays import Floats
from turtle_demography.inference import arviz_calls
from turtle_demography.inference.diagnostics import scalars

_PARETO_K_LIMIT = 0.7


def hdi(draws: ArrayLike, probability: float = 0.95) -> tuple[float, float]:
    """The highest-density interval of one quantity."""
    return arviz_calls.highest_density(np.asarray(draws, dtype=float), probability)


def summarise(draws: Mapping[str, Floats]) -> pd.DataFrame:
    """Summarise (chain, draw, ...) arrays, a row for each scalar, indexed by `quantity`.

    `estimate` is the mean, `se` the posterior SD, and `lower` and `upper` the 95% HDI. `mcse` is
    the Monte Carlo error of the mean, and `mcse_lower` and `mcse_upper` those of the quantiles
    at which the HDI ends.
    """
    rows = {}
    for name, values in scalars(draws):
        ends = hdi(values)
        errors = [0.0, 0.0, 0.0]
        if np.ptp(values) > 0:
            shares = np.clip([np.mean(values <= end) for end in ends], 0.005, 0.995)
            errors = [arviz_calls.mean_error(values)]
            errors += [arviz_calls.quantile_error(values, float(share)) for share in shares]
        rows[name] = [values.mean(), values.std(ddof=1), *ends, *errors]
    columns = ["estimate", "se", "lower", "upper", "mcse", "mcse_lower", "mcse_upper"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("quantity")


def psis_loo(arviz_data: Any) -> dict[str, float]:
    """PSIS-LOO of `Fit.to_arviz()`: `elpd`, `se`, `p_loo`, and the points with Pareto k > 0.7."""
    elpd, se, effective, pareto_k = arviz_calls.leave_one_out(arviz_data)
    unreliable = int(np.sum(pareto_k > _PARETO_K_LIMIT))
    return {"elpd": elpd, "se": se, "p_loo": effective, "unreliable_points": unreliable}


def tail_probability(observed: ArrayLike, replicated: ArrayLike) -> float:
    """The predictive P value: how often replicated data are at least as discrepant as the real."""
    return float(np.mean(np.asarray(replicated) >= np.asarray(observed)))
