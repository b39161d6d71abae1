"""The trend and the totals of simulated rookeries, beside a regression on the sums as counted."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from turtle_demography import nest_counts
from turtle_demography.inference import Answer, Sampler
from turtle_demography.nest_counts.answers import RECENT_YEARS, recent_answer, trend_answer
from turtle_demography.nest_counts.reading import read_nest_counts
from turtle_demography.nest_counts.regression import log_linear
from turtle_demography.nest_counts.simulation import Rookery, SimulatedCounts, simulate_counts

METHOD = "nest_counts"
TRUTH = {"trend": 0.0}
UNSEEN = {"females lay ever fewer clutches"}

_FIRST_YEAR = 2001


@dataclass(frozen=True)
class World:
    """A rookery, whether its sheet has only yearly totals, and any yearly change in clutches."""

    rookery: Rookery
    is_yearly: bool = False
    clutch_change: float = 0.0


@dataclass(frozen=True, eq=False)
class Sample:
    """The counts as they were read, their truth, and which of their seasons is to be scored."""

    counts: nest_counts.NestCounts
    truth: SimulatedCounts
    place_in_series: float


def _on_weekdays(day: date, beach: int) -> bool:
    return day.weekday() < 5 and 4 <= day.month <= 10


def _once_a_week(day: date, beach: int) -> bool:
    return day.weekday() == 2


def _at_the_peak_in_early_years(day: date, beach: int) -> bool:
    is_at_peak = (6, 20) <= (day.month, day.day) <= (7, 30)
    return _on_weekdays(day, beach) and (is_at_peak or day.year >= _FIRST_YEAR + 4)


def _ever_more_often(day: date, beach: int) -> bool:
    """From two days a week in ten weeks, to every day in thirty."""
    years = day.year - _FIRST_YEAR
    is_in_season = abs(day.timetuple().tm_yday - 190) < 35 + 7 * years
    return is_in_season and day.weekday() < 2 + years // 2


def _as_beaches_come_and_go(day: date, beach: int) -> bool:
    years = day.year - _FIRST_YEAR
    return (years >= 0, years >= 8, years < 12, years >= 14)[beach]


_dated = partial(Rookery, seasons=10, is_counted=_on_weekdays)
_WORLDS = {
    "clean, steady": World(Rookery(20), True),
    "clean, weekday counts": World(_dated(growth=-0.03)),
    "years skipped together": World(Rookery(20, good_years=2.0), True),
    "good years come in runs": World(Rookery(20, good_years=1.0, persistence=0.7), True),
    "only eight years": World(Rookery(8, good_years=1.0), True),
    "the trend turns": World(Rookery(25, growth=[-0.06] * 14 + [0.08] * 10), True),
    "a sudden fall": World(Rookery(25, growth=[0.02] * 18 + [-0.13] * 6), True),
    "a dozen females": World(Rookery(20, females=12), True),
    "beaches join and drop out": World(
        Rookery(
            20,
            2000,
            shares=(1, 4, 2, 2),
            gains=(0, 0.02, -0.02, 0),
            is_counted=_as_beaches_come_and_go,
        ),
        True,
    ),
    "counts once a week": World(_dated(is_counted=_once_a_week)),
    "seasons shift": World(_dated(shift=10, drift=-2, is_counted=_at_the_peak_in_early_years)),
    "two peaks": World(_dated(late_share=0.4, is_counted=_at_the_peak_in_early_years)),
    "effort grows": World(_dated(seasons=12, is_counted=_ever_more_often)),
    "females lay ever fewer clutches": World(Rookery(20), True, -0.02),
}


def _sample(world: World, rng: np.random.Generator) -> Sample:
    truth = simulate_counts(world.rookery, rng)
    sheet = truth.counts
    if world.is_yearly:
        sheet = (
            sheet.groupby([sheet.date.dt.year.rename("year"), "beach"]).nests.sum().reset_index()
        )
        sheet["nests"] = rng.binomial(
            sheet.nests, (1 + world.clutch_change) ** (sheet.year - _FIRST_YEAR)
        )
    return Sample(read_nest_counts(sheet, nights_per_count=1), truth, rng.random())


WORLDS: dict[str, Callable[[np.random.Generator], Sample]] = {
    name: partial(_sample, world) for name, world in _WORLDS.items()
}


def _fitted(sample: Sample, sampler: Sampler) -> nest_counts.Trend:
    curves = nest_counts.fit_seasons(sample.counts, sampler)
    totals = nest_counts.season_totals(sample.counts, curves, np.random.default_rng(sampler.seed))
    trend = nest_counts.fit_trend(nest_counts.join_beaches(totals, sampler), sampler)
    assert trend
    return trend


def every_answer(world: str, sample: Sample, sampler: Sampler) -> list[tuple[Answer, float]]:
    """The total that is scored is one at random of those that were not wholly counted."""
    trend, truth = _fitted(sample, sampler), sample.truth
    scored = [(trend_answer(trend), truth.trend())]
    if trend.span > RECENT_YEARS:
        scored.append((recent_answer(trend), truth.trend(RECENT_YEARS)))
    table = trend.yearly.all_beaches()
    if len(partial_years := table[table.share_counted < 1]):
        row = partial_years.iloc[int(sample.place_in_series * len(partial_years))]
        total = Answer("nests", "Nests", row.nests, np.nan, row.lower, row.upper, "", flag=row.flag)
        scored.append((total, truth.totals.groupby("year").nests.sum()[row.name]))
    return scored


def default(sample: Sample, sampler: Sampler) -> Answer:
    return trend_answer(_fitted(sample, sampler))


def regression(sample: Sample, sampler: Sampler) -> Answer:
    row = log_linear(sample.counts.by_season().counted.groupby("year").sum())
    return Answer("trend", "Trend", row.estimate, row.se, row.lower, row.upper, "")


ESTIMATORS = {"default": default, "regression on the sums": regression}
