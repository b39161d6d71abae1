"""A text file or a workbook as numbered rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from turtle_demography.cells import Cell
from turtle_demography.errors import InputError
from turtle_demography.readers.options import MAX_ROWS, ReadOptions
from turtle_demography.readers.text import decode, read_bytes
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
    delimiter: str | None  # None in a workbook
    encoding: str | None = None
    sheet: str | None = None

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), _SAMPLE_LINES))


def read_grid(path: Path, options: ReadOptions) -> Grid:
    content = read_bytes(path)
    if is_workbook(content):
        sheet, values = sheet_rows(content, path, options.sheet)
        grid = Grid(lambda: _filled(enumerate(values, start=1)), None, sheet=sheet)
    else:
        text, encoding = decode(content, path, options.encoding)
        if text.count("\n") > MAX_ROWS + 1:
            raise _too_many_rows(path)
        if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint
            text = text[declared.end() - 1 :]
        content = text.encode()
        delimiter = declared[1] if declared else _detect_delimiter(content)
        grid = Grid(lambda: _filled(_text_rows(content, delimiter, path)), delimiter, encoding)
    if not grid.head:
        raise InputError(f"{path}: the file holds no values.")
    return grid


def _lines(content: bytes) -> Iterator[str]:
    return (line.decode() for line in io.BytesIO(content))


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


def _detect_delimiter(content: bytes) -> str:
    lines = list(islice((line for line in _lines(content) if line.strip()), _SAMPLE_LINES))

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


def _text_rows(content: bytes, delimiter: str, path: Path) -> Iterator[Row]:
    # An unclosed quote would swallow the rest of the file; a sentinel line shows that it did.
    sentinel = "\x01"
    reader = csv.reader(
        chain(_lines(content), [sentinel]), delimiter=delimiter, skipinitialspace=True
    )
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
