"""Figures of growth at age, and of its sensitivity."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from turtle_demography.arrays import Floats
from turtle_demography.growth import (
    Curve,
    GrowthFit,
    GrowthModel,
    band_crossings,
    effective_age,
    standardised_residuals,
)
from turtle_demography.inference import Fit
from turtle_demography.report import style

__all__ = ["ages_at_lengths", "fitted_curves", "qualities", "residuals", "sobol", "varying_habitat"]

Labels = tuple[str, str]

_YEARS_CM = ("Age (years)", "Length (cm)")
_SYMBOLS = {"rate": "α", "speed": "β", "transition": "M", "softness": "S", "quality": "h"}
_SYMBOLS |= {"asymptote": "K0", "start": "x0"}


def _scatter(axes: Axes, points: pd.DataFrame, values: pd.Series, labels: Labels) -> None:
    habitats = points.get("habitat", pd.Series("Measured", points.index))
    for index, (name, part) in enumerate(values.groupby(habitats, sort=False)):
        marker = "os^Dv"[index % 5]
        axes.plot(
            points["age"][part.index],
            part,
            marker,
            ms=3,
            color=style.colour(index),
            label=f" {name}",
        )
    axes.set(xlabel=labels[0], ylabel=labels[1])


def _range_of_animals(
    axes: Axes, ages: Floats, mean: Floats, a: float, b: float, colour: str
) -> None:
    spread = 1.96 * (a * np.abs(mean) + b)
    axes.fill_between(ages, mean - spread, mean + spread, color=colour, alpha=0.15, lw=0)
    axes.plot(ages, mean, color=colour)


def fitted_curves(
    points: pd.DataFrame, fit: GrowthFit | None, labels: Labels = _YEARS_CM
) -> Figure:
    """The points, with each habitat's curve and 95% of its animals; the youngest also close up."""
    young = points["age"].max() / 10
    crowded = (points["age"] < young).mean() > 0.4
    figure, panels = style.panels(1, 1 + crowded, height=3.6)
    for axes, oldest in zip(panels, (points["age"].max(), young), strict=False):
        shown = points[points["age"] <= oldest]
        _scatter(axes, points, points["length"].where(points["age"] <= oldest), labels)
        if fit:
            values, names = fit.model.values(fit.coefficients), fit.model.groups[1]
            listed = list(dict.fromkeys(points.get("habitat", ())))
            ages = np.linspace(0, 1.03 * shown["age"].max(), 80)
            for index, name in enumerate(names):
                mean = fit.model.curve(fit.coefficients, index).lengths(ages)
                colour = style.colour(listed.index(name)) if name in listed else style.GREY
                error = float(values.get("sd_slope", 0)), float(values["sd_intercept"])
                _range_of_animals(axes, ages, mean, *error, colour)
    if crowded:
        panels[0].set_title("All ages")
        panels[1].set_title("The youngest")
    panels[0].legend(loc="lower right")
    return figure


def residuals(model: GrowthModel, fit: Fit, age_label: str = _YEARS_CM[0]) -> Figure:
    figure, (axes,) = style.panels(height=3)
    mean = pd.Series(standardised_residuals(model, fit).mean(axis=0), model.points.index)
    axes.axhspan(-1.96, 1.96, color=style.PALE, alpha=0.4, lw=0, label="95% predicted")
    _scatter(axes, model.points, mean, (age_label, "Residual (standard deviations)"))
    ages = model.points["age"]
    if ages.min() > 0 and ages.max() > 100 * ages.min():
        axes.set_xscale("log")
        style.plain_numbers(axes.xaxis)
    figure.legend(loc="outside upper right", ncols=5)
    return figure


