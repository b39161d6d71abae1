"""A sample that is either a tally, or a row for each animal or for each of its tags."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from turtle_demography.errors import InputError, warn
from turtle_demography.readers.columns import (
    ANIMAL,
    COUNT,
    DATE,
    Column,
    hinted_headers,
    is_pivot_count,
    matching_headers,
)
from turtle_demography.readers.options import ReadOptions
from turtle_demography.readers.source import Data, opened
from turtle_demography.readers.table import (
    Table,
    has_columns,
    header_has,
    one_row_per_capture,
    read_headers,
    read_table,
)

_YEAR = Column("year", "text", ("ano", "annee", "年", "season"), required=False, missing="keep")


def read_animals_or_counts(
    path: Data, columns: Sequence[Column], options: ReadOptions | None
) -> Table:
    """Read `columns`, the first of which is the measurement. Rows of one capture become one."""
    path, options = opened(path), options or ReadOptions()
    headers = read_headers(path, options, columns)
    if not header_has(headers, COUNT, options) and len(headers) == 2 and is_pivot_count(headers[1]):
        options = replace(options, columns=options.column_names() | {"count": headers[1]})
    if not has_columns(path, [ANIMAL], options):
        return read_table(path, columns, options)
    if (
        header_has(headers, COUNT, options)
        and "count" in (tally := read_table(path, columns, options)).frame
    ):
        return tally
    dates = matching_headers(DATE, headers, options.column_names()) or hinted_headers(DATE, headers)
    # Dates are only compared, so one that cannot be read does not stop the run.
    when = replace(_YEAR, name="date", aliases=(headers[dates[0]],)) if dates else _YEAR
    animal = replace(ANIMAL, required=False, missing="keep")
    table = read_table(path, [*columns, animal, when], options)
    if "animal" not in table.frame:
        return table
    # Without a date, only the same measurement shows that two rows are of one capture.
    same = ["date"] if "date" in table.frame else [*{"year"} & set(table.frame), columns[0].name]
    table = one_row_per_capture(table, ["animal", *same])
    if (again := table.frame["animal"].dropna().duplicated()).any():
        warn(
            f"{table.path.name}: {again.sum():,} of the {len(table.frame):,} captures are of "
            "animals caught before. Each counts as another animal, so intervals may be too "
            "narrow. To avoid that, keep one season."
        )
    return table


def counts_or_ones(table: Table, classes: str) -> pd.Series:
    """The `count` of each row; without that column, one, unless the rows look like classes."""
    frame = table.frame
    if "count" in frame:
        return frame["count"]
    if _are_classes(frame[classes], may_skip=bool(table.unused) and "animal" not in frame):
        raise InputError(
            f"{table.path}: there is no column 'count', but '{table.headers[classes]}' runs in "
            "even steps, like classes. Add the counts, or name them with the parameter columns"
            + (f", as in 'count={table.unused[-1]}'." if table.unused else ".")
        )
    if table.unused:
        others = ", ".join(table.unused[:8])
        warn(
            f"{table.path.name} has no column of counts, so each row is one animal. Not used: "
            f"{others}."
        )
    return pd.Series(1.0, index=frame.index)


def _are_classes(values: pd.Series, may_skip: bool) -> bool:
    """Whether they run one way in even steps. A tally may have no row for an empty class."""
    steps = np.diff(values).round(6)
    if steps.size < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    widths = np.abs(steps) / np.abs(steps).min()
    is_even = np.allclose(widths, widths.round() if may_skip else 1)
    return bool(is_even and (widths == 1).mean() >= 0.5)
