"""The population's course through the yearly totals: stan/nest_trend.stan."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from turtle_demography.arrays import Floats, Integers
from turtle_demography.displays import Displayed, counted
from turtle_demography.errors import InputError, warn
from turtle_demography.inference import Fit, Sampler, load_model, tail_probability
from turtle_demography.inference.priors import is_mostly_prior, sampled_priors
from turtle_demography.nest_counts.beach_model import YearlyTotals
from turtle_demography.nest_counts.totals import HALF_A_NEST

# Females nest every two to four years, so fewer seasons cannot tell a trend from one good year.
FEWEST_SEASONS = 5
_MISCOUNT = 0.03  # the least error of any total, as a share, since no count is perfect
_USUAL_CLUTCHES = 3.0
_SMOOTHING_YEARS = 3
_NO_INFORMATION = 1e6  # as the variance of a log


@dataclass(frozen=True, eq=False, repr=False)
class Trend(Displayed):
    """The posterior of the population's course, with the totals and the `data` that gave it."""

    yearly: YearlyTotals
    data: dict[str, Any]
    fit: Fit
    is_mostly_prior: bool = False

    @property
    def years(self) -> Integers:
        """Every year from the first total to the last."""
        return np.arange(self.yearly.years[0], self.yearly.years[-1] + 1)

    @property
    def span(self) -> int:
        return self.years.size - 1

    def log_change(self, years: float) -> Floats:
        """(chain, draw) changes in the log of the population over its last so many years.

        Before the first year, it is taken to have changed at the mean rate of the series.
        """
        if years >= self.span:
            return years * self.fit.draws["growth"]
        course = self.fit.draws["fitted_log_usual"]
        earlier = scipy.interpolate.make_interp_spline(self.years, course, k=1, axis=2)
        return np.asarray(course[..., -1] - earlier(self.years[-1] - years))

    def mean_total(self) -> Floats:
        """(draw, year) totals, as they would average over good and poor years.

        The average is over the years that were seen, by a Bayesian bootstrap. A lognormal mean
        would be too high, because poor years fall further below the course than good ones rise.
        """
        course, totals = np.exp(self.fit["fitted_log_usual"]), self.yearly.draws
        rng = np.random.default_rng(self.fit.settings["seed"])
        ratios = rng.choice(totals, len(course)) / course[:, self.data["year"] - 1]
        weights = rng.dirichlet(np.ones(self.data["N"]), len(course))
        return np.asarray(course * (weights * ratios).sum(axis=1, keepdims=True))

    def surprise(self) -> float:
        """The predictive P value of the year that the years before it foretold worst."""
        return tail_probability(*self.fit["surprise_rep"].T)

    def _what_it_is(self) -> str:
        return f"The population's course from {self.years[0]} to {self.years[-1]}."

    def _main_table(self) -> pd.DataFrame:
        return self.fit.summary(
            "trend", "wander_sd", "bend_sd", "year_sd", "after_one", "after_two"
        )


def fit_trend(yearly: YearlyTotals, sampler: Sampler) -> Trend | None:
    """With too few seasons there is none. That is an error, unless gaps were filled on the way."""
    if yearly.years.size < FEWEST_SEASONS:
        too_few = too_few_seasons(yearly.years.size)
        if yearly.totals.counts.calendar is None:
            raise InputError(too_few)
        warn(f"{too_few} Only the totals are given.")
        return None
    data = trend_data(yearly)
    fit = sample_trend(data, sampler)
    blind = data | {"error": _NO_INFORMATION * np.eye(data["N"])}
    priors = sampled_priors(
        load_model("nest_trend", blind, sampler.engine), sampler.seed, _start(data)
    )
    return Trend(yearly, data, fit, bool(priors and is_mostly_prior(fit["trend"], priors["trend"])))


def sample_trend(data: dict[str, Any], sampler: Sampler) -> Fit:
    model = load_model("nest_trend", data, sampler.engine)
    return model.sample(sampler, inits=_start(data), adapt_delta=0.95)


def _start(data: dict[str, Any]) -> dict[str, float]:
    return {
        "level": data["log_total"].mean(),
        "growth": 0.0,
        "wander_sd": 0.025,
        "bend_sd": 0.02,
        "year_sd": 0.3,
        "after_one": 0.0,
        "after_two": 0.0,
    }


def too_few_seasons(seasons: int) -> str:
    return (
        f"A trend needs at least {FEWEST_SEASONS} seasons, and these counts have "
        f"{counted(seasons, 'season')}. Females skip years, so over a shorter time one good year "
        "would pass for a trend."
    )


def trend_data(yearly: YearlyTotals) -> dict[str, Any]:
    logs, years = np.log(yearly.draws + HALF_A_NEST), yearly.years
    log_total = logs.mean(axis=0)
    nearness = np.exp(-0.5 * ((years - years[:, None]) / _SMOOTHING_YEARS) ** 2)
    return {
        "T": years[-1] - years[0] + 1,
        "N": years.size,
        "year": years - years[0] + 1,
        "log_total": log_total,
        "error": np.cov(logs, rowvar=False) + _MISCOUNT**2 * np.eye(years.size),
        "rough_total": 1 + nearness @ np.exp(log_total) / nearness.sum(axis=1),
        "per_female": 1.0 if yearly.totals.unit == "females" else _USUAL_CLUTCHES,
    }