def qualities(model: GrowthModel, fit: Fit) -> Figure:
    figure, (axes,) = style.panels(height=2.8)
    reference, *others = model.groups[1]
    axes.axvline(1, color=style.colour(0), label=f" {reference} (fixed at 1)")
    for index, (name, draws) in enumerate(zip(others, fit["quality"].T, strict=True), start=1):
        heights, edges = np.histogram(draws, 40, density=True)
        axes.stairs(
            heights, edges, fill=True, alpha=0.7, color=style.colour(index), label=f" {name}"
        )
    axes.set(
        xlabel="Habitat quality h (relative speed of growth)", ylabel="Density (per unit of h)"
    )
    axes.set_xlim(left=0)
    figure.legend(loc="outside upper right", ncols=5)
    return figure


def sobol(example: Curve, indices: pd.DataFrame) -> Figure:
    """An example curve, and total indices scaled to add up to one."""
    figure, (curve, *bars) = style.panels(1, 3, height=3.5)
    ages = np.linspace(0, 40, 80)
    curve.plot(ages, example.lengths(ages), color=style.INK)
    curve.set(title="The example curve", xlabel=_YEARS_CM[0], ylabel=_YEARS_CM[1])
    total = indices["total"].unstack(sort=False)
    for axes, kind, title, label in (
        (bars[0], "length", "(A) Length at an age", _YEARS_CM[0]),
        (bars[1], "age", "(B) Age at a length", _YEARS_CM[1]),
    ):
        part = total[total.index.str.startswith(kind)]
        shares = part.div(part.sum(axis=1), axis=0)
        ticks = [output.split()[2] for output in shares.index]
        for index, name in enumerate(shares):
            below = shares.iloc[:, :index].sum(axis=1)
            symbol = f"{_SYMBOLS[name]}, {name}"
            axes.bar(ticks, shares[name], bottom=below, color=style.colour(index), label=symbol)
        axes.set(title=title, xlabel=label, ylabel="Share of total indices (proportion)")
    figure.legend(*bars[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def varying_habitat(curve: Curve, changes: Floats, levels: Floats, years: float) -> Figure:
    """Growth through changing habitats, and through their mean."""
    figure, (length, quality) = style.panels(2, height=4.4, sharex=True, height_ratios=[2, 1])
    ages, ideal = np.linspace(0, years, 161), replace(curve, quality=1.0)
    effective = effective_age(ages, changes, levels)
    mean = effective[-1] / years
    length.plot(ages, ideal.lengths(effective), label="Habitat varies")
    length.plot(ages, ideal.lengths(mean * ages), ":", color=style.INK, label="Its mean throughout")
    quality.stairs(levels, [*changes, years], baseline=None, color=style.BLUE)
    quality.axhline(mean, ls=":", color=style.INK)
    length.set_ylabel(_YEARS_CM[1])
    length.legend()
    quality.set(xlabel=_YEARS_CM[0], ylabel="Quality h (relative)", ylim=(0, 1.05))
    return figure


def ages_at_lengths(
    curves: Mapping[str, Curve], lengths: Sequence[float], a: float, b: float, horizon: float
) -> Figure:
    """Each curve with 95% of its animals, and the ages at which that band holds each length."""
    figure, panels = style.panels(len(curves), height=5, sharex=True)
    ages = horizon * np.linspace(0, 1, 120) ** 2
    for axes, (title, curve) in zip(panels, curves.items(), strict=True):
        _range_of_animals(axes, ages, curve.lengths(ages), a, b, style.BLUE)
        for length, young, old in zip(
            lengths, *band_crossings(curve, lengths, a, b, horizon), strict=True
        ):
            end = min(old, horizon)
            axes.plot([young, end], [length, length], "|-", color=style.RED)
            text = f"{length:g} cm: {young:.1f} to {old:.1f} years"
            place = (
                (end + 1.5, length - 4) if end < horizon / 3 else ((young + end) / 2, length - 17)
            )
            axes.annotate(text, place, size=8)
        axes.set(title=title, ylabel=_YEARS_CM[1])
    panels[-1].set_xlabel(_YEARS_CM[0])
    return figure
