"""What the tables and checks of nest counts show, in words."""

import numpy as np
import pandas as pd

from turtle_demography.errors import warn
from turtle_demography.labels import listed
from turtle_demography.nest_counts.answers import as_chance
from turtle_demography.nest_counts.beach_model import YearlyTotals
from turtle_demography.nest_counts.season_model import SeasonCurves
from turtle_demography.nest_counts.trend_model import Trend

__all__ = ["beaches", "checks", "naive", "season_shape", "swings", "totals"]

_MISFIT = 0.01  # a predictive P value


def season_shape(curves: SeasonCurves | None) -> str:
    if curves is None:
        return "These are yearly totals, so there are no gaps within a season to fill."
    nights = curves.curves
    usual = nights.groupby("day").rate.mean()
    share = usual.cumsum() / usual.sum()
    dates = nights.groupby("day").date.first()
    first, peak, last = (
        f"{dates[day].day} {dates[day]:%B}"
        for day in ((share > 0.05).idxmax(), usual.idxmax(), (share > 0.95).idxmax())
    )
    sentence = f"Nesting peaks about {peak}, and nine nests in ten are laid from {first} to {last}."
    if curves.data["Y"] > 2:
        shift = np.median(curves.fit["year_middle_sd"])
        sentence += f" The season's timing differs among years by about {shift:.0f} days (SD)."
    return sentence


def totals(yearly: YearlyTotals) -> str:
    table, unit = yearly.all_beaches(), yearly.totals.unit
    sentence = f"The seasons average {table[unit].mean():,.0f} {unit}." * (len(table) > 1)
    least, most = (f"{share:.0%}" for share in table.share_counted.agg(["min", "max"]))
    if (table.share_counted < 1).any():
        shares = least if least == most else f"from {least} to {most}"
        sentence += f" The surveys covered {shares} of a season's nesting."
    if yearly.fit:
        sentence += (
            " A beach's seasons that were not counted are predicted from the other beaches, so "
            "that one which joins late or drops out makes no trend."
        )
    return sentence.strip()


def swings(trend: Trend | None) -> str:
    if trend is None:
        return ""
    factor = np.exp(np.median(trend.fit["year_sd"]))
    correlation = trend.fit["after_one"]
    return (
        f"A good year, one SD above the trend, has {factor:.1f} times the usual total. The "
        f"correlation of one year with the next is {np.median(correlation):.2f}, and the chance "
        f"that it is negative, so that a good year tends to follow a poor one, is "
        f"{as_chance(float(np.mean(correlation < 0)))}."
    )


def checks(curves: SeasonCurves | None, trend: Trend | None) -> pd.DataFrame | None:
    """Each check's predictive P value, with a note of whatever misfits."""
    found = {}
    if curves:
        p_values = curves.checks()
        found["Weeks lie no further from the curve than they should"] = (
            p_values["scatter"],
            "Some weeks lie further from the season's curve than it allows, so the totals may be "
            "less sure than they look. Look in the figure for a mistyped count or a mass nesting.",
        )
        found["Weeks do not stray from the curve in runs"] = (
            p_values["runs"],
            "Weeks stray from the season's curve in runs, so a total with a long gap may be less "
            "sure than it looks. If the beaches' seasons differ in shape, analyse them apart with "
            "by.",
        )
    if trend:
        found["No year is far from what the years before it foretold"] = (
            trend.surprise(),
            "One year's total is far from what the years before it foretold. Look in the figure "
            "for a mistyped total, a season that was cut short, or a change in how nests were "
            "counted.",
        )
    for p_value, note in found.values():
        if p_value < _MISFIT:
            warn(note)
    rows = [(name, p_value, p_value >= _MISFIT) for name, (p_value, _) in found.items()]
    return pd.DataFrame(rows, columns=["check", "p_value", "passed"]) if rows else None


def naive(table: pd.DataFrame | None) -> str:
    if table is None:
        return ""
    ours, theirs = table.loc["trend"], table.loc["trend_of_sums"]
    sentence = (
        f"A regression on the logs of the sums as counted gives {theirs.estimate:+.1%} a year "
        f"({theirs.lower:+.1%} to {theirs.upper:+.1%}), against {ours.estimate:+.1%} "
        f"({ours.lower:+.1%} to {ours.upper:+.1%}) here."
    )
    if "trend_of_totals" in table.index:
        sentence += (
            f" On the whole totals it gives {table.estimate['trend_of_totals']:+.1%}. Any "
            "difference between the two regressions comes from what was not counted."
        )
    return sentence


def beaches(table: pd.DataFrame | None) -> str:
    """It warns if some beaches clearly rise while others clearly fall."""
    if table is None or "estimate" not in table:
        return ""
    rising, falling = table.index[table.lower > 0], table.index[table.upper < 0]
    if len(rising) and len(falling):
        warn(
            f"The beaches disagree: counts rise on {listed(rising, 4)}, and fall on "
            f"{listed(falling, 4)}. The trend is that of their sum. If they are different "
            "populations, analyse them apart, with by or beach_columns."
        )
    return f"The busiest beach, {table.index[0]}, has {table.share.iloc[0]:.0%} of the total."
