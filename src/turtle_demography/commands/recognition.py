"""Which kinds of file a file may be, from its headers and little else."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from turtle_demography.commands import file_kinds as kinds
from turtle_demography.commands.file_kinds import Kind
from turtle_demography.errors import InputError
from turtle_demography.growth.reading import is_pairs
from turtle_demography.mark_recapture.reading.encounters import layout_of
from turtle_demography.mark_recapture.reading.mark_files import is_inp
from turtle_demography.population.recognition import population_input_kind
from turtle_demography.readers.capture_times import YEAR, dated, time_columns
from turtle_demography.readers.columns import AGE, ANIMAL, COUNT, DATE, LENGTH, Column
from turtle_demography.readers.documents import is_yaml
from turtle_demography.readers.options import ReadOptions
from turtle_demography.readers.table import has_columns, read_headers, read_table

# On a nesting beach, at least this share of sightings come a clutch or a few after another.
_LEAST_RETURNING, _DAYS_TO_RETURN = 0.25, (8, 45)


def kinds_of(path: Path, options: ReadOptions) -> list[Kind]:
    """Every kind that a file may be, the likeliest first."""

    def has(*columns: Column) -> bool:
        return has_columns(path, [column for column in columns if column.required], options)

    if is_yaml(path):
        return [kinds.POPULATION] if population_input_kind(path) else []
    if is_inp(path, options.encoding):
        return [kinds.ENCOUNTERS]
    if (parameter := population_input_kind(path, options)) == "matrix_file":
        return [kinds.MATRIX]
    companions = [kinds.SETS] if parameter == "sets_file" else []
    companions += [kind for kind in kinds.COMPANIONS if has(*kind.columns)]
    if companions and not (has(AGE, COUNT) or has(AGE, LENGTH) or has(ANIMAL, DATE)):
        return companions
    found = [*_kinds_of_sample(path, options), *companions]
    return found or [kinds.NESTS] * has(*kinds.NESTS.columns)


def _kinds_of_sample(path: Path, options: ReadOptions) -> Iterator[Kind]:
    def has(*columns: Column) -> bool:
        return has_columns(path, columns, options)

    is_tagged = has(ANIMAL, DATE) or has(ANIMAL, YEAR)
    if is_pairs(path, options) and not has(AGE, LENGTH):
        yield kinds.REMEASUREMENTS
        return
    are_seen_again, return_soon = _returns(path, options) if is_tagged else (False, False)
    if return_soon:
        yield kinds.PATROLS
    is_only_tagged = is_tagged and not (has(AGE) or has(LENGTH))
    if are_seen_again or is_only_tagged or layout_of(path, options)[0] != "records":
        yield kinds.ENCOUNTERS
    if has(AGE, LENGTH):
        yield kinds.LENGTHS_AT_AGE
        yield replace(kinds.AGES, assumes="that the rows are a random sample of the ages present")
    elif has(AGE):
        yield kinds.AGES
    elif has(LENGTH):
        if are_seen_again:
            yield kinds.REMEASUREMENTS
        if not return_soon:  # nesting females have all but stopped growing
            yield kinds.LENGTHS


def _returns(path: Path, options: ReadOptions) -> tuple[bool, bool]:
    """Whether any animal is seen again, and whether many are within weeks."""
    with suppress(InputError):
        when = time_columns(path, read_headers(path, options, (ANIMAL, DATE)), options)
        table = read_table(path, [ANIMAL, *when], options)
        seen = dated(table, table.frame)[["animal", "date"]].drop_duplicates().sort_values("date")
        days = seen.groupby("animal")["date"].diff().dt.days
        soon = days.between(*_DAYS_TO_RETURN).mean() >= _LEAST_RETURNING
        return bool(days.count()), bool(soon and {"date", "day"} & set(table.frame))
    return True, False  # the reader of marked animals will say what is wrong
