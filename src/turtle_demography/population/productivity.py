"""Ocean productivity as nesting turtles meet it: averaged, and late."""

import numpy as np
import pandas as pd

from turtle_demography.errors import InputError


def lagged_productivity(series: pd.Series, months: int, lag_years: int) -> pd.Series:
    """For each nesting year, the mean over the `months` up to the end of `lag_years` before.

    `series` is indexed by date. A year with a month missing from its window is left out.
    """
    smoothed = series.sort_index().resample("MS").mean().rolling(months).mean().dropna()
    decembers = smoothed[smoothed.index.month == 12]
    if len(decembers) < 3:
        raise InputError(
            f"The productivity series gives {len(decembers)} years with {months} whole months "
            "before them, and at least 3 are needed. Give a longer monthly or daily series."
        )
    return decembers.set_axis(decembers.index.year + lag_years).rename_axis("year")


def simulate_productivity(
    first_year: int, last_year: int, cv: float, memory_months: float, rng: np.random.Generator
) -> pd.Series:
    """A monthly lognormal series with a mean near one and autocorrelated departures."""
    months = pd.date_range(f"{first_year}-01-01", f"{last_year}-12-01", freq="MS")
    kept = np.exp(-1 / memory_months)
    departures = rng.normal(0, cv, months.size)
    for month in range(1, months.size):
        departures[month] = kept * departures[month - 1] + np.sqrt(1 - kept**2) * departures[month]
    return pd.Series(np.exp(departures - cv**2 / 2), months)
