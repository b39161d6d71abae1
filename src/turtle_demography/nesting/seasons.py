"""Each season's nesting females and recruits, from the draws that the Stan program made of them."""

import numpy as np
import pandas as pd

from turtle_demography.inference import Fit
from turtle_demography.nesting.model import LONGEST_WAIT, Parts
from turtle_demography.nesting.patrols import Patrols


def numbers_by_season(patrols: Patrols, parts: Parts, fit: Fit) -> pd.DataFrame:
    """The nesting `females`, seen or not, their `detection`, and the `recruit_share` among them."""
    table = patrols.by_season().add_suffix("_seen")
    is_surveyed = table.females_seen > 0
    by_group = np.where(is_surveyed, fit["females_rep"], np.nan)
    females = by_group.sum(axis=1)
    columns = {
        "females": females,
        "detection": np.where(is_surveyed, fit["fitted_detection"], np.nan),
    }
    if parts.survival:
        # A female that nested in a season with no survey would pass for a recruit.
        is_known = is_surveyed.rolling(LONGEST_WAIT + 1).sum() == LONGEST_WAIT + 1
        recruits = np.where(is_known, by_group[:, 0] - fit["not_recruits_rep"], np.nan)
        columns["recruit_share"] = (recruits / females).clip(0, 1)
    for name, draws in columns.items():
        ends = np.quantile(draws, [0.5, 0.025, 0.975], axis=0)
        table[[name, f"{name}_lower", f"{name}_upper"]] = ends.T
    return table
