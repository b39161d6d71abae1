"""What uncertain rates mean for lambda: its posterior, the remedy it needs, and what to measure."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from turtle_demography.arrays import Flags, Floats
from turtle_demography.population.life_cycle import growth_rate
from turtle_demography.population.specification import Population

_BISECTIONS = 14


def bycatch_reduction_needed(population: Population, draws: Mapping[str, Floats]) -> Floats:
    """For each draw, the share of bycatch that must end for lambda to reach one.

    It is zero where the population is not declining, and infinite where ending all of it is not
    enough. Survival rises in proportion, up to the gains in `population.bycatch`.
    """
    values: dict[str, Any] = {**population.values, **draws}
    size = max((len(each) for each in draws.values()), default=1)

    def is_stable(reduction: Floats) -> Flags:
        raised = {
            name: values[name] * (1 + reduction * gain) for name, gain in population.bycatch.items()
        }
        return np.asarray(growth_rate(population, values | raised) >= 1)

    low, high = np.zeros(size), np.ones(size)
    already, ever = is_stable(low), is_stable(high)
    for _ in range(_BISECTIONS):
        enough = is_stable(middle := (low + high) / 2)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.where(already, 0.0, np.where(ever, high, np.inf))


def value_of_measuring(draws: Mapping[str, Floats], growth_rates: Floats) -> pd.DataFrame:
    """How much of lambda's variance would go if each rate were known exactly, largest first.

    Lambda's mean given a rate is taken as a cubic in that rate.
    """
    rows = {}
    for name, values in draws.items():
        share = 0.0
        if np.ptp(values) > 0 and np.ptp(growth_rates) > 1e-10:
            powers = np.vander((values - values.mean()) / values.std(), 4)
            explained = powers @ np.linalg.lstsq(powers, growth_rates)[0]
            share = min(float(explained.var() / growth_rates.var()), 1.0)
        rows[name] = {
            "sd_of_rate": values.std(),
            "variance_share": share,
            "sd_of_lambda_if_known": growth_rates.std() * np.sqrt(1 - share),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("rate")
    return table.sort_values("variance_share", ascending=False)
