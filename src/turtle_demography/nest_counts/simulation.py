"""A rookery of individual females, and the counts that a team would make of their nests.

It shares no code with the models. No curve, trend line or autoregression appears here: the
season's shape comes from each female's clutches, and the swings from females that skip years.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from turtle_demography.arrays import Integers

_FIRST_YEAR, _SETTLING_YEARS = 2001, 20
_SURVIVAL = 0.86
# The log odds that a female nests in a usual year, 1, 2, and 3 or more years after she last did.
_READINESS = np.array([-3.5, -0.3, 0.5])
_CLUTCH_DAYS = 13


def _always(day: date, beach: int) -> bool:
    return True


@dataclass(frozen=True)
class Rookery:
    """`growth` is the yearly change in adult `females`, once for all years or once for each.

    `good_years` is the SD of the log odds of nesting among years, and `persistence` its correlation
    from one year to the next. A female's season is centred about `peak_day`, which moves each year
    with an SD of `shift` days, and by `drift` days a year. A share of the females, which varies
    about `late_share`, come 70 days later. `weather` is the chance that a night is so bad that its
    females wait for the next. The beaches have these `shares` of the nests in the first year, and
    each gains on the others at its rate in `gains`. `is_counted` takes a date and a beach's number.
    """

    seasons: int = 15
    females: int = 600
    growth: float | Sequence[float] = 0.0
    good_years: float = 0.7
    persistence: float = 0.0
    clutches: float = 4.0
    peak_day: int = 190
    shift: float = 4.0
    drift: float = 0.0
    late_share: float = 0.0
    weather: float = 0.1
    shares: Sequence[float] = (1.0,)
    gains: float | Sequence[float] = 0.0
    is_counted: Callable[[date, int], bool] = _always


@dataclass(frozen=True, eq=False)
class SimulatedCounts:
    """`counts` has a `date`, `beach` and `nests` for each survey. The rest is the truth.

    `totals` has a `year`, `beach` and `nests`. `adults` and `nesters` are females, by year.
    """

    counts: pd.DataFrame
    totals: pd.DataFrame
    adults: pd.Series
    nesters: pd.Series

    def trend(self, years: int | None = None) -> float:
        """The mean yearly change in adult females, over all the years or the last so many."""
        adults = self.adults.to_numpy()[-(years or len(self.adults)) - 1 :]
        return float((adults[-1] / adults[0]) ** (1 / (adults.size - 1)) - 1)


def simulate_counts(rookery: Rookery, rng: np.random.Generator) -> SimulatedCounts:
    adults, nesters = _females(rookery, rng)
    counts, totals = [], []
    for number, (year, females) in enumerate(nesters.items()):
        laid = _nights_of_clutches(rookery, number, females, rng)
        shares = np.asarray(rookery.shares) * np.exp(number * np.asarray(rookery.gains))
        shares = shares * rng.lognormal(0, 0.15, shares.size)
        beach_of = rng.choice(shares.size, laid.size, p=shares / shares.sum())
        # The team could be out from four months before the usual peak until five months after.
        nights = np.arange(rookery.peak_day - 120, rookery.peak_day + 150)
        dates = pd.Timestamp(f"{year}-01-01") + pd.to_timedelta(nights - 1, "D")
        for beach in range(shares.size):
            here = laid[beach_of == beach].clip(nights[0], nights[-1])
            nests = np.bincount(here - nights[0], minlength=nights.size)
            name = f"Beach {beach + 1}"
            surveys = pd.DataFrame({"date": dates, "beach": name, "nests": nests})
            counts.append(surveys[[rookery.is_counted(day, beach) for day in dates.date]])
            totals.append({"year": year, "beach": name, "nests": here.size})
    return SimulatedCounts(
        pd.concat(counts, ignore_index=True), pd.DataFrame(totals), adults, nesters
    )


def _females(rookery: Rookery, rng: np.random.Generator) -> tuple[pd.Series, pd.Series]:
    """Each year's adults, and those of them that nest."""
    growth = np.broadcast_to(rookery.growth, rookery.seasons - 1)
    growth = np.concatenate([np.full(_SETTLING_YEARS, growth[0]), growth, [0.0]])
    expected = rookery.females / (1 + growth[0]) ** _SETTLING_YEARS
    years_since = rng.integers(1, 4, round(expected))
    adults, nesters, goodness = [], [], 0.0
    for rate in growth:
        goodness *= rookery.persistence
        goodness += rng.normal(0, rookery.good_years * np.sqrt(1 - rookery.persistence**2))
        odds = np.exp(_READINESS[np.minimum(years_since, _READINESS.size) - 1] + goodness)
        nests = rng.random(years_since.size) < odds / (1 + odds)
        adults.append(years_since.size)
        nesters.append(nests.sum())
        years_since = np.where(nests, 1, years_since + 1)[rng.random(nests.size) < _SURVIVAL]
        recruits = rng.poisson(expected * (1 + rate - _SURVIVAL))
        years_since = np.append(years_since, rng.integers(1, 4, recruits))
        expected *= 1 + rate
    years = _FIRST_YEAR + np.arange(rookery.seasons)
    return pd.Series(adults[_SETTLING_YEARS:], years), pd.Series(nesters[_SETTLING_YEARS:], years)


def _nights_of_clutches(
    rookery: Rookery, season: int, females: int, rng: np.random.Generator
) -> Integers:
    """The day of the year on which each clutch of a season is laid."""
    peak = rookery.peak_day + rng.normal(rookery.drift * season, rookery.shift)
    is_late = rng.random(females) < rookery.late_share * rng.uniform(0.6, 1.4)
    # A gamma variate gives the season its long tail of stragglers.
    middle = peak - 40 + rng.gamma(6, 40 / 6, females) + 70 * (is_late - rookery.late_share)
    clutches = 1 + rng.poisson(rookery.clutches - 1, females)
    order = np.concatenate([[], *(np.arange(n) - (n - 1) / 2 for n in clutches)])
    nights = middle.repeat(clutches) + _CLUTCH_DAYS * order + rng.normal(0, 1.5, order.size)
    nights = nights.round().astype(int)
    is_bad = rng.random(1000) < rookery.weather
    return np.asarray(nights + is_bad[nights % is_bad.size])
