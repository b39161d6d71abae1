"""The log-linear regression that most reports use, to stand beside the answer."""

import numpy as np
import pandas as pd
import scipy

from turtle_demography.nest_counts.answers import trend_answer
from turtle_demography.nest_counts.totals import HALF_A_NEST
from turtle_demography.nest_counts.trend_model import FEWEST_SEASONS, Trend

_COLUMNS = ["estimate", "se", "lower", "upper"]


def log_linear(totals: pd.Series) -> pd.Series:
    """The yearly change of totals indexed by year, and the `intercept` of their logs."""
    line = scipy.stats.linregress(totals.index, np.log(totals + HALF_A_NEST * (totals == 0).any()))
    reach = scipy.stats.t.ppf(0.975, len(totals) - 2) * line.stderr
    estimate, lower, upper = np.expm1(line.slope + np.array([0, -reach, reach]))
    values = [estimate, line.stderr * (1 + estimate), lower, upper, line.intercept]
    return pd.Series(values, [*_COLUMNS, "intercept"])


def beside_naive(trend: Trend | None) -> pd.DataFrame | None:
    """The trend, and the regressions on the sums as counted and on the whole totals."""
    if trend is None:
        return None
    table = trend.yearly.all_beaches()
    rows = {
        "trend": pd.Series(trend_answer(trend).row()),
        "trend_of_sums": log_linear(table.counted),
    }
    if (table.share_counted < 1).any():
        rows["trend_of_totals"] = log_linear(table[trend.yearly.totals.unit])
    return pd.DataFrame(rows).T[_COLUMNS].rename_axis("quantity")


def by_beach(trend: Trend | None) -> pd.DataFrame | None:
    """Each beach's share of all the nests, and the regression on its own counted seasons."""
    if trend is None or len(trend.yearly.beaches) < 2:
        return None
    yearly, rows = trend.yearly, {}
    sizes = np.median(yearly.by_beach, axis=0)
    for beach, size in zip(yearly.beaches, sizes, strict=True):
        known = pd.Series(size, yearly.years)[yearly.is_known.loc[beach].to_numpy()]
        rows[beach] = {"share": size.sum() / sizes.sum(), "seasons": len(known)}
        if len(known) >= FEWEST_SEASONS and known.any():
            rows[beach] |= log_linear(known)[_COLUMNS].to_dict()
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("beach")
    return table.sort_values("share", ascending=False)
