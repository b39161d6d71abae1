"""The files of the notebooks `population` and `viability`, any of which may be left out."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from turtle_demography import population, readers
from turtle_demography.errors import InputError, warn
from turtle_demography.population.reading.fisheries import read_observer_log
from turtle_demography.population.reading.life_cycles import read_life_cycle
from turtle_demography.report.levels import Levels, present
from turtle_demography.report.method_run import MethodRun
from turtle_demography.report.run import NotebookRun

File = str | Path | None


def read_logs(run: MethodRun, sets_file: File, strata_file: File) -> Levels | None:
    """The observer log's sets and strata, for each level of `by`."""
    if sets_file and strata_file:
        return run.read(read_observer_log, sets_file, run.input(strata_file))
    if sets_file or strata_file:
        raise InputError("Give sets_file and strata_file together.")
    if run.read_options.keep or run.read_options.by:
        raise InputError(
            "keep and by choose rows of an observer log. Give sets_file, or omit them."
        )
    return None


def read_life(
    run: MethodRun,
    population_file: File,
    matrix_file: File,
    fertility_file: File,
    bycatch: Levels,
    is_needed: bool = False,
    **changes: Any,
) -> population.Population | None:
    """The population with the parameters' `changes`. Its deaths may name those of `bycatch`."""
    files = [file and run.input(file) for file in (population_file, matrix_file, fertility_file)]
    if not any(files):
        if is_needed:
            raise InputError("An observer log is not a population. Give population_file too.")
        if given := [name for name, value in changes.items() if value is not None]:
            raise InputError(f"The parameter {given[0]} needs population_file or matrix_file.")
        return None
    values = changes.pop("rates", None) or {}
    life = read_life_cycle(
        *files,
        results_dir=run.output_dir,
        options=_whole_file(run),
        changes=changes,
        offered=population.rates_of_logs(bycatch.by_level),
    ).with_values(values)
    if any(rate.basis == "simulated" for rate in life.rates.values()):
        run.basis = "simulated: some rates are draws from simulated data"
    return life


def read_series(run: NotebookRun, reader: Callable[..., pd.Series], file: File) -> pd.Series | None:
    """Productivity or nest counts, if their file is given."""
    return reader(run.input(file), _whole_file(run)) if file else None


def hindcast_of(
    life: population.Population | None,
    productivity: pd.Series | None,
    nests: pd.Series | None,
    *runs_and_rng: Any,
) -> tuple[Any, ...] | None:
    """The years, both projections and the counts, if there is all that a hindcast needs."""
    if life and life.nests_per_adult and productivity is not None:
        years = productivity.index
        return years, *population.hindcast(life, productivity, years, *runs_and_rng), nests
    if nests is not None:
        warn(
            "The nest counts were not used: a hindcast needs productivity_file and nests_per_adult."
        )
    return None


def together(*tables: Any) -> Levels:
    """Tables one under another, level by level. Some may be of the whole file, and some absent."""
    by_level: dict[str, list[pd.DataFrame]] = {}
    for table in tables:
        for level, rows in present(table):
            by_level.setdefault(level, []).append(rows)
    return Levels({level: pd.concat(parts) for level, parts in by_level.items()})


def _whole_file(run: NotebookRun) -> readers.ReadOptions:
    return replace(run.read_options, keep=None, by=None, is_side_file=True)
