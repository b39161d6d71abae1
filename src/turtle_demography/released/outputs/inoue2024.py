"""What `inoue2024` wrote for a user's lengths."""

from dataclasses import asdict
from types import SimpleNamespace

import pandas as pd

from turtle_demography.released.outputs import also_as
from turtle_demography.report.methods import MethodNotebook

_ADDED_ROWS = ["rate_spread", "asymptote_spread", "trend"]


def write(run: MethodNotebook, notebook: SimpleNamespace) -> None:
    model = "corrected" if notebook.model == "varied_growth" else notebook.model
    also_as(
        run,
        tables={"growth_marks": "table_1", "length_radius": "table_2"},
        figures={"growth_marks": "figure_1", "length_radius": "figure_2"},
        fits={"lengths": model},
    )
    priors = pd.DataFrame([asdict(notebook.known.priors)])
    run.table("growth_priors", priors, "The growth priors (cm; per year).")
    released = notebook.curve.estimates().drop(_ADDED_ROWS, errors="ignore")
    run.table("estimates", released, "Posterior means and 95% HDIs. Survival is annual.")
