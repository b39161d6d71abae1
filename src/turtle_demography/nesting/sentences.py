"""What the outputs of the notebook mean, in words that follow the numbers."""

from collections.abc import Sequence

import pandas as pd

from turtle_demography.inference.selection import p_value_text
from turtle_demography.nesting.checks import Check
from turtle_demography.nesting.patrols import Patrols


def sightings(patrols: Patrols) -> str:
    gaps = patrols.clutches.gaps.clutches
    if gaps.empty:
        return "No female was seen at two clutches of a season, so no gap shows a missed one."
    return (
        f"Of the {len(gaps):,} gaps between one female's clutches, {(gaps > 1).mean():.0%} are two "
        "or more intervals long. These hold clutches that were missed, or laid elsewhere."
    )


def numbers(by_season: pd.DataFrame) -> str:
    known = by_season.dropna(subset="females")
    if known.empty:
        return "These sightings cannot say how many females were missed."
    return (
        f"In a typical season about {known.females.median():,.0f} females nested. The patrols saw "
        f"about {known.females_seen.sum() / known.females.sum():.0%} of all that did."
    )


def checks(found: Sequence[Check]) -> str:
    if not found:
        return "The log has too few repeated sightings for any check."
    p_value = min(check.p_value for check in found)
    if p_value < 0.01:
        return f"At least one check fails ({p_value_text(p_value)}), and a note says which."
    return f"No check fails at P < 0.01. The nearest to failing has {p_value_text(p_value)}."


def naive(table: pd.DataFrame) -> str:
    rows = table.dropna(subset="naive")
    outside = rows.index[~rows.naive.between(rows.lower, rows.upper)].unique()
    if not len(outside):
        return "Every naive value lies inside the model's interval."
    names = ", ".join(outside.str.replace("_", " "))
    return f"A naive value lies outside the model's interval for: {names}."
