"""The tests by which earlier copies of the papers' notebooks judge their claims."""

import numpy as np
import pandas as pd

from turtle_demography import growth
from turtle_demography.growth import GrowthFits
from turtle_demography.scoring import Published


def aic_gaps(curves: GrowthFits) -> pd.DataFrame:
    """Each curve's best fit, with the correlation r of its residuals at neighbouring ages.

    Such residuals carry about (1 - r) / (1 + r) of the evidence of independent ones. `discounted`
    is the gap in AIC after scaling -2 ln L by that share, with the r of the best curve.
    """
    best = curves.selection.drop_duplicates("model")
    correlations = []
    for fit in (curves.fits[place] for place in best.index):
        mean, sd = fit.model.predicted(fit.coefficients)
        residuals = ((fit.model.points["length"] - mean) / sd).to_numpy()
        ordered = residuals[np.lexsort((fit.model.points["age"], fit.model.groups[0]))]
        correlations.append(ordered[1:] @ ordered[:-1] / (ordered @ ordered))
    share = min((1 - correlations[0]) / (1 + correlations[0]), 1)
    scaled = share * best["neg2_log_lik"] + 2 * best["parameters"]
    table = best[["model", "delta"]].assign(r=correlations, discounted=scaled - scaled.min())
    return table.set_index("model").reindex(growth.MODELS).rename_axis("model")


def near_published(published: Published, check: str, row: pd.Series) -> bool:
    """Within a quarter of the published standard error: Table 3's own data were not released."""
    return bool(abs(row.estimate - published[check]) < published.standard_error(check) / 4)
