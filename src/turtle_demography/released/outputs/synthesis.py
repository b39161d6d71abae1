"""What `synthesis` wrote for a user's population: the method's files, with fewer estimates."""

from types import SimpleNamespace

import pandas as pd

from turtle_demography import population
from turtle_demography.report.methods import MethodNotebook


def write(run: MethodNotebook, notebook: SimpleNamespace) -> None:
    rows = [population.lambda_estimates(notebook.drawn.growth_rates)]
    if notebook.needed is not None:
        rows.append(population.reduction_estimates(notebook.needed))
    run.table("estimates", pd.concat(rows), "A reduction of inf means that none suffices.")
