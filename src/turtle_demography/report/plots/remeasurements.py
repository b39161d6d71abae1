"""Figures of animals that were measured without being aged."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from turtle_demography.growth import LeastSquares, annual_growth
from turtle_demography.report import style

__all__ = ["annual_growth_curves", "length_histograms"]


def length_histograms(groups: Mapping[str, pd.Series], unit: str = "cm") -> Figure:
    figure, panels = style.panels(len(groups), height=0.9 + 1.6 * len(groups), sharex=True)
    edges = np.histogram_bin_edges(np.concatenate(list(groups.values())), 30)
    for axes, (title, lengths) in zip(panels, groups.items(), strict=True):
        sns.histplot(np.asarray(lengths), bins=edges, ax=axes)
        axes.set(title=title, xlabel=f"Length ({unit})", ylabel="Animals")
    return figure


def annual_growth_curves(
    regions: Mapping[str, tuple[pd.DataFrame, LeastSquares]], unit: str = "cm"
) -> Figure:
    """Each region's pairs, with a fitted curve and its 95% confidence band."""
    figure, panels = style.panels(1, len(regions), sharey=True)
    for axes, (title, (pairs, fit)) in zip(panels, regions.items(), strict=True):
        first = pairs["first_length"]
        lengths = np.linspace(first.min(), first.max(), 50)
        mean, se = fit.band(lengths)
        axes.plot(first, annual_growth(pairs), ".", color=style.GREY)
        axes.plot(lengths, mean, color=style.BLUE, label="Best model")
        axes.plot(lengths, mean - 1.96 * se, "--", color=style.BLUE, label="95% interval")
        axes.plot(lengths, mean + 1.96 * se, "--", color=style.BLUE)
        axes.axhline(0, ls=":", color=style.INK, label="No growth")
        axes.set(title=title, xlabel=f"First length ({unit})")
    panels[0].set_ylabel(f"Growth ({unit} a year)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure
