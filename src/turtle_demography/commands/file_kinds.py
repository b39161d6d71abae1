"""The kinds of file that the methods take, and a sentence on each as its notebook would read it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from turtle_demography import catch_curve
from turtle_demography.catch_curve import reading as ages
from turtle_demography.errors import InputError
from turtle_demography.growth.reading import read_lengths_at_age, read_remeasurements
from turtle_demography.length_survival import reading as lengths
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.mark_recapture.reading.study import Study
from turtle_demography.nesting.reading import read_patrols
from turtle_demography.population.reading import fisheries
from turtle_demography.population.reading.life_cycles import read_life_cycle
from turtle_demography.readers.columns import Column
from turtle_demography.readers.options import ReadOptions
from turtle_demography.readers.table import read_table

Given = Mapping[str, Any]  # the notebook's other parameters


@dataclass(frozen=True)
class Kind:
    """What a file `holds`, and the `parameter` that gives it to any of the `notebooks`.

    A run also `needs` one of some sets of parameters, and `assumes` what a file cannot show.
    A file that only goes with others is told by its `columns`.
    """

    holds: str
    notebooks: tuple[str, ...]
    describe: Callable[[Path, ReadOptions, Given], str]
    parameter: str = "data_file"
    needs: tuple[tuple[str, ...], ...] = ()
    assumes: str = ""
    columns: Sequence[Column] = ()


def _ages(path: Path, options: ReadOptions, given: Given) -> str:
    key, unsampled = given.get("key_file"), given.get("unsampled_ages")
    return catch_curve.describe(ages.read_age_distribution(path, key, options, unsampled, True))


def _lengths(path: Path, options: ReadOptions, given: Given) -> str:
    width, midpoints = given.get("class_width"), given.get("class_midpoints", False)
    return lengths.read_length_classes(path, width, midpoints, options).describe()


def _lengths_at_age(path: Path, options: ReadOptions, _: Given) -> str:
    age = read_lengths_at_age(path, options)["age"]
    return f"There are {len(age):,} lengths, at ages from {age.min():g} to {age.max():g}."


def _remeasurements(path: Path, options: ReadOptions, _: Given) -> str:
    rows = read_remeasurements(path, options)
    if "date" not in rows:
        return f"There are {len(rows):,} pairs of lengths."
    if not (twice := (rows["animal"].value_counts() > 1).sum()):
        raise InputError(f"{path}: no animal was measured twice.")
    return f"There are {len(rows):,} lengths, and {twice:,} animals have more than one."


def _encounters(path: Path, options: ReadOptions, given: Given) -> str:
    return read_encounters(path, Study.from_parameters(given), options).description()


def _patrols(path: Path, options: ReadOptions, given: Given) -> str:
    start, days = given.get("season_start"), given.get("internesting_days")
    return read_patrols(path, start, days, options).patrols.describe()


def _matrix(path: Path, options: ReadOptions, given: Given) -> str:
    life = read_life_cycle(None, path, given.get("fertility_file"), options=options)
    return f"There are {len(life.stages)} stages."


def _population(path: Path, _: ReadOptions, given: Given) -> str:
    life = read_life_cycle(path, results_dir=given.get("output_dir", "results"))
    return f"There are {len(life.stages)} stages and {len(life.scenarios)} scenarios."


def _companion(holds: str, columns: Sequence[Column], notebook: str, *parameters: str) -> Kind:
    def describe(path: Path, options: ReadOptions, _: Given) -> str:
        return f"There are {len(read_table(path, columns, options).frame):,} rows to use."

    return Kind(holds, (notebook,), describe, parameters[0], (parameters[1:],), columns=columns)


_GROWTH = (
    ("max_length", "max_length_sd", "growth_rate", "growth_rate_sd"),
    ("marks_file", "bodies_file"),
    ("borrow_growth",),
)
AGES = Kind("ages", ("catch_curve",), _ages)
LENGTHS = Kind("lengths", ("length_survival",), _lengths, needs=_GROWTH)
LENGTHS_AT_AGE = Kind("lengths at age", ("growth",), _lengths_at_age)
REMEASUREMENTS = Kind("remeasurements", ("growth",), _remeasurements)
ENCOUNTERS = Kind("marked animals", ("mark_recapture",), _encounters)
PATROLS = Kind("a patrol log", ("nesting_females",), _patrols)
MATRIX = Kind("a matrix", ("population", "viability"), _matrix, "matrix_file")
POPULATION = Kind("a population", ("population", "viability"), _population, "population_file")
SETS = _companion("an observer log", fisheries.SETS, "population", "sets_file", "strata_file")
NESTS = _companion(
    "nests by year",
    fisheries.NESTS,
    "population",
    "nests_file",
    "population_file",
    "productivity_file",
)
COMPANIONS = (
    _companion(
        "growth marks", lengths.MARKS, "length_survival", "marks_file", "data_file", "bodies_file"
    ),
    *(
        _companion("humeri", columns, "length_survival", "bodies_file", "data_file", "marks_file")
        for columns in lengths.BODIES
    ),
    _companion("an age key", ages.KEY_COLUMNS, "catch_curve", "key_file", "data_file"),
    _companion("a fleet's strata", fisheries.STRATA, "population", "strata_file", "sets_file"),
    _companion(
        "productivity", fisheries.PRODUCTIVITY, "population", "productivity_file", "population_file"
    ),
)
