"""The sheets of an .xlsx, .xls or .ods workbook."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from turtle_demography.errors import InputError, suggestion
from turtle_demography.readers.options import MAX_BYTES

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

Values = list[str | float | date]
Sheets = Mapping[str, Callable[[], Iterable[Sequence[Any]]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


@lru_cache(maxsize=1)  # a workbook is slow to parse, and a caller may give its path many times
def sheet_rows(content: bytes, path: Path, sheet: str | None) -> tuple[str | None, list[Values]]:
    """The named sheet, or the only one that holds values, and its every row."""
    # Both libraries are slow to import, and most files are text.
    from python_calamine import CalamineError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles, which are not read
            sheets = _excel_sheets(content) if _is_xlsx(content, path) else _other_sheets(content)
            if sheet is not None and sheet not in sheets:
                raise InputError(
                    f"{path}: there is no sheet '{sheet}'. {suggestion(sheet, sheets)}"
                )
            filled = {}
            for name in sheets if sheet is None else [sheet]:
                rows = [[_cell(value) for value in row] for row in sheets[name]()]
                if any(cell != "" for row in rows for cell in row):
                    filled[name] = rows
    except (zipfile.BadZipFile, CalamineError, KeyError, OSError, SyntaxError):
        raise InputError(
            f"{path}: this is not a readable workbook, or it has a password. Save it as .xlsx or "
            "CSV."
        ) from None
    if len(filled) > 1:
        longest = max(filled, key=lambda name: len(filled[name]))
        raise InputError(
            f"{path}: several sheets hold values ({', '.join(filled)}). "
            f'Name one with the parameter sheet, as in -p sheet "{longest}".'
        )
    return next(iter(filled.items()), (None, []))


def _is_xlsx(content: bytes, path: Path) -> bool:
    if not content.startswith(_ZIP):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 2 * MAX_BYTES:
            raise InputError(f"{path}: the workbook is too large. Save the one sheet as CSV.")
        return not {"content.xml", "xl/workbook.bin"} & set(archive.namelist())


def _excel_sheets(content: bytes) -> Sheets:
    """openpyxl streams a sheet, so a stray cell in a far corner costs no memory."""
    import openpyxl

    def rows(page: Any) -> Iterator[Sequence[Any]]:
        page.reset_dimensions()  # some writers record a wrong extent
        yield from page.iter_rows(min_row=1, values_only=True)

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {page.title: partial(rows, page) for page in book.worksheets}


def _other_sheets(content: bytes) -> Sheets:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(name: str) -> Iterable[Sequence[Any]]:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    return {name: partial(rows, name) for name in book.sheet_names}


def _cell(value: object) -> str | float | date:
    if isinstance(value, date):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
