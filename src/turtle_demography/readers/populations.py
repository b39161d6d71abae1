"""Population files and stage matrices."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from turtle_demography.errors import InputError, suggestion, warn
from turtle_demography.files.documents import read_yaml
from turtle_demography.files.options import ReadOptions
from turtle_demography.population import Population, StageMatrix, split_matrix
from turtle_demography.population.rates import Distribution, Rate
from turtle_demography.population.specification import MAX_STAGES, Scenario, Stage
from turtle_demography.readers.cells import CellError, as_text
from turtle_demography.readers.columns import squeeze
from turtle_demography.readers.earlier_runs import with_draws
from turtle_demography.readers.grid import read_grid
from turtle_demography.readers.numbers import detect_decimal_mark, looks_numeric, parse_numbers

_FIELDS = sorted(
    {
        name
        for part in (Population, Stage, Scenario, Rate, Distribution)
        for name in part.model_fields
    }
)


def read_population(
    path: str | Path, results_dir: str | Path = "results", rates: Mapping[str, Any] | None = None
) -> Population:
    """A population file. The draws that it names are taken from the runs in `results_dir`.

    `rates` are written as in the file, and replace its own.
    """
    path = Path(path).expanduser()
    document = _overlaid(_with_base(path, ()), {"rates": dict(rates)} if rates else {})
    try:
        return Population.model_validate(with_draws(document, Path(results_dir), path))
    except ValidationError as error:
        problems = error.errors()
        first = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
        place = " > ".join(map(str, first["loc"]))
        problem = first["msg"].removeprefix("Value error, ").rstrip(".")
        if first["type"] == "extra_forbidden":
            problem = f"this is not a field. {suggestion(str(first['loc'][-1]), _FIELDS)}"
        ending = "." * (problem[-1] not in ".?")
        raise InputError(f"{path}{', at ' * bool(place)}{place}: {problem}{ending}") from None


def _with_base(path: Path, seen: tuple[Path, ...]) -> dict[str, Any]:
    """The file, laid over the one that it `extends`. Its rates replace those of the same name."""
    document = read_yaml(path)
    if (base_name := document.pop("extends", None)) is None:
        return document
    if path.resolve() in seen:
        raise InputError(f"{path}: the files extend each other in a loop. Remove one `extends`.")
    return _overlaid(_with_base(path.parent / str(base_name), (*seen, path.resolve())), document)


def _overlaid(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    old, new = base.get("rates"), changes.get("rates")
    return (
        base
        | changes
        | ({"rates": old | new} if isinstance(old, dict) and isinstance(new, dict) else {})
    )


def read_matrix(path: str | Path, options: ReadOptions | None = None) -> StageMatrix:
    """A square table with stage names in its header and first column. Empty cells are zero."""
    path, options = Path(path).expanduser(), options or ReadOptions()
    grid = read_grid(path, options)
    rows = [
        row
        for row in grid.rows
        if sum(cell != "" for cell in row[1]) > 1 or looks_numeric(row[1][-1])
    ]
    if len(rows) < 2:
        raise InputError(f"{path}: there is no matrix. Give a header and a row for each stage.")
    header_row, header = rows[0]
    body = [row for row in grid.rows if row[0] > header_row]
    if len(body) > MAX_STAGES:
        raise InputError(f"{path}: there are {len(body):,} stages, and the limit is {MAX_STAGES}.")
    margin = min(next(i for i, cell in enumerate(cells) if cell != "") for _, cells in body)
    stages = [as_text(cells[margin]) for _, cells in body]
    named = [as_text(cell) for cell in header if cell != ""]
    columns = named[-len(stages) :] if len(named) - len(stages) in (0, 1) else named[1:]
    if sorted(map(squeeze, columns)) != sorted(map(squeeze, stages)) or len(set(stages)) < len(
        stages
    ):
        raise InputError(
            f"{path}, row {header_row}: the header names {', '.join(columns[:20])}, but the first "
            f"column names {', '.join(stages[:20])}. Name each stage once in both."
        )

    size, cells = len(stages), []
    for number, row in body:
        if len(values := row[margin + 1 :]) > size:
            raise InputError(f"{path}, row {number}: {len(values)} entries for {size} stages.")
        cells += values + [""] * (size - len(values))
    try:
        decimal = options.decimal or detect_decimal_mark(cells)
        entries = parse_numbers(cells, decimal, grid.delimiter != ";").reshape(size, size)
    except CellError as error:
        row_index, column = divmod(error.position, size)
        place = f"{path}, row {body[row_index][0]}, column '{columns[column]}'"
        raise InputError(f"{place}: {error}") from None
    for position in np.flatnonzero(np.isnan(entries)):
        if cells[position] not in ("", "-", ".", "–", "—"):
            place = f"{path}, row {body[position // size][0]}, column '{columns[position % size]}'"
            raise InputError(f"{place}: the entry is missing. Give a number, or 0.")
    if empty := int(np.isnan(entries).sum()):
        warn(f"{path.name}: {empty} empty entries were read as zero.")
    squeezed = [squeeze(name) for name in columns]
    in_order = squeezed == [squeeze(name) for name in stages]
    order = range(size) if in_order else [squeezed.index(squeeze(name)) for name in stages]
    try:
        return split_matrix(np.nan_to_num(entries)[:, order], stages)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
