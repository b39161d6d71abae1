"""A text file, a workbook or a data frame as numbered rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path

import pandas as pd

from turtle_demography.cells import Cell
from turtle_demography.errors import InputError, warn
from turtle_demography.readers.frames import frame_rows, rounded_columns
from turtle_demography.readers.options import MAX_ROWS, ReadOptions
from turtle_demography.readers.source import Data, Source, opened
from turtle_demography.readers.text import Text, text_of
from turtle_demography.readers.workbooks import is_workbook, sheet_rows

Row = tuple[int, list[Cell]]

_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 200
_SPACED = re.compile(r'\d +[-+.]?\d|^"?[01]{3,}"? +\S')  # numbers, or a history and then more


@dataclass(frozen=True)
class Grid:
    """`rows()` are those that hold anything, numbered as a spreadsheet or editor shows them.

    Text is split anew at each call, since a large file's cells would not fit in memory at once.
    """

    rows: Callable[[], Iterator[Row]]
    delimiter: str | None  # None in a workbook or a data frame
    encoding: str | None = None
    sheet: str | None = None
    starts_with_header: bool = False  # in a file, a title may stand above it
    notes: tuple[str, ...] = ()

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), _SAMPLE_LINES))


def read_grid(path: Data, options: ReadOptions) -> Grid:
    """A source's grid is made once, but its notes are given at every reading."""
    source = opened(path)
    make: Callable[[], Grid]
    if source.frame is not None:
        make = partial(_frame_grid, source.frame, source.label)
    elif is_workbook(source.content):
        make = partial(_workbook_grid, source, options.sheet)
    else:
        make = partial(_text_grid, text_of(source, options.encoding), source.label)
    if (key := ("grid", options.sheet, options.encoding)) not in source.prepared:
        source.prepared[key] = make()
    grid: Grid = source.prepared[key]
    if not grid.head:
        raise InputError(f"{source}: the file holds no values.")
    for note in grid.notes:
        warn(note)
    return grid


def _frame_grid(frame: pd.DataFrame, label: Path) -> Grid:
    if frame.empty:
        raise InputError(f"{label}: it has no {'columns' if len(frame) else 'rows'}.")
    if len(frame) > MAX_ROWS:
        raise _too_many_rows(label)

    def rows() -> Iterator[Row]:
        yield 1, list(frame.columns)
        yield from _filled(enumerate(frame_rows(frame), start=2))

    notes = tuple(
        f"{label}, column '{header}': its numbers are too long for floats, and may have lost their "
        "last digits. If they are tags or histories, load the column as text, with dtype=str."
        for header in rounded_columns(frame)
    )
    return Grid(rows, None, starts_with_header=True, notes=notes)


def _workbook_grid(source: Source, wanted: str | None) -> Grid:
    sheet, values = sheet_rows(source.content, source.label, wanted)
    return Grid(lambda: _filled(enumerate(values, start=1)), None, sheet=sheet)


def _text_grid(text: Text, path: Path) -> Grid:
    if text.line_ends > MAX_ROWS + 1:
        raise _too_many_rows(path)
    declared = re.match(r'"?sep=(.)"?\n', next(text.lines()))  # Excel's own hint
    delimiter = declared[1] if declared else _detect_delimiter(text)

    def rows() -> Iterator[Row]:
        lines = chain(["\n"], islice(text.lines(), 1, None)) if declared else text.lines()
        return _filled(_text_rows(lines, delimiter, path))

    return Grid(rows, delimiter, text.encoding)


def _too_many_rows(path: Path) -> InputError:
    return InputError(f"{path}: more than {MAX_ROWS:,} rows. Tally the records, or split the file.")


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for number, cells in rows:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells


def _split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _detect_delimiter(text: Text) -> str:
    lines = list(islice((line for line in text.lines() if line.strip()), _SAMPLE_LINES))

    def agreeing_rows(delimiter: str) -> int:
        widths = Counter(len(row) for row in _split((line[:10_000] for line in lines), delimiter))
        return max((rows for width, rows in widths.items() if width > 1), default=0)

    try:
        # On a tie the comma loses, since it may be a decimal mark.
        best = max(_DELIMITERS, key=agreeing_rows)
        if agreeing_rows(best) * 2 >= len(lines):
            return best
        columns_of_numbers = sum(bool(_SPACED.search(line)) for line in lines)
        return " " if columns_of_numbers * 2 >= len(lines) else ","
    except csv.Error:
        return ","


def _text_rows(lines: Iterable[str], delimiter: str, path: Path) -> Iterator[Row]:
    # An unclosed quote would swallow the rest of the file; a sentinel line shows that it did.
    sentinel = "\x01"
    reader = csv.reader(chain(lines, [sentinel]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [sentinel]:
                return
            if cells and cells[-1].endswith(sentinel):
                break
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(f'{path}, row {line}: a quote (") opens and never closes. Remove or close it.')
