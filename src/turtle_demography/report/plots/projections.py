"""Figures of projected populations."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from turtle_demography.population import Projection
from turtle_demography.report import style
from turtle_demography.report.plots.common import band

__all__ = ["extinction_risk", "hindcast", "trajectories"]


def trajectories(projections: Mapping[str, Projection], log: bool = False) -> Figure:
    """Adult females under each titled projection."""
    columns = len(projections) if len(projections) <= 3 else 2
    rows = -(-len(projections) // columns)
    figure, panels = style.panels(rows, columns, height=0.9 + 2.2 * rows, sharey=log)
    for axes, (title, projection) in zip(panels, projections.items(), strict=False):
        band(axes, np.arange(projection.adults.shape[1]), projection.adults, "Median")
        axes.set(title=title, xlabel="Time (years)", ylabel="Adult females")
        if log:
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
        style.plain_numbers(axes.yaxis)
    for spare in panels[len(projections) :]:
        spare.remove()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def extinction_risk(projections: Mapping[str, Projection], threshold: float) -> Figure:
    figure, (axes,) = style.panels(height=3)
    for index, (title, projection) in enumerate(projections.items()):
        line = ("-", "--", "-.", ":")[index % 4]
        axes.plot(projection.risk(threshold), line, color=style.colour(index), label=title)
    axes.set(
        xlabel="Time (years)", ylabel=f"Probability of falling\nbelow {threshold:,g} adult females"
    )
    axes.set_ylim(-0.03, 1.03)
    figure.legend(loc="outside right center")
    return figure


def hindcast(
    years: pd.Index, unlinked: Projection, linked: Projection, observed: pd.Series | None
) -> Figure:
    """Nests without and with the link to productivity, and adults with it."""
    figure, (first, second, third) = style.panels(1, 3, height=3.3)
    second.sharey(first)
    for axes, title, draws, label in (
        (first, "(a) Not linked", unlinked.nests, "Nests a year"),
        (second, "(b) Linked to productivity", linked.nests, "Nests a year"),
        (third, "(c) Linked to productivity", linked.adults[:, 1:], "Adult females"),
    ):
        band(axes, years, np.asarray(draws), "Model median")
        if observed is not None and axes is not third:
            axes.plot(observed, "o", color=style.GREEN, label="Counted")
        axes.set(title=title, xlabel="Year", ylabel=label)
        style.plain_numbers(axes.yaxis)
        style.whole_numbers(axes.xaxis)
    first.set_ylim(bottom=0)
    third.set_ylim(bottom=0)
    figure.legend(*first.get_legend_handles_labels(), loc="outside upper right", ncols=4)
    return figure
