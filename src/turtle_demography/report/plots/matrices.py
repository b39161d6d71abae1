"""Figures of a stage matrix."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from turtle_demography.population import EigenAnalysis, StageMatrix
from turtle_demography.report import style

__all__ = ["by_stage", "life_cycle", "matrix_entries"]

_MOST_LABELLED = 20


def _positions(matrix: StageMatrix) -> list[tuple[float, float]]:
    """A column for each step from birth, with a stage placed level with those that feed it."""
    onward = np.tril(matrix.survival, -1)
    depth = np.zeros(len(onward), dtype=int)
    for stage in range(len(onward)):
        depth[stage] = depth[onward[stage] > 0].max(initial=-1) + 1
    height = np.zeros(len(onward))
    for column in range(depth.max() + 1):
        members = np.flatnonzero(depth == column)
        wanted = [height[onward[stage] > 0].mean() if column else 0.0 for stage in members]
        crowded = len(members) > 1 and np.diff(np.sort(wanted)).min() < 1
        height[members] = (len(members) - 1) / 2 - np.arange(len(members)) if crowded else wanted
    return list(zip(depth.astype(float), height, strict=True))


def life_cycle(matrix: StageMatrix) -> Figure:
    """The graph of the matrix: an arrow for each entry off the diagonal, and stasis in each box."""
    places = _positions(matrix)
    columns, spread = max(x for x, _ in places) + 1, max(abs(y) for _, y in places)
    figure, (axes,) = style.panels(height=min(3 + 1.2 * spread, 12))
    size = float(np.clip(60 / columns, 4, 8.5))
    boxes = []
    for stage, (name, place) in enumerate(zip(matrix.stages, places, strict=True)):
        lines = [name[:16], f"stays {matrix.survival[stage, stage]:.3f}"]
        if births := matrix.fertility[0, stage]:
            lines.append(f"births {births:.4g}")
        face = {"boxstyle": "round", "fc": "#fdf0d5" if births else "#e3f0f8", "ec": style.GREY}
        boxes.append(
            axes.text(*place, "\n".join(lines), size=size, ha="center", va="center", bbox=face)
        )
    for part, colour, line in (
        (matrix.fertility, style.ORANGE, ":"),
        (matrix.survival, style.INK, "-"),
    ):
        for target, source in np.argwhere(part * (1 - np.eye(len(part)))):
            start, end = np.array(places[source]), np.array(places[target])
            straight = end[0] - start[0] == 1
            arrow = FancyArrowPatch(
                tuple(start),
                tuple(end),
                patchA=boxes[source].get_bbox_patch() if straight else None,
                patchB=boxes[target].get_bbox_patch() if straight else None,
                shrinkB=2 if straight else 24,
                connectionstyle=f"arc3,rad={0 if straight else 0.3 if start[1] >= 0 else -0.3}",
                arrowstyle="-|>",
                mutation_scale=9,
                color=colour,
                ls=line,
            )
            arrow.set_in_layout(False)
            axes.add_patch(arrow).set_zorder(4 if straight else 0)  # curves pass behind boxes
            if straight and len(places) <= _MOST_LABELLED:
                backing = {"fc": "white", "ec": "none", "pad": 0.5}
                middle = start + (end - start) * 0.52 + (0, 0.06)
                label = f"{part[target, source]:.2g}"
                axes.text(
                    middle[0],
                    middle[1],
                    label,
                    size=size - 1.5,
                    ha="center",
                    bbox=backing,
                    zorder=5,
                )
    axes.plot([], [], "-", color=style.INK, label="Survives and moves on (annual probability)")
    axes.plot([], [], ":", color=style.ORANGE, label="Births (female offspring a year)")
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(-spread - 0.8, spread + 1.1))
    axes.set_axis_off()
    figure.legend(loc="outside upper left", ncols=2)
    return figure


def matrix_entries(matrix: StageMatrix) -> Figure:
    count = len(matrix.stages)
    figure, (axes,) = style.panels(height=min(1.8 + 0.3 * count, 8))
    for part, colours in ((matrix.survival, "Blues"), (matrix.fertility, "Oranges")):
        shade = np.where(part > 0, 0.15 + 0.3 * part / max(part.max(), 1e-12), np.nan)
        axes.imshow(shade, cmap=colours, vmin=0, vmax=1, aspect="auto", interpolation="none")
    if count <= _MOST_LABELLED:
        for row, column in np.argwhere(matrix.entries):
            text = f"{matrix.entries[row, column]:.3g}"
            axes.text(column, row, text, ha="center", va="center", size=min(9, 95 / count))
        axes.set_xticks(range(count), matrix.stages)
        axes.set_yticks(range(count), matrix.stages)
    axes.set(xlabel="Stage this year", ylabel="Stage next year")
    axes.set_title(
        "Births (orange, female offspring a year) and survival (blue, annual probability)"
    )
    return figure


def by_stage(analysis: EigenAnalysis) -> Figure:
    table = analysis.by_stage()
    figure, (share, value, elasticity) = style.panels(
        1, 3, min(1.6 + 0.2 * len(table), 10), sharey=True
    )
    rows = np.arange(len(table))
    for axes, values, label in (
        (share, table.stable_share, "Stable share (proportion)"),
        (value, table.reproductive_value, "Reproductive value (newborns)"),
    ):
        axes.plot(values.where(values > 0), rows, "o")
        axes.set(xscale="log", xlabel=label)
        style.plain_numbers(axes.xaxis)
    elasticity.barh(rows, table.survival_elasticity, label="Survival")
    elasticity.barh(
        rows, table.fertility_elasticity, left=table.survival_elasticity, label="Births"
    )
    longest = (table.survival_elasticity + table.fertility_elasticity).max()
    elasticity.set(xlabel="Elasticity (proportion)", xlim=(0, 1.05 * longest))
    figure.legend(loc="outside upper right", ncols=2)
    if len(table) <= 2 * _MOST_LABELLED:
        share.set_yticks(rows, table.index)
    share.invert_yaxis()
    return figure
