"""The annual survival of residents: one number from any model, however its survival varies."""

import numpy as np
import pandas as pd
from scipy.special import expit

from turtle_demography.arrays import Floats
from turtle_demography.mark_recapture.fitting import BarkerFit, with_logit_interval

AT_BOUND = 0.999


def resident_survival(fit: BarkerFit, c_hat: float = 1.0) -> tuple[float, float]:
    """The mean survival of the oldest age class, and its SE, which is NaN if it has none.

    It is a mean over the animals' years at risk, so the intervals with most animals count most.
    """
    if (fixed := fit.design.model.structures["S"].fixed) is not None:
        return fixed, np.nan
    rows, shares = _weighted_rows(fit)
    if not shares.size:
        return np.nan, np.nan
    rates = expit(rows @ fit.maximum.estimate)
    mean, gradient = float(shares @ rates), (shares * rates * (1 - rates)) @ rows
    se = fit.maximum.standard_errors(gradient[None])[0] * np.sqrt(c_hat)
    return mean, float(se) if 1 - AT_BOUND < mean < AT_BOUND else np.nan


def survival_by_model(fits: list[BarkerFit], c_hat: float) -> pd.DataFrame:
    found = {str(fit.design.model): resident_survival(fit, c_hat) for fit in fits}
    table = pd.DataFrame.from_dict(found, orient="index", columns=["estimate", "se"])
    return with_logit_interval(table).rename_axis("model")


def years_at_risk(fit: BarkerFit) -> Floats:
    """Those of the oldest age class, over (class, interval, state).

    An animal counts in each interval that it was known to start alive. In a multistate model it
    counts when caught, in that state.
    """
    histories, design = fit.histories, fit.design
    interval, oldest = np.arange(histories.occasions), design.shape[1] - 1
    age = interval - histories.first_capture[:, None]
    counted = (age >= oldest) & (interval < histories.intervals)
    counted &= interval <= histories.last_encounter[:, None]
    state = np.zeros_like(age) if histories.state is None else histories.state - 1
    row, when = np.nonzero(counted & (state >= 0))
    years = np.zeros(design.terms["S"].row[:, oldest, :, :, 0].shape)
    cells = design.class_of_kind[histories.kind[row]], when, state[row, when]
    np.add.at(years, cells, histories.frequency[row] * histories.years[when])
    return years


def _weighted_rows(fit: BarkerFit) -> tuple[Floats, Floats]:
    """The design's rows for residents' survival, and each one's share of their years at risk.

    A rate that is confounded, as the last interval's often is, has no share.
    """
    design, predictor = fit.design, fit.design.terms["S"]
    row = predictor.row[:, -1, :, :, 0]
    shares = np.bincount(row.ravel(), years_at_risk(fit).ravel(), len(predictor.matrix))
    rows = np.zeros((len(shares), design.size))
    rows[:, design.places["S"]] = predictor.matrix
    kept = (shares > 0) & ~fit.is_confounded(rows)
    return rows[kept], shares[kept] / max(shares[kept].sum(), 1e-300)
