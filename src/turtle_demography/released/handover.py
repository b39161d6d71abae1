"""A paper's notebook took a user's files. Such a call now goes to the paper's method notebook."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from turtle_demography.catalogue import Notebook, Parameter, find_notebook
from turtle_demography.catalogue.parameters import converted
from turtle_demography.errors import InputError, warn

METHODS = {
    "bjorndal2003": "catch_curve",
    "braun_mcneill2007": "mark_recapture",
    "chevallier2020": "growth",
    "roast2023": "population",
    "inoue2024": "length_survival",
    "synthesis": "viability",
}
_OWN_FILES = ("data_file", "recaptures_file", "population_file", "matrix_file", "sets_file")
# Its released rows are those of the best of these by AIC. The method tries Richards' curve too.
_CHEVALLIERS_CURVES = (
    "gompertz; indeterminate_gompertz; von_bertalanffy; indeterminate_von_bertalanffy"
)


@cache
def released_parameters(paper: str) -> dict[str, Parameter]:
    """The parameters cell that a paper's notebook had."""
    cells = json.loads(Path(__file__).with_name("parameters.json").read_text(encoding="utf-8"))
    return {
        name: Parameter(name, annotation, default, "")
        for name, (annotation, default) in cells.get(paper, {}).items()
    }


def routed(notebook: Notebook, given: Mapping[str, Any]) -> tuple[Notebook, dict[str, Any]]:
    """The notebook that serves a call, and the parameters that it is given."""
    released = released_parameters(notebook.name)
    is_old_copy = any(name in notebook.parameters for name in _OWN_FILES)
    if not released or (is_old_copy and notebook.kind == "paper"):
        return notebook, dict(given)
    at_default = {n for n in released.keys() & given.keys() if _is_default(released[n], given[n])}
    # "auto" stands for whatever the notebook now does by itself. Any other value is meant.
    meant = {n: v for n, v in given.items() if n not in at_default or v != "auto"}
    if notebook.kind == "method":  # a copy that `turtles new` gave a paper's name
        return notebook, meant
    if any(name in given and name not in at_default for name in _OWN_FILES if name in released):
        if "season_end" in released and meant.get("season_start"):  # else it would last a year
            meant = {"season_end": released["season_end"].default} | meant
        if notebook.name == "chevallier2020" and not meant.get("models"):
            meant["models"] = _CHEVALLIERS_CURVES
        return find_notebook(METHODS[notebook.name]), meant
    lacking = [name for name in meant if name in released and name not in notebook.parameters]
    if unused := [name for name in lacking if name not in at_default]:
        warn(f"Not used, since no file of yours is given: {', '.join(unused)}.")
    return notebook, {name: value for name, value in meant.items() if name not in lacking}


def scaffold_of(notebook: Notebook) -> Notebook:
    """What `turtles new` copies. For a paper, that is its method."""
    is_paper = notebook.kind == "paper" and notebook.name in METHODS
    return find_notebook(METHODS[notebook.name]) if is_paper else notebook


def as_released(notebook: Notebook) -> Notebook:
    """A paper's notebook, with the parameters that its released copies have."""
    return replace(notebook, parameters=released_parameters(notebook.name) or notebook.parameters)


def without_other_case(cells: list[Any], own_data: bool) -> list[Any]:
    """A released copy has cells for the paper and cells for a user's data. A run shows its own."""
    other = "paper" if own_data else "own-data"
    return [cell for cell in cells if other not in cell["metadata"].get("tags", [])]


def _is_default(parameter: Parameter, value: Any) -> bool:
    try:
        return bool(converted(parameter, value) == parameter.default)
    except InputError:
        return False
