"""A cell of a table: missing values, plain text, and an error at one cell."""

import unicodedata
from collections.abc import Sequence
from datetime import date

# A workbook's numbers and dates, and a data frame's numbers, arrive typed, so none is ambiguous.
Cell = str | float | date

# What stands in a workbook's cell in place of a result that was never worked out.
UNSAVED_FORMULA = "a formula with no saved value"

_MISSING = frozenset(
    {"", ".", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nd", "n.d."}
    | {"null", "none", "missing", "unknown", "\\n"}
    | {"(blank)", "(en blanco)", "(vide)", "(vazio)", "(空白)"}  # in a pivot table
)


class CellError(Exception):
    """A value that cannot be read, at a position in its column."""

    def __init__(self, position: int, problem: str) -> None:
        super().__init__(problem)
        self.position = position


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, date):
        return f"{cell:%Y-%m-%d}"
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell)


def as_label(cell: Cell) -> str | None:
    """A name, or None for a missing one. `none` and `unknown` may well be names."""
    is_gap = is_missing(cell) and str(cell).lower() not in ("none", "unknown")
    return None if is_gap else as_text(cell)


def as_labels(cells: Sequence[Cell]) -> list[str | None]:
    """`as_label` for a column, worked out once for each distinct cell."""
    label = {cell: as_label(cell) for cell in set(cells)}
    return [label[cell] for cell in cells]


def plain_characters(text: str) -> str:
    """Full-width digits, odd spaces and the typeset minus in their ASCII forms."""
    if text.isascii():
        return text
    # Superscripts are footnote marks, and must not become digits.
    kept = (c if c in "⁰¹²³⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", c) for c in text)
    return "".join(kept).replace("−", "-").replace("’", "'").replace("\u200b", "")
