"""A patrol log, arranged by female and season, with the tags that each carried between seasons."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from turtle_demography.displays import Displayed
from turtle_demography.errors import InputError, warn
from turtle_demography.mark_recapture.seasons import find_season, year_starting
from turtle_demography.nesting.clutches import Clutches, count_clutches

MOST_SEASONS = 80
_FEWEST_FEMALES = 10
_FEMALES_WITH_A_NEW_ONE = 40
_FEWEST_WITHOUT_TAGS = 3
_NOT_TAGS = ("animal", "date", "laid", "permanent", "season")


@dataclass(frozen=True, eq=False, repr=False)
class Patrols(Displayed):
    """`seasons` has a row for each `animal` and each `season` in which she was seen to nest.

    It has the clutches `seen` and their `span`; whether she `is_new`; her `years_away` until the
    next; and her flipper `tags`, those `kept` until then, and whether she has a `permanent` mark.
    """

    seasons: pd.DataFrame
    clutches: Clutches
    calendar: str

    @property
    def years(self) -> pd.RangeIndex:
        return pd.RangeIndex(
            self.seasons.season.min(), self.seasons.season.max() + 1, name="season"
        )

    def by_season(self) -> pd.DataFrame:
        """The `females`, `new_females` and `clutches` that were seen."""
        counts = self.seasons.groupby("season").agg(
            females=("animal", "size"), new_females=("is_new", "sum"), clutches=("seen", "sum")
        )
        return counts.reindex(self.years, fill_value=0)

    def describe(self) -> str:
        seasons, years = self.seasons, self.years
        when = f"from {years[0]} to {years[-1]}" if len(years) > 1 else f"in {years[0]}"
        return (
            f"{seasons.animal.nunique():,} females were seen at {seasons.seen.sum():,} clutches "
            f"{when}, and came back in a later season {seasons.years_away.count():,} times. "
            f"{self.calendar}"
        )

    def _what_it_is(self) -> str:
        return self.describe()

    def _main_table(self) -> pd.DataFrame:
        return self.by_season()


def arrange_patrols(
    sightings: pd.DataFrame,
    has_identity: bool = False,
    season_start: str | None = None,
    internesting_days: float | None = None,
) -> Patrols:
    """From `animal` and `date`; optionally `laid` and `permanent`; and a column for each flipper.

    `has_identity` says that `animal` is a database's own number, and not made from the tags.
    """
    if internesting_days is not None and not 5 <= internesting_days <= 60:
        raise InputError(f"internesting_days is {internesting_days:g}. Give 5 to 60, or none.")
    if season_start:
        calendar, season = (
            f"Each year starts on {season_start}.",
            year_starting(sightings.date, season_start),
        )
    else:
        found = find_season(sightings.date)
        calendar, season = str(found), found.year_of(sightings.date)
    sightings = sightings.assign(season=season, permanent=sightings.get("permanent", False))
    nests = sightings[sightings["laid"]] if "laid" in sightings else sightings
    _check_size(nests)
    clutches = count_clutches(nests[["animal", "season", "date"]], internesting_days)
    seasons = clutches.seasons.set_index(["animal", "season"])
    sightings = sightings.join(seasons[[]], ["animal", "season"], how="inner")
    flippers = [name for name in sightings if name not in _NOT_TAGS]
    seasons = seasons.join(tags_by_season(sightings, flippers)).reset_index()
    by_animal = seasons.groupby("animal").season
    seasons = seasons.assign(is_new=by_animal.cumcount() == 0, years_away=-by_animal.diff(-1))
    patrols = Patrols(with_identities_judged(seasons, has_identity), clutches, calendar)
    if len(empty := np.setdiff1d(patrols.years, seasons.season)):
        warn(f"No female was seen in {', '.join(map(str, empty))}, which is taken as no survey.")
    counts = patrols.by_season()
    none_new = counts.index[counts.new_females < counts.females // _FEMALES_WITH_A_NEW_ONE]
    if len(none_new) > 1:
        warn(
            f"Almost no female is new in {', '.join(map(str, none_new))}. If untagged ones were "
            "not recorded, those seasons' numbers and recruits are of tagged females alone."
        )
    return patrols


def _check_size(nests: pd.DataFrame) -> None:
    if (females := nests.animal.nunique()) < _FEWEST_FEMALES:
        raise InputError(
            f"{females} females were seen to nest; at least {_FEWEST_FEMALES} are needed."
        )
    if np.ptp(nests.season) >= MOST_SEASONS:
        raise InputError(
            f"The dates run from {nests.season.min()} to {nests.season.max()}, and the limit is "
            f"{MOST_SEASONS} seasons. Check for a mistyped year, or use keep."
        )


def tags_by_season(sightings: pd.DataFrame, flippers: list[str]) -> pd.DataFrame:
    """By `animal` and `season`: her `tags`, those `kept` until she was next seen, and `permanent`.

    A tag that was not read is taken as lost only if it is never read again.
    """
    keys = ["animal", "season"]
    by_season = sightings.sort_values("date").groupby(keys)
    found = by_season.permanent.any().groupby("animal").cummax().to_frame()
    following = found.index.to_frame()["season"].groupby(level="animal").shift(-1)
    carried = by_season[flippers].last().stack().dropna().rename("tag").droplevel(-1)
    carried = carried.reset_index().drop_duplicates()
    readings = sightings.melt(keys, flippers, value_name="tag").dropna(subset="tag")
    last_read = readings.groupby(["animal", "tag"]).season.max().rename("last_read")
    carried = carried.join(last_read, ["animal", "tag"]).join(following.rename("next"), keys)
    is_kept = (carried.last_read >= carried["next"]).groupby([carried.animal, carried.season])
    counts = pd.DataFrame({"tags": is_kept.size(), "kept": is_kept.sum()})
    return found.join(counts.reindex(found.index, fill_value=0))


def with_identities_judged(seasons: pd.DataFrame, has_identity: bool) -> pd.DataFrame:
    """A database's own number is a permanent mark only if it outlasts the flipper tags."""
    known_without_tags = seasons.years_away.notna() & (seasons.tags > 0) & (seasons.kept == 0)
    unexplained = (known_without_tags & ~seasons.permanent).sum()
    enough = max(_FEWEST_WITHOUT_TAGS, 0.01 * seasons.years_away.count())
    lasts = bool(has_identity and unexplained >= enough)
    permanent = np.any([seasons.permanent, known_without_tags, seasons.tags == 0], axis=0)
    return seasons.assign(permanent=permanent | lasts)
