"""From dated counts to seasons: where a season begins and ends, and which nights were counted."""

import numpy as np
import pandas as pd
import scipy

from turtle_demography.errors import InputError, warn
from turtle_demography.labels import word_set, words
from turtle_demography.mark_recapture.seasons import seasons_of, year_starting
from turtle_demography.nest_counts.counts import SEASON

_DAYS = 366
_MONTH_STARTS = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])
# Surveys this many days outside the earliest and the latest nest of any year are out of season.
_MARGIN = 14
_SMOOTHING, _BETWEEN_SEASONS = 15, 60  # days
_BUSY_NEW_YEAR = 0.1  # of the peak
_WEEKLY = word_set("week weekly semana semanal semaine")
_LONGEST_SHORT_GAP = 7  # nights
_FULLER, _BY_CHANCE, _FEWEST_PAIRS = 1.4, 0.001, 10


def start_of_year(surveys: pd.DataFrame) -> str:
    """A day between seasons, as MM-DD. It is 1 January unless a season runs over that day."""
    day = day_of_season(surveys.date, "01-01")
    nests = np.bincount(day, surveys["count"], _DAYS)
    nests = scipy.ndimage.gaussian_filter1d(nests, _SMOOTHING, mode="wrap")
    is_busy = nests[0] > max(_BUSY_NEW_YEAR * nests.max(), 2 * nests.min())
    dates = surveys.date.drop_duplicates().sort_values()
    runs_over = (dates.dt.year.diff().eq(1) & (dates.diff().dt.days < _BETWEEN_SEASONS)).any()

    surveyed = np.unique(day)
    breaks = np.diff(surveyed, append=surveyed[0] + _DAYS)
    longest = breaks.argmax()
    if breaks[longest] < _BETWEEN_SEASONS:
        start = nests.argmin() if is_busy else 0
    elif longest < breaks.size - 1 and (is_busy or runs_over):
        start = surveyed[longest] + breaks[longest] // 2
    else:
        start = 0
    first_day = f"{pd.Timestamp('2000-01-01') + pd.Timedelta(days=int(start)):%m-%d}"
    return "03-01" if first_day == "02-29" else first_day


def day_of_season(dates: pd.Series, start: str) -> pd.Series:
    """The days since `start`, in a calendar that always has a place for 29 February."""
    month, day = map(int, start.split("-"))
    of_year = _MONTH_STARTS[dates.dt.month - 1] + dates.dt.day
    return (of_year - _MONTH_STARTS[month - 1] - day) % _DAYS


def within_season(surveys: pd.DataFrame, start: str, end: str) -> pd.DataFrame:
    is_within = seasons_of(surveys.date, start, end)[1]
    if not surveys["count"][is_within].any():
        raise InputError(
            f"Nothing was counted between season_start ({start}) and season_end ({end}). Write "
            "both as MM-DD, with the month first."
        )
    if not is_within.all():
        warn(
            f"Left out {(~is_within).sum():,} surveys outside {start} to {end}, which counted "
            f"{surveys['count'][~is_within].sum():,.0f} in all."
        )
    return surveys[is_within]


def nights_held(surveys: pd.DataFrame, most: int) -> pd.Series:
    """The nights since the survey before, up to `most`. A season's first is like its second."""
    since = _days_since_last(surveys)
    since = since.fillna(since.groupby([surveys.beach, surveys.year]).shift(-1)).fillna(most)
    return since.clip(upper=most).astype(int)


def _days_since_last(surveys: pd.DataFrame) -> pd.Series:
    return surveys.groupby(SEASON).date.diff().dt.days


def ask_if_counts_hold_several_nights(surveys: pd.DataFrame, file: str, headers: list[str]) -> None:
    """Stop where the counts or their headers deny that each is of one night."""
    since = _days_since_last(surveys)
    if since.median() == 7 and any(_WEEKLY & set(words(header)) for header in headers):
        raise InputError(
            f"{file}: the counts are weekly. If each holds the nests of the week up to its date, "
            "add -p nights_per_count 7. If each is one night's, add -p nights_per_count 1."
        )
    if since.median() >= 28 and surveys.date.dt.day.nunique() <= 4:
        raise InputError(
            f"{file}: the counts are a month apart. If each is a month's total, add -p "
            "nights_per_count 31, and date it by the month's last day, or give the columns year "
            "and month in place of a date. If each is one night's, add -p nights_per_count 1."
        )
    is_pair = since.between(2, _LONGEST_SHORT_GAP) & (since.shift(-1) == 1)
    after_gap, next_day = surveys["count"][is_pair], surveys["count"].shift(-1)[is_pair]
    higher, lower = int((after_gap > next_day).sum()), int((after_gap < next_day).sum())
    if higher + lower < _FEWEST_PAIRS or after_gap.sum() < _FULLER * next_day.sum():
        return
    if scipy.stats.binomtest(higher, higher + lower, alternative="greater").pvalue < _BY_CHANCE:
        raise InputError(
            f"{file}: the first count after a gap averages {after_gap.mean():.1f}, and the next "
            f"day's only {next_day.mean():.1f}. If it holds the nests of the nights that were "
            f"missed, add -p nights_per_count {since[is_pair].quantile(0.9):.0f}, which is the "
            "most nights that one count can hold. If every count is one night's, add -p "
            "nights_per_count 1."
        )


def every_night(surveys: pd.DataFrame, start: str, end: str | None) -> pd.DataFrame:
    """The calendar of `NestCounts`. With no `end`, a season spans the days surveyed in any year."""
    held = surveys.loc[surveys.index.repeat(surveys.nights)]
    held = held.assign(date=held.date - pd.to_timedelta(held.groupby(level=0).cumcount(), "D"))
    held = held[year_starting(held.date, start) == held.year]
    if end:
        first, last = 0, day_of_season(pd.Series([pd.Timestamp(f"2000-{end}")]), start)[0]
    else:
        day = day_of_season(held.date, start)
        with_nests = day[held["count"] > 0]
        first = max(day.min(), with_nests.min() - _MARGIN)
        last = min(day.max(), with_nests.max() + _MARGIN)
    dates = dates_of_years(surveys.year.min(), surveys.year.max(), start)
    nights = surveys[SEASON].drop_duplicates().merge(dates[dates.day.between(first, last)])
    counted = pd.MultiIndex.from_frame(held[["beach", "date"]])
    return nights.assign(is_counted=nights.set_index(["beach", "date"]).index.isin(counted))


def in_season(surveys: pd.DataFrame, calendar: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Without the surveys that lie outside the calendar, or the seasons that then have none."""
    is_seen = calendar.groupby(SEASON).is_counted.transform("any")
    calendar = calendar[is_seen].reset_index(drop=True)
    ends = calendar.groupby(SEASON, as_index=False).date.agg(["min", "max"])
    placed = surveys.merge(ends)
    first_night = placed.date - pd.to_timedelta(placed.nights - 1, "D")
    is_inside = (placed.date >= placed["min"]) & (first_night <= placed["max"])
    return placed.loc[is_inside, surveys.columns].reset_index(drop=True), calendar


def dates_of_years(first: int, last: int, start: str) -> pd.DataFrame:
    """Each `date` of these seasons' years, with its `year` and its `day` of that."""
    dates = pd.date_range(f"{first}-01-01", f"{last + 1}-12-31", unit="s").to_series()
    frame = pd.DataFrame(
        {"date": dates, "year": year_starting(dates, start), "day": day_of_season(dates, start)}
    )
    return frame[frame.year.between(first, last)].reset_index(drop=True)
