"""Figures of catch curves by age."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from turtle_demography.inference import Fit
from turtle_demography.report import style
from turtle_demography.report.plots.common import band

__all__ = ["age_distributions", "catch_curves", "predictive_check", "threshold_effect"]

Samples = Mapping[str, pd.DataFrame]


def _panel_each(samples: Samples, y_label: str) -> tuple[Figure, dict[str, Axes]]:
    figure, panels = style.panels(1, len(samples), sharex=True, sharey=True)
    for axes, name in zip(panels, samples, strict=True):
        axes.set(xlabel="Age (years)", title=f"{name.capitalize()} sample")
        style.whole_numbers(axes.xaxis)
    panels[0].set_ylabel(y_label)
    return figure, dict(zip(samples, panels, strict=True))


def age_distributions(samples: Samples) -> Figure:
    figure, panels = _panel_each(samples, "Catch (animals)")
    for name, sample in samples.items():
        width = 0.85 * np.diff(sample["age"]).min(initial=1)
        panels[name].bar(sample["age"], sample["count"], width, color=style.BLUE)
    return figure


def catch_curves(samples: Samples, regressions: pd.DataFrame) -> Figure:
    """Log counts, with a line for each row of `regressions`."""
    figure, panels = _panel_each(samples, "ln(catch in animals)")
    for name, sample in samples.items():
        axes, lines = panels[name], regressions[regressions["sample"] == name]
        sample = sample[sample["count"] > 0]
        used = sample["age"].between(lines.first_age.min(), lines.last_age.max())
        for points, face in ((sample[used], style.INK), (sample[~used], "white")):
            axes.plot(points["age"], np.log(points["count"]), "o", color=style.INK, mfc=face)
        for index, line in enumerate(lines.itertuples()):
            ends = np.array([line.first_age, line.last_age])
            axes.plot(
                ends,
                line.intercept - line.z * ends,
                ls=("--", "-", "-.")[index % 3],
                color=style.colour(index),
                label=f"Ages {ends[0]:g} to {ends[1]:g}: Z = {line.z:.3f} a year",
            )
        axes.legend(loc="upper right")
    logs = np.log([count for sample in samples.values() for count in sample["count"] if count])
    axes.set_ylim(top=logs.max() + 0.55 * np.ptp(logs))  # room for the legend
    return figure


def predictive_check(limb: pd.DataFrame, fits: Mapping[str, Fit]) -> Figure:
    """Observed counts against those that each model predicts."""
    figure, panels = style.panels(1, len(fits), sharey=True)
    for axes, (title, fit) in zip(panels, fits.items(), strict=True):
        band(axes, limb["age"], fit["count_rep"], "Predicted median")
        axes.plot(limb["age"], limb["count"], "o", color=style.INK, label="Observed")
        axes.set(xlabel="Age (years)", title=title)
        style.whole_numbers(axes.xaxis)
    panels[0].set_ylabel("Catch (animals)")
    panels[-1].legend()
    return figure


def threshold_effect(estimates: pd.DataFrame) -> Figure:
    """Survival against `first_age`, for each `last_age`."""
    figure, (axes,) = style.panels()
    for index, (last_age, part) in enumerate(estimates.groupby("last_age")):
        axes.errorbar(
            part.first_age + 0.06 * index,
            part.estimate,
            [part.estimate - part.lower, part.upper - part.estimate],
            fmt="os"[index % 2] + "-",
            color=style.colour(index),
            label=f"Fitted up to age {last_age:g}",
        )
    axes.set(xlabel="Threshold age (years)", ylabel="Apparent survival (annual probability)")
    style.whole_numbers(axes.xaxis)
    axes.legend()
    return figure
