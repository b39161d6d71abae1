"""The rows and file names that a user's run had under a paper's name. A module for each paper.

Each has `write(run, notebook)`, which is given the variables of the method notebook as it ends.
"""

import importlib
import warnings
from collections.abc import Mapping
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from turtle_demography.errors import AnalysisWarning
from turtle_demography.released.handover import METHODS

if TYPE_CHECKING:
    from turtle_demography.report.methods import MethodNotebook

# The modules here use the variables of the released method notebooks. Today's have these names.
_VARIABLES_TODAY = {
    "tested": "bootstrap",
    "population_file": "population_source",
    "known": "known_growth",
    "runs": "run_count",
    "needed": "reduction_needed",
}


def write_released_outputs(run: "MethodNotebook", variables: Mapping[str, Any]) -> None:
    """Under a paper's name, estimates.csv has its released rows; the method's go to another."""
    if run.name not in METHODS:
        return
    from turtle_demography.report import display

    also_as(run, tables={"estimates": "recommended"})
    renamed = {old: variables[new] for old, new in _VARIABLES_TODAY.items() if new in variables}
    outputs = importlib.import_module(f"{__name__}.{run.name}")
    # The notebook has shown these results, and said what a reader must know of them.
    with display.hidden(), warnings.catch_warnings():
        warnings.simplefilter("ignore", AnalysisWarning)
        outputs.write(run, SimpleNamespace(**{**variables, **renamed}))


def also_as(
    run: "MethodNotebook",
    tables: Mapping[str, str] | None = None,
    figures: Mapping[str, str] | None = None,
    fits: Mapping[str, str] | None = None,
) -> None:
    """Copy results from their plain names to their released ones. Absent ones are passed over."""
    outputs = {(output.kind, output.name): output for output in run._cells.outputs()}
    for kind, names in (("table", tables), ("figure", figures), ("fit", fits)):
        for plain, released in (names or {}).items():
            if found := outputs.get((kind, plain)):
                run._record(kind, released, found.value, found.caption, found.basis)
