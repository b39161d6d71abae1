"""Figures of a mark-recapture study."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from turtle_demography.arrays import Floats
from turtle_demography.mark_recapture import Bootstrap
from turtle_demography.report import style
from turtle_demography.report.plots.common import band

__all__ = ["bootstrap_deviances", "encounter_counts", "study_map"]

_MARKS = {
    "resighting": ("o", style.BLUE, "Resighted alive"),
    "death": ("*", style.RED, "Found dead"),
}


def study_map(land: pd.DataFrame, positions: pd.DataFrame, area: Sequence[float]) -> Figure:
    """The whole coast, and a closer view of the study `area` (south, north, west, east)."""
    south, north, west, east = area
    figure, (wide, close) = style.panels(1, 2, height=5)
    for axes in (wide, close):
        for _, polygon in land.groupby("polygon"):
            axes.fill(polygon.longitude, polygon.latitude, color="#e6e2d8", ec=style.GREY, lw=0.4)
        for kind, (marker, colour, label) in _MARKS.items():
            cells = positions[positions.kind == kind]
            size = (60 if axes is close else 25) * np.sqrt(cells.encounters)
            axes.scatter(
                cells.longitude,
                cells.latitude,
                size,
                marker=marker,
                fc=colour if marker == "*" else "none",
                ec=colour,
                lw=0.8,
                label=label,
            )
        box = Rectangle((west, south), east - west, north - south, fill=False, ec=style.INK, lw=1.2)
        box.set_label("Study area")
        axes.add_patch(box)
        axes.set(xlabel="Longitude (degrees east)", aspect=1 / np.cos(np.radians(south)))
    wide.set(ylabel="Latitude (degrees north)", title="The coast")
    wide.set(xlim=land.longitude.agg(["min", "max"]), ylim=land.latitude.agg(["min", "max"]))
    close.set(xlim=(west - 0.5, east + 0.5), ylim=(south - 0.45, north + 0.45))
    close.set(ylabel="Latitude (degrees north)", title="Around the study area")
    figure.legend(*wide.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def encounter_counts(summary: pd.DataFrame, predicted: Floats | None = None) -> Figure:
    """The columns of `Histories.summary`; with `predicted`, those that a model can get wrong."""
    names = list(summary.columns[predicted is not None :])
    figure, panels = style.panels(1, len(names), height=2.9)
    for axes, name in zip(panels, names, strict=True):
        if predicted is None:
            axes.bar(summary.index, summary[name], color=style.BLUE)
        else:
            band(axes, summary.index, predicted[..., summary.columns.get_loc(name)], "Predicted")
            axes.plot(summary[name], "o", color=style.INK, label="Observed")
        axes.set(xlabel="Occasion (number)", title=name.replace("_", " ").capitalize())
        style.whole_numbers(axes.xaxis)
        style.whole_numbers(axes.yaxis)
    panels[0].set_ylabel("Animals")
    if predicted is not None:
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=4)
    return figure


def bootstrap_deviances(result: Bootstrap) -> Figure:
    figure, (axes,) = style.panels(height=2.8)
    axes.stairs(*np.histogram(result.simulated_deviance, 30), fill=True, label="Simulated")
    axes.axvline(result.deviance, color=style.RED, lw=2, label="Observed")
    axes.set(xlabel="Deviance (−2 log likelihood ratio)", ylabel="Simulated studies")
    axes.legend()
    return figure
