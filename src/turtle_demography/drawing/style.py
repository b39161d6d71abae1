"""The one figure style: the Okabe-Ito colours, and labels that are never parsed as mathematics."""

import textwrap
from pathlib import Path
from typing import Any

import seaborn as sns
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from turtle_demography.results.vocabulary import BASES

BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, YELLOW = "#cc79a7", "#56b4e9", "#f0e442"
INK, GREY, PALE = "#222222", "#777777", "#cccccc"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY, YELLOW)

WIDTH = 8.0  # inches
DPI = 130

_JAPANESE_FONTS = ("Noto Sans CJK JP", "Hiragino Sans", "Yu Gothic", "IPAGothic")


def apply_style() -> None:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    sns.set_theme(
        context="paper",
        style="ticks",
        palette=list(PALETTE),
        rc={
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "font.family": ["DejaVu Sans", *(f for f in _JAPANESE_FONTS if f in installed)],
            "legend.frameon": False,
            "text.parse_math": False,
        },
    )


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.4, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of the standard width, and its panels row by row."""
    figure = Figure(figsize=(WIDTH, height), dpi=DPI, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def plain_numbers(axis: Axis) -> None:
    """Label ticks as 0.1 or 10,000. A log axis needs this, since mathematics is off."""
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def whole_numbers(axis: Axis) -> None:
    axis.set_major_locator(ticker.MaxNLocator(integer=True, nbins="auto"))


def provenance(basis: str) -> str:
    """The line that says what a table or figure was made from."""
    kind, _, detail = basis.partition(":")
    source = {**BASES, "user": "your data", "mixed": "several sources"}[kind]
    if kind in ("simulated", "assumed"):
        source = source.upper()
    return f"Made from {source}{':' * bool(detail)}{detail}."


def save_figure(figure: Figure, basis: str, stem: Path) -> None:
    """Put the provenance on the figure's face, and write it as PNG and PDF."""
    warns = basis.startswith(("simulated", "assumed"))
    footer = textwrap.fill(provenance(basis), 135)
    figure.supxlabel(footer, x=0.01, ha="left", size=7.5, color=RED if warns else GREY)
    # Laying out once, and not for each format, saves a third of the time.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    figure.savefig(f"{stem}.png", metadata={"Software": None})
    figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None})
