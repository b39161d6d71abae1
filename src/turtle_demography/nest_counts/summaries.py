"""The table of estimates, and the comparison of the levels of `by`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from turtle_demography.inference import one_or_each
from turtle_demography.nest_counts.answers import (
    answer_from,
    recent_answer,
    recent_change,
    trend_answer,
)
from turtle_demography.nest_counts.power import YearsNeeded
from turtle_demography.nest_counts.red_list import RedListEvidence
from turtle_demography.nest_counts.trend_model import Trend

_COLUMNS = ["estimate", "se", "lower", "upper", "flag"]


def estimates(
    trend: Trend | None,
    evidence: RedListEvidence | None,
    years_needed: YearsNeeded | None,
    beside_naive: pd.DataFrame | None,
) -> pd.DataFrame:
    """The rows of estimates.csv that follow the answers."""
    if trend is None:
        return pd.DataFrame(columns=_COLUMNS, dtype=float)
    flag = trend_answer(trend).flag
    rows: dict[str, dict[str, Any]] = {
        "trend_recent": recent_answer(trend).row() | {"flag": flag},
        "chance_of_decline": {"estimate": np.mean(trend.fit["trend"] < 0), "flag": flag},
        "chance_of_recent_decline": {"estimate": np.mean(recent_change(trend) < 0), "flag": flag},
    }
    others = {
        "change_over_series": np.expm1(trend.log_change(trend.span)),
        "year_sd": trend.fit["year_sd"],
        "year_correlation": trend.fit["after_one"],
    }
    for name, draws in others.items():
        rows[name] = answer_from(draws, name, "", "").row() | {"flag": trend.fit.flag}
    rows["change_over_series"]["flag"] = flag
    parts = [pd.DataFrame.from_dict(rows, orient="index")]
    parts += [each.rows() for each in (evidence, years_needed) if each]
    if beside_naive is not None:
        parts.append(beside_naive.drop("trend").assign(flag=""))
    return pd.concat(parts)[_COLUMNS]


def shared_or_separate(trends: Mapping[str, Trend | None]) -> pd.DataFrame | None:
    """One trend for all the levels of `by`, against one for each."""
    growth = [trend.fit["growth"] for trend in trends.values() if trend]
    if len(growth) < 2:
        return None
    return one_or_each([each.mean() for each in growth], [each.std() for each in growth], "trend")
