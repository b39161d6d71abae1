"""Figures of nesting females."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from turtle_demography.drawing import style
from turtle_demography.nesting import Patrols
from turtle_demography.nesting.checks import Check

__all__ = ["checks", "numbers", "sightings"]


def sightings(patrols: Patrols) -> Figure:
    """Females by season, and the gaps between their clutches."""
    figure, (seasons, gaps) = style.panels(1, 2, height=3)
    counts = patrols.by_season()
    seasons.bar(counts.index, counts.females, color=style.BLUE, lw=0, label="Seen before")
    seasons.bar(counts.index, counts.new_females, color=style.ORANGE, lw=0, label="New")
    seasons.set(xlabel="Season", ylabel="Females seen", ymargin=0.2)
    seasons.legend(ncols=2, loc="upper right")
    _season_ticks(seasons, counts.index)
    days = patrols.clutches.gaps.days
    gaps.hist(days, list(np.arange(0.5, 71)), color=style.GREY, lw=0)
    gaps.set(xlabel="Gap between clutches seen (days)", ylabel="Gaps", xlim=(0, 70))
    if interval := patrols.clutches.interval:
        gaps.set_title("Later peaks are missed clutches")
        for multiple in np.arange(1.5, 70 / interval):
            gaps.axvline(multiple * interval, color=style.PALE, ls=":", zorder=0)
    return figure


def numbers(table: pd.DataFrame) -> Figure:
    """Estimates by season, each beside what was seen."""
    panels = {
        "females": ("Nesting females", table.females_seen),
        "recruit_share": ("Share of recruits", table.new_females_seen / table.females_seen),
        "detection": ("Clutches seen (share)", None),
    }
    shown = {
        name: panel for name, panel in panels.items() if name in table and table[name].notna().any()
    }
    figure, rows = style.panels(len(shown), height=0.8 + 1.8 * len(shown), sharex=True)
    for axes, (name, (label, naive)) in zip(rows, shown.items(), strict=True):
        axes.vlines(table.index, table[f"{name}_lower"], table[f"{name}_upper"], color=style.BLUE)
        axes.plot(table[name], "o", color=style.BLUE, ms=4, label="Estimate, with 95% interval")
        if naive is not None:
            axes.plot(naive.where(table.females_seen > 0), "x", color=style.ORANGE, label="As seen")
        axes.set(ylabel=label, ylim=(0, None if name == "females" else 1.05))
    rows[-1].set_xlabel("Season")
    _season_ticks(rows[-1], table.index)
    figure.legend(*rows[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def checks(found: Sequence[Check]) -> Figure:
    figure, panels = style.panels(len(found) // 2, 2, height=0.6 + 1.3 * len(found))
    for axes, check in zip(panels, found, strict=True):
        at = check.observed.index
        low, high = np.quantile(check.predicted, [0.025, 0.975], axis=0)
        axes.bar(at, high - low, 0.7, low, color=style.SKY, lw=0, label="Predicted, 95%")
        axes.plot(at, check.observed, ".", color=style.INK, label="Observed")
        axes.set(xlabel=at.name, ylabel="Count", title=f"P = {check.p_value:.2f}", ylim=(0, None))
        style.whole_numbers(axes.xaxis)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def _season_ticks(axes: Axes, seasons: pd.Index) -> None:
    axes.set_xlim(seasons[0] - 1, seasons[-1] + 1)
    style.whole_numbers(axes.xaxis)
