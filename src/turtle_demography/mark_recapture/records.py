"""From dated capture records to encounter histories, with an account of every record."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from turtle_demography.errors import InputError, warn
from turtle_demography.mark_recapture.histories import (
    FOUND_DEAD,
    MAX_GROUPS,
    MAX_OCCASIONS,
    RESIGHTED,
    Histories,
    tally,
)

CAPTURE, SIGHTING, DEATH = "capture", "resighting", "death"


@dataclass(frozen=True)
class StudyRules:
    """What counts as a capture: a live animal in the season, and in the `gear` and `area` if given.

    Any other live record is a resighting, unless it is in the study's own gear and area and
    `off_season_resightings` is false. Days are `MM-DD`; a season may span the new year. `area` is
    south, north, west and east, in degrees. An interval starts with the season unless
    `interval_start` says otherwise. With `status_is_final`, `dead` describes the animal's fate and
    not the record, and its last record is taken as its death.
    """

    season_start: str = "01-01"
    season_end: str = "12-31"
    first_year: int | None = None
    last_year: int | None = None
    species: str | None = None
    gear: Sequence[str] | None = None
    area: Sequence[float] | None = None
    interval_start: str | None = None
    status_is_final: bool = False
    off_season_resightings: bool = True


@dataclass(frozen=True, eq=False)
class Rebuilt:
    """The histories, the year of each occasion, and the records with the `use` made of each."""

    histories: Histories
    years: tuple[int, ...]
    records: pd.DataFrame

    def account(self) -> pd.DataFrame:
        """The number of records and of animals for each use, or reason for being dropped."""
        by_use = self.records.groupby("use")["animal"]
        return pd.DataFrame({"records": by_use.size(), "animals": by_use.nunique()})


def histories_from_records(
    records: pd.DataFrame, rules: StudyRules, live_only: bool = False
) -> Rebuilt:
    """`records` has `animal` and `date`, and may have `dead`, `species`, `gear`, `latitude`,
    `longitude` and `group`. Its index numbers the rows for error messages."""
    if "dead" not in records and not live_only:
        warn("The records have no column 'status', so no animal is taken to have been found dead.")
    records = records.sort_values("date", kind="stable")
    animal, day = records["animal"], records["date"]
    use = pd.Series("", index=records.index, dtype=object)

    def drop(where: pd.Series, reason: str) -> None:
        use[where & (use == "")] = f"dropped: {reason}"

    if rules.species:
        drop(~_is_one_of(records, "species", [rules.species]), "another species")
    dead = _deaths(records[use == ""], rules).reindex(records.index, fill_value=False)
    in_place = _in_place(records, rules)
    season, in_season = _seasons(day, rules)
    caught = (use == "") & ~dead & in_place & in_season
    caught &= season.between(rules.first_year or -np.inf, rules.last_year or np.inf)
    years = _years(season[caught], rules)

    marked = day.where(caught).groupby(animal).transform("min")
    drop(marked.isna(), "the animal was never captured alive in the study")
    drop(day < marked, "before the animal's first capture")
    # A record belongs to the interval of its date, but never to one before the latest capture.
    latest_capture = season.where(caught).groupby(animal).ffill()
    interval = np.fmax(
        _year_starting(day, rules.interval_start or rules.season_start), latest_capture
    )
    drop(interval > years[-1], "after the last interval")
    if live_only:
        drop(~caught, "not a capture, and only live recaptures are modelled")
    if not rules.off_season_resightings:
        drop(~caught & ~dead & in_place, "in the study's own gear, out of season")
    occasion = season.where(caught, interval) - years[0]
    kind = pd.Series(np.select([caught, dead], [CAPTURE, DEATH], SIGHTING), records.index)
    events = pd.DataFrame({"animal": animal, "occasion": occasion, "kind": kind})[use == ""]
    drop(events.duplicated().reindex(use.index, fill_value=False), "repeats an encounter")
    died = (kind == DEATH).where(use == "", False).groupby([animal, occasion]).transform("any")
    drop((kind == SIGHTING) & died, "resighted in the interval of its death")
    use = use.where(use != "", kind)

    histories = _tally(events[use[events.index] == events.kind], records, len(years), live_only)
    return Rebuilt(histories, years, records.assign(use=use))


def _column(records: pd.DataFrame, name: str, rule: str) -> pd.Series:
    if name not in records:
        raise InputError(
            f"The parameter {rule} needs a column '{name}', and the records have none."
        )
    return records[name]


def _is_one_of(records: pd.DataFrame, name: str, wanted: Sequence[str]) -> pd.Series:
    values = _column(records, name, name)
    folded = values.str.casefold()
    for each in wanted:
        if not (folded == each.casefold()).any():
            found = ", ".join(values.value_counts().index[:12])
            raise InputError(f"No record has the {name} '{each}'. The records have: {found}.")
    return folded.isin([each.casefold() for each in wanted])


def _in_place(records: pd.DataFrame, rules: StudyRules) -> pd.Series:
    inside = pd.Series(True, index=records.index)
    if rules.gear:
        inside &= _is_one_of(records, "gear", rules.gear)
    if rules.area is not None:
        if len(rules.area) != 4 or rules.area[0] >= rules.area[1]:
            raise InputError("Give area as [south, north, west, east], in degrees.")
        south, north, west, east = rules.area
        inside &= _column(records, "latitude", "area").between(south, north)
        inside &= (_column(records, "longitude", "area") - west) % 360 <= (east - west) % 360
    return inside


def _deaths(records: pd.DataFrame, rules: StudyRules) -> pd.Series:
    dead = records.get("dead", pd.Series(False, index=records.index)).astype(bool)
    animal, day = records["animal"], records["date"]
    if rules.status_is_final:
        return dead.groupby(animal).transform("any") & (day == day.groupby(animal).transform("max"))
    after = day > day.where(dead).groupby(animal).transform("min")
    if after.any():
        row = after.idxmax()
        raise InputError(
            f"Row {row}: animal '{animal[row]}' has an encounter after its death. Correct it, or, "
            "if the status is the animal's final fate on all its rows, set status_is_final to true."
        )
    return dead


def _day_number(month_day: str) -> int:
    try:
        day = date(2000, *map(int, month_day.split("-")))
    except (TypeError, ValueError):
        raise InputError(f"'{month_day}' is not a day of the year. Write it as MM-DD.") from None
    return 100 * day.month + day.day


def _year_starting(day: pd.Series, month_day: str) -> pd.Series:
    """The year in which the twelve months that hold each date began."""
    return day.dt.year - (100 * day.dt.month + day.dt.day < _day_number(month_day))


def _seasons(day: pd.Series, rules: StudyRules) -> tuple[pd.Series, pd.Series]:
    start, end = _day_number(rules.season_start), _day_number(rules.season_end)
    number = 100 * day.dt.month + day.dt.day
    within = number.between(start, end) if start <= end else (number >= start) | (number <= end)
    return _year_starting(day, rules.season_start), within


def _years(seasons: pd.Series, rules: StudyRules) -> tuple[int, ...]:
    if seasons.empty:
        raise InputError("No record is a capture. Check the season, years, gear and area.")
    years = tuple(range(rules.first_year or seasons.min(), (rules.last_year or seasons.max()) + 1))
    if not 2 <= len(years) <= MAX_OCCASIONS:
        raise InputError(
            f"The captures span {len(years)} seasons, from {years[0]} to {years[-1]}. From 2 to "
            f"{MAX_OCCASIONS} are allowed. Check the dates, or set first_year and last_year."
        )
    return years


def _tally(
    events: pd.DataFrame, records: pd.DataFrame, occasions: int, live_only: bool
) -> Histories:
    row, animals = pd.factorize(events["animal"])
    column, kind = events["occasion"].to_numpy(int), events["kind"].to_numpy()
    live, between = np.zeros((2, len(animals), occasions), dtype=np.int64)
    for target, event, code in (
        (live, CAPTURE, 1),
        (between, SIGHTING, RESIGHTED),
        (between, DEATH, FOUND_DEAD),
    ):
        target[row[kind == event], column[kind == event]] = code
    labels = records.get("group", pd.Series("all", index=records.index))
    first_label = labels.groupby(records["animal"]).first()[animals].fillna("unknown")
    group, names = pd.factorize(first_label, sort=True)
    if len(names) > MAX_GROUPS:
        raise InputError(f"There are {len(names)} groups, and the limit is {MAX_GROUPS}.")
    return tally(live, between, group, np.ones_like(group), tuple(names), live_only)
