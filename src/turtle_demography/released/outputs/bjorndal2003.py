"""What `bjorndal2003` wrote for a user's ages."""

from types import SimpleNamespace

from turtle_demography.catch_curve import plots
from turtle_demography.papers.bjorndal2003 import table_2
from turtle_demography.released.outputs import also_as
from turtle_demography.report.methods import MethodNotebook


def write(run: MethodNotebook, notebook: SimpleNamespace) -> None:
    also_as(run, tables={"ages": "table_1"}, figures={"ages": "figure_1"})
    lines = notebook.lines.assign(sample="your")
    run.table("table_2", table_2(lines), "Mortality z (per year) and apparent annual survival.")
    figure = plots.catch_curves({"your": notebook.sample}, lines)
    run.figure("figure_2", figure, "The catch curve and its regressions.")
    released = notebook.estimates.drop(["survival", "Z"]).rename_axis("quantity")
    run.table("estimates", released, "Z is per year, and survival is annual. Intervals are 95%.")
