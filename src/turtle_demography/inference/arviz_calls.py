"""Every call of ArviZ, whose 0.x and 1.x series differ."""

import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from turtle_demography.arrays import Floats


@cache
def _arviz() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces 1.0 on import
        import arviz
    return arviz


def _is_legacy() -> bool:
    return bool(_arviz().__version__.startswith("0."))


def r_hat(draws: Floats) -> float:
    """Rank-normalised split R-hat of a (chain, draw) array."""
    return float(_arviz().rhat(draws))


def bulk_ess(draws: Floats) -> float:
    return float(_arviz().ess(draws, method="bulk"))


def tail_ess(draws: Floats) -> float:
    return float(_arviz().ess(draws, method="tail", prob=(0.05, 0.95)))


def mean_error(draws: Floats) -> float:
    """Monte Carlo standard error of the mean."""
    return float(np.squeeze(_arviz().mcse(draws, method="mean")))


def quantile_error(draws: Floats, probability: float) -> float:
    """Monte Carlo standard error of a quantile."""
    return float(np.squeeze(_arviz().mcse(draws, method="quantile", prob=probability)))


def highest_density(draws: Floats, probability: float) -> tuple[float, float]:
    lower, upper = _arviz().hdi(np.ravel(draws), probability)
    return float(lower), float(upper)


def inference_data(groups: Mapping[str, Mapping[str, Any]]) -> Any:
    """InferenceData on ArviZ 0.x, a DataTree on 1.x."""
    filled = {name: dict(group) for name, group in groups.items() if group}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # its guess at swapped chains and draws
        return _arviz().from_dict(**filled) if _is_legacy() else _arviz().from_dict(filled)


def leave_one_out(data: Any) -> tuple[float, float, float, Floats]:
    """PSIS-LOO: the expected log density, its SE, the effective parameters, and Pareto k."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the caller reports large k
        result = _arviz().loo(data, pointwise=True, reff=1.0)
    elpd, effective = (result.elpd_loo, result.p_loo) if _is_legacy() else (result.elpd, result.p)
    return float(elpd), float(result.se), float(effective), np.asarray(result.pareto_k)
