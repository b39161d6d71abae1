"""Tell apart the files that the notebooks `population` and `viability` read."""

import warnings
from contextlib import suppress
from typing import Literal

from turtle_demography.errors import InputError
from turtle_demography.population.reading.fisheries import SETS
from turtle_demography.population.reading.matrices import read_square
from turtle_demography.population.specification import MAX_STAGES
from turtle_demography.readers.documents import is_yaml, read_yaml
from turtle_demography.readers.options import ReadOptions
from turtle_demography.readers.source import Data, opened
from turtle_demography.readers.table import has_columns

# A matrix of the most stages, at full precision, is smaller than this.
_MOST_MATRIX_BYTES = 3_000_000


def population_input_kind(
    path: Data, options: ReadOptions | None = None
) -> Literal["population_file", "matrix_file", "sets_file"] | None:
    """The parameter that takes this file, or None. It reads no earlier run, and never raises."""
    path, options = opened(path), options or ReadOptions()
    with suppress(InputError, OSError), warnings.catch_warnings(action="ignore"):
        if is_yaml(path):
            return "population_file" if {"stages", "extends"} & read_yaml(path).keys() else None
        if has_columns(path, SETS, options):
            return "sets_file"
        is_small = (
            len(path.content) < _MOST_MATRIX_BYTES
            if path.frame is None
            else len(path.frame) <= MAX_STAGES
        )
        if is_small and len(read_square(path, options)[0]) > 1:
            return "matrix_file"
    return None
