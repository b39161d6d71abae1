"""The files of the notebooks `population` and `viability`, any of which may be left out."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from turtle_demography import population, readers
from turtle_demography.errors import warn
from turtle_demography.population.reading.fisheries import read_observer_log
from turtle_demography.population.reading.inputs import has_observer_log, read_population_if_given
from turtle_demography.released.levels import Levels, present
from turtle_demography.released.method_run import MethodRun
from turtle_demography.report.run import NotebookRun

File = str | Path | None


def read_logs(run: MethodRun, sets_file: File, strata_file: File) -> Levels | None:
    """The observer log's sets and strata, for each level of `by`."""
    if not has_observer_log(sets_file, strata_file, run.read_options.keep, run.read_options.by):
        return None
    return run.read(read_observer_log, str(sets_file), run.input(str(strata_file)))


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
    files = [run.input(f) if f else None for f in (population_file, matrix_file, fertility_file)]
    life = read_population_if_given(
        *files,
        **changes,
        logs=bycatch.by_level,
        results_dir=run.output_dir,
        options=_whole_file(run),
        is_needed=is_needed,
    )
    if life and any(rate.basis == "simulated" for rate in life.rates.values()):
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
