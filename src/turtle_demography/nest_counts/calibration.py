"""Calibration of the three programs of nest counts, each from its own priors."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from turtle_demography.inference import Fit, Sampler
from turtle_demography.nest_counts import beach_model, season_model, trend_model
from turtle_demography.nest_counts.reading import read_nest_counts
from turtle_demography.nest_counts.simulation import Rookery, simulate_counts

Replicate = tuple[dict[str, Any], Fit]


def _lognormal(rng: np.random.Generator, median: float, sd: float, size: Any = None) -> Any:
    return rng.lognormal(np.log(median), sd, size)


def season(rng: np.random.Generator, sampler: Sampler) -> Replicate:
    """A simulated rookery gives only the design: its nights, and the centres of the priors."""
    rookery = Rookery(
        3, 200, shares=(2, 1), is_counted=lambda day, beach: day.weekday() in (0, 2, 4)
    )
    sheet = simulate_counts(rookery, rng).counts
    data = season_model.season_data(read_nest_counts(sheet, nights_per_count=1))
    years, waves = data["Y"], data["K"]
    truth: dict[str, Any] = {
        "log_size": rng.normal(np.log(data["rough_size"][data["beach"] - 1]), 2),
        "background": rng.beta(0.5, 3),
        "clumping": _lognormal(rng, 0.3, 1),
        "night_cv": _lognormal(rng, 0.3, 0.7),
        "usual_middle": rng.normal(data["rough_middle"], 30),
        "year_middle_sd": _lognormal(rng, 6, 0.5),
    }
    middle = rng.normal(truth["usual_middle"], truth["year_middle_sd"], years)
    length = _lognormal(
        rng, _lognormal(rng, data["rough_length"], 0.5), _lognormal(rng, 0.08, 0.5), years
    )
    heights = rng.normal(rng.normal(0, 0.25, waves), _lognormal(rng, 0.1, 0.6), (years, waves))
    delay, stretch = [0, rng.normal(0, 15)], [1, _lognormal(rng, 1, 0.2)]

    def nests(season: int, week: int, day: float, nights: int) -> int:
        year, beach = data["year"][season - 1] - 1, data["beach"][season - 1] - 1
        half = length[year] * stretch[beach] / 2
        away = abs(day - middle[year] - delay[beach]) / half
        hump = np.cos(np.pi * away / 2) ** 2 * (away < 1) + 0.1 * np.exp(-1.7 * away**2)
        rate = np.exp(truth["log_size"][season - 1] + heights[year] @ data["waves"][:, week - 1])
        even, days = truth["background"], data["season_days"]
        rate *= (1 - even) * hump / (days * np.tanh(1.14 * half / days)) + even / days
        extra = truth["clumping"] * rate + (truth["night_cv"] * rate) ** 2
        return int(rng.poisson(rng.gamma(rate**2 / extra, extra / rate, nights)).sum())

    spells = zip(data["season"], data["week"], data["day"], data["nights"], strict=True)
    data["count"] = [nests(*spell) for spell in spells]
    data["start_size"] = np.bincount(data["season"] - 1, data["count"]) * 7 / 3 + 1
    return truth, season_model.sample_seasons(data, sampler)


def beaches(rng: np.random.Generator, sampler: Sampler) -> Replicate:
    year = np.arange(15)
    is_known = pd.DataFrame([year >= 0, year >= 6, year < 10, year % 3 > 0])
    data = beach_model.beach_data(np.full((1, *is_known.shape), 200.0), is_known)
    truth = {"slope_sd": _lognormal(rng, 0.02, 0.7), "walk_sd": _lognormal(rng, 0.05, 0.7)}
    truth["usual_sd"] = _lognormal(rng, 0.2, 0.7)
    # Whatever all the beaches share is part of the years' levels, so it need not be taken out.
    course = rng.normal(0, 3, (4, 1)) + rng.normal(0, truth["slope_sd"], (4, 1)) * data["time"]
    course += rng.normal(0, truth["walk_sd"], (4, data["K"])) @ data["waves"]
    logs = rng.normal(
        rng.normal(5, 1, year.size) + course, _lognormal(rng, truth["usual_sd"], 0.4, (4, 1))
    )
    data["log_total"] = rng.normal(logs, np.sqrt(data["variance"]))
    fit = beach_model.sample_beaches(data, sampler)
    uncounted = {"uncounted": fit.draws["log_total_rep"][..., 1, 0]}
    return truth | {"uncounted": logs[1, 0]}, fit.rearranged(uncounted)


def trend(rng: np.random.Generator, sampler: Sampler) -> Replicate:
    """The course and the good years are built step by step, with no covariance matrix."""
    years, settling = 16, 300

    def correlation(mean: float, sd: float) -> float:
        return float(
            stats.truncnorm.rvs((-1 - mean) / sd, (1 - mean) / sd, mean, sd, random_state=rng)
        )

    truth = {
        "growth": rng.normal(0, 0.15),
        "wander_sd": _lognormal(rng, 0.025, 0.8),
        "bend_sd": _lognormal(rng, 0.02, 0.8),
        "year_sd": _lognormal(rng, 0.3, 0.8),
        "after_one": (one := correlation(-0.2, 0.35)),
        "after_two": (two := correlation(-0.1, 0.25)),
    }
    steps = (
        rng.normal(0, truth["wander_sd"], years) + rng.normal(0, truth["bend_sd"], years).cumsum()
    )
    course = steps.cumsum()
    course -= np.linspace(course[0], course[-1], years)
    usual = 6 + truth["growth"] * np.arange(years) + course
    good = [0.0, 0.0]
    for shock in rng.normal(0, np.sqrt((1 - one**2) * (1 - two**2)), settling + years):
        good.append(one * (1 - two) * good[-1] + two * good[-2] + shock)
    logs = usual + truth["year_sd"] * np.array(good[-years:]) + rng.normal(0, 0.1, years)
    counted = np.delete(np.arange(years), [3, 4, 11])
    data = {"T": years, "N": counted.size, "year": 1 + counted, "log_total": logs[counted]}
    data |= {"error": 0.005 * np.eye(counted.size), "rough_total": np.full(counted.size, 600)}
    fit = trend_model.sample_trend(data | {"per_female": 3}, sampler)
    recent = fit.draws["fitted_log_usual"][..., -1] - fit.draws["fitted_log_usual"][..., -11]
    return truth | {"recent": usual[-1] - usual[-11]}, fit.rearranged({"recent": recent})


CASES = {"nest_season": season, "nest_beaches": beaches, "nest_trend": trend}
