"""A stage matrix, and the checks that it describes a life cycle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from turtle_demography.arrays import Floats
from turtle_demography.errors import InputError

# Published matrices are rounded, so a column can add up to slightly over one.
_MOST_SURVIVAL = 1.002


@dataclass(frozen=True, eq=False)
class StageMatrix:
    """A projection matrix in its two parts. A column is this year's stage; a row is next year's."""

    stages: tuple[str, ...]
    survival: Floats
    fertility: Floats

    @property
    def entries(self) -> Floats:
        return self.survival + self.fertility

    def labelled(self, values: Floats | None = None) -> pd.DataFrame:
        """The entries, or other values of the same shape, under the stages' names."""
        index = pd.Index(self.stages, name="stage")
        return pd.DataFrame(self.entries if values is None else values, index, list(self.stages))


def split_matrix(entries: ArrayLike, stages: Sequence[str]) -> StageMatrix:
    """Take the first row as births. Its first entry is survival, if the column has room for it."""
    matrix = np.asarray(entries, dtype=float)
    if matrix.shape != (len(stages), len(stages)):
        raise InputError(f"The matrix is {matrix.shape}, but there are {len(stages)} stages.")
    if (wrong := ~(np.isfinite(matrix) & (matrix >= 0))).any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(
            f"The entry from stage '{stages[column]}' to '{stages[row]}' is "
            f"{matrix[row, column]:g}. Entries cannot be negative or missing."
        )
    totals = matrix[1:].sum(axis=0)
    runs_backwards = np.triu(matrix, 1)[1:].any() and not np.tril(matrix, -1)[:, 1:].any()
    fits_turned = totals[0] > _MOST_SURVIVAL >= matrix.T[1:].sum(axis=0).max()
    if fits_turned or (runs_backwards and matrix[2:, 0].any()):
        raise InputError(
            f"The matrix looks transposed: births are in the column of stage '{stages[0]}', and "
            "belong in its row. Make each column this year's stage, and each row next year's."
        )
    if totals.max() > _MOST_SURVIVAL:
        raise InputError(
            f"Survival out of stage '{stages[totals.argmax()]}' adds up to {totals.max():.4g}, "
            "which is above one. Correct its column; births belong in the first row."
        )
    fertility = np.zeros_like(matrix)
    first = int(matrix[:, 0].sum() <= _MOST_SURVIVAL and matrix[0, 1:].any())
    fertility[0, first:] = matrix[0, first:]
    return StageMatrix(tuple(stages), matrix - fertility, fertility)
