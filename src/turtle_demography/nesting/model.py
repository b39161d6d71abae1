"""The data of stan/nesting_females.stan, and the parts of it that a patrol log can inform."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from turtle_demography.arrays import Floats
from turtle_demography.errors import InputError, warn
from turtle_demography.inference import Fit, Sampler, load_model
from turtle_demography.nesting.clutches import MOST_CLUTCHES
from turtle_demography.nesting.patrols import Patrols

LONGEST_WAIT = 5
_FEWEST_RETURNS = 10
_FEWEST_SEASONS = 4
_FEWEST_SEASONS_FOR_TRANSIENTS = 7


@dataclass(frozen=True)
class Parts:
    """Which parts of the model are switched on."""

    clutches: bool
    survival: bool
    transients: bool
    tag_loss: bool
    lost_together: bool


def informed_parts(patrols: Patrols, transients: bool = True) -> Parts:
    """With a note for each part that is off."""
    returns = patrols.seasons.dropna(subset="years_away")
    surveyed = patrols.seasons.season.nunique()
    survival = surveyed >= _FEWEST_SEASONS and len(returns) >= _FEWEST_RETURNS
    has_spare_mark = returns.tags + returns.permanent >= 2
    parts = Parts(
        clutches=patrols.clutches.interval is not None,
        survival=survival,
        transients=transients and survival and surveyed >= _FEWEST_SEASONS_FOR_TRANSIENTS,
        tag_loss=bool(has_spare_mark.sum() >= _FEWEST_RETURNS),
        lost_together=bool((returns.permanent & (returns.tags >= 2)).sum() >= _FEWEST_RETURNS),
    )
    if not (parts.clutches or parts.survival):
        raise InputError(
            "Too few females were seen again, within a season or in a later one, to estimate "
            "anything. Give every sighting, not only each female's first."
        )
    notes = {
        "Too few females were seen twice in a season to give clutch frequency. Detection then "
        "rests on the prior, and a missed season can pass for a skipped one.": not parts.clutches,
        f"Survival and remigration need {_FEWEST_SEASONS} seasons and {_FEWEST_RETURNS} returns, "
        "and are not estimated.": not survival,
        f"Transients need {_FEWEST_SEASONS_FOR_TRANSIENTS} seasons, and are not allowed for: any "
        "count as dead.": transients and survival and not parts.transients,
        "Tag loss is not estimated: it needs females that return after carrying two marks, each "
        "in a column of tag_columns.": survival and not parts.tag_loss,
        "Tags are taken to be lost one by one: only females with two tags and a permanent mark "
        "could show otherwise.": parts.tag_loss and not parts.lost_together,
    }
    for note in (note for note, applies in notes.items() if applies):
        warn(note)
    return parts


def tags_needed(seasons: pd.DataFrame, parts: Parts) -> pd.Series:
    """The flipper tags that each female is known by; 0 if she cannot be lost with them."""
    return seasons.tags * ~seasons.permanent * parts.tag_loss


def nesting_data(patrols: Patrols, parts: Parts) -> dict[str, Any]:
    seasons, size = patrols.seasons, len(patrols.years)
    seasons = seasons.assign(group=1 - seasons.is_new, t=seasons.season - patrols.years[0])
    counted = seasons[(seasons.span <= MOST_CLUTCHES) & parts.clutches]
    most = int(np.clip(seasons.span.max() + 4, 10, MOST_CLUTCHES + 2))
    gaps = patrols.clutches.gaps.value_counts().reset_index()[: None if parts.clutches else 0]
    needs_tags, marking = np.unique(tags_needed(seasons, parts), return_inverse=True)
    is_back = seasons.years_away.notna().to_numpy()
    seasons = seasons.assign(marking=marking)
    back, gone = seasons[is_back], seasons[~is_back]
    fates = back[(back.tags > 0) & parts.tag_loss].groupby(["tags", "kept"]).years_away
    return {
        "T": size,
        "surveyed": (patrols.by_season().females > 0).to_numpy(float),
        "females_seen": _tally((2, size), seasons.group, seasons.t),
        "C": most,
        "spans": _tally((2, size, most), counted.group, counted.t, counted.span - 1),
        "clutches_seen": np.bincount(counted.t, counted.seen, size),
        "G": len(gaps),
        "gap_days": gaps.days.to_numpy(float),
        "gap_clutches": gaps.clutches.to_numpy(float),
        "gaps": gaps["count"].to_numpy(float),
        "K": LONGEST_WAIT,
        "M": needs_tags.size,
        "needs_tags": needs_tags,
        "returned": _tally((2, size, size), back.group, back.t, back.t + back.years_away),
        "never_again": _tally((2, size, needs_tags.size), gone.group, gone.t, gone.marking),
        "released": _tally((2, size, needs_tags.size), seasons.group, seasons.t, seasons.marking),
        "R": fates.ngroups,
        "tags": np.array([tags for (tags, _), _ in fates], dtype=int),
        "kept": np.array([kept for (_, kept), _ in fates], dtype=int),
        "tag_returns": np.reshape([_tally((size,), away - 1) for _, away in fates], (-1, size)),
        "has_transients": int(parts.transients),
        "loses_together": int(parts.lost_together),
    }


def _tally(shape: tuple[int, ...], *indices: pd.Series) -> Floats:
    counts = np.zeros(shape)
    np.add.at(counts, tuple(index.to_numpy(int) for index in indices), 1)
    return counts


def nesting_start(patrols: Patrols) -> dict[str, Any]:
    usual = np.zeros(len(patrols.years))
    shares = dict.fromkeys(("transience", "tag_loss", "lost_together"), 0.1)
    return shares | {
        "survival": 0.85,
        "nesting_chance": np.full(LONGEST_WAIT, 0.3),
        "year_spread": 0.3,
        "fitted_year_unit": usual,
        "interval": patrols.clutches.interval or 13.0,
        "interval_sd": 1.5,
        "usual_clutches": np.full(2, patrols.seasons.span.mean() + 1),
        "visitors": np.full(2, 0.1),
        "regularity": 2.0,
        "usual_detection": 0.6,
        "detection_spread": 0.4,
        "fitted_effort_unit": usual,
    }


def sample_nesting(patrols: Patrols, parts: Parts, sampler: Sampler) -> Fit:
    model = load_model("nesting_females", nesting_data(patrols, parts), sampler.engine)
    # Longer paths are needed only before the step size has settled, where they double the time.
    return model.sample(sampler, inits=nesting_start(patrols), adapt_delta=0.85, max_depth=6)
