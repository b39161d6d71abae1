"""Figures that join survival estimates to population growth."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from turtle_demography.arrays import Floats
from turtle_demography.report import style

__all__ = ["growth_rates", "reduction_needed", "survival_by_stage", "variance_shares"]


def survival_by_stage(estimates: pd.DataFrame) -> Figure:
    """A panel for each `stage`. Colour gives the `origin`, and a filled mark a true survival."""
    stages = estimates.groupby("stage", sort=False)
    figure, panels = style.panels(
        stages.ngroups,
        height=1.2 + 0.3 * stages.ngroups + 0.175 * len(estimates),
        sharex=True,
        height_ratios=list(stages.size() + 0.5),
    )
    origins = list(dict.fromkeys(estimates["origin"]))
    for axes, (stage, rows) in zip(panels, stages, strict=True):
        for height, row in enumerate(rows.itertuples()):
            index = origins.index(row.origin)
            colour = style.colour(index)
            axes.plot([row.lower, row.upper], [-height] * 2, color=colour)
            face = colour if row.kind == "true" else "white"
            axes.plot(row.estimate, -height, "osD^v"[index % 5], color=colour, mfc=face)
        axes.set_yticks(-np.arange(len(rows)), rows["label"], size=7.5)
        axes.set(title=str(stage).capitalize(), ylim=(0.3 - len(rows), 0.7))
        axes.grid(axis="x", color="#e8e8e8")
    last = panels[-1]
    for index, origin in enumerate(origins):
        last.plot(
            [],
            [],
            "osD^v"[index % 5],
            color=style.colour(index),
            label=origin[0].upper() + origin[1:],
        )
    last.plot([], [], "o", color=style.INK, label="Filled: true survival")
    last.plot([], [], "o", color=style.INK, mfc="white", label="Open: apparent")
    last.set_xlabel("Survival (annual probability)")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def growth_rates(draws: Mapping[str, Floats]) -> Figure:
    figure, (axes,) = style.panels(height=3.2)
    for index, (label, values) in enumerate(draws.items()):
        if np.ptp(values) > 1e-9:
            heights, edges = np.histogram(values, 40, density=True)
            line = ("-", "--", ":")[index % 3]
            axes.stairs(
                heights / heights.max(),
                edges,
                color=style.colour(index),
                lw=1.6,
                ls=line,
                label=label,
            )
    axes.axvline(1, color=style.INK, lw=0.8, label="No change")
    axes.set(xlabel="Lambda (growth factor a year)", ylabel="Density (relative to its peak)")
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def reduction_needed(needed: Floats) -> Figure:
    figure, (axes,) = style.panels(height=2.8)
    reductions = np.linspace(0, 1, 101)
    axes.plot(100 * reductions, (needed[:, None] <= reductions).mean(axis=0))
    axes.set(xlabel="Reduction in bycatch (%)", ylabel="Probability of no decline", ylim=(0, 1.02))
    return figure


def variance_shares(table: pd.DataFrame) -> Figure:
    shown = table.head(12)
    figure, (axes,) = style.panels(height=1.2 + 0.25 * len(shown))
    axes.barh(shown.index.str.replace("_", " "), 100 * shown["variance_share"])
    axes.invert_yaxis()
    axes.set_xlabel("Share of the variance of lambda (%)")
    return figure
