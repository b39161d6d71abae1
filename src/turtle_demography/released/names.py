"""Helpers that the package no longer calls, under their released names and signatures."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from turtle_demography.catalogue import Notebook
from turtle_demography.cells import Cell
from turtle_demography.drawing import style
from turtle_demography.growth.fitting import starting_points
from turtle_demography.growth.models import GrowthModel
from turtle_demography.inference import Fit, Sampler, load_model, maximise_likelihood
from turtle_demography.inference.arviz_calls import _is_legacy
from turtle_demography.population import bycatch
from turtle_demography.readers.columns import Column
from turtle_demography.readers.grid import Grid, Row
from turtle_demography.readers.layout import header_place, table_layout
from turtle_demography.readers.options import ReadOptions
from turtle_demography.readers.workbooks import read_sheet
from turtle_demography.report.display import show_aside
from turtle_demography.results.staging import Staging
from turtle_demography.runner.batch import divide_cores, ready_to_start


@dataclass(frozen=True)
class Layout:
    positions: Mapping[str, int]
    headers: Mapping[str, str]
    unused: tuple[str, ...]
    body: list[Row]

    def cells(self, column: str) -> list[Cell]:
        position = self.positions[column]
        return [cells[position] if position < len(cells) else "" for _, cells in self.body]


def find_layout(path: Path, grid: Grid, columns: Sequence[Column], options: ReadOptions) -> Layout:
    found = table_layout(path, grid, columns, options)
    headers, used, rows = found.all_headers, set(found.positions.values()), set(found.rows)
    return Layout(
        found.positions,
        {name: headers[position] for name, position in found.positions.items()},
        tuple(header for n, header in enumerate(headers) if header and n not in used),
        [row for row in grid.rows() if row[0] in rows],
    )


def header_index_of(grid: Grid, columns: Sequence[Column], names: Mapping[str, str]) -> int:
    return header_place(grid, columns, ReadOptions(columns=names))


def staging_folder(output_dir: Path) -> tempfile.TemporaryDirectory[str]:
    with Staging(output_dir):  # which makes the folder, or says why it cannot
        return tempfile.TemporaryDirectory(prefix=".running-", dir=output_dir.resolve())


def share_cores(
    waiting: Sequence[Notebook], running: set[str], free: int
) -> list[tuple[Notebook, int]]:
    """The notebooks to start now, each with its part of the free cores."""
    starting = ready_to_start(waiting, running, free + len(running))
    shares = divide_cores([notebook.name for notebook in starting], free) if starting else {}
    return [(notebook, shares[notebook.name]) for notebook in starting]


def show_programs_run(programs: Sequence[Mapping[str, str]]) -> None:
    ran = [
        f"stan/{each['program']}.stan was {each['task']} by {each['engine']}" for each in programs
    ]
    if ran:
        show_aside(f"What ran: {'; '.join(ran)}.")


def sample_coefficients(model: GrowthModel, data: dict[str, Any], sampler: Sampler) -> Fit:
    """Sample stan/released/growth.stan in coordinates that make it round at its mode."""
    starts = [data["prior_mean"], *starting_points(model, np.random.default_rng(sampler.seed), 5)]
    mode = maximise_likelihood(load_model("growth", data, sampler.engine), starts)
    basis = np.linalg.cholesky(mode.covariance + 1e-9 * np.eye(data["P"]))
    rounded = load_model("growth", data | {"shift": mode.estimate, "basis": basis}, sampler.engine)
    longer, start = sampler.longer(2), {"theta": np.zeros(data["P"])}
    return rounded.sample(longer, inits=start, adapt_delta=0.98, metric="dense_e")


def save_figure(figure: Figure, basis: str, stem: Path) -> None:
    """Put the provenance on the figure's face, and write it as PNG and PDF."""
    style.add_provenance(figure, basis)
    for ending, content in style.rendered(figure).items():
        Path(f"{stem}.{ending}").write_bytes(content)


# Each method's module of simulated worlds, by its name under studies.stress.
METHODS = {
    "catch_curve": "ages",
    "length_survival": "lengths",
    "nesting_females": "nesting",
    "growth": "growth",
    "mark_recapture": "tags",
    "population": "bycatch",
}


def bycatch_data(sets: pd.DataFrame, strata: pd.DataFrame) -> dict[str, Any]:
    """The data of bycatch.stan when its priors were data too."""
    data = bycatch.stan_data(sets, strata)
    del data["tries_a_prior"], data["R"], data["kind"]
    return data | {"catch_prior": bycatch.CATCH_PRIOR, "clustering_prior": [1.5, 0.7]}


def save_netcdf(data: Any, path: Path, **attributes: str) -> None:
    """Write a file that `arviz.from_netcdf` opens, with attributes on its posterior."""
    data["posterior"].attrs.update(attributes)
    uncompressed = {"compress": False} if _is_legacy() else {}  # draws barely compress
    data.to_netcdf(str(path), engine="h5netcdf", **uncompressed)


def sheet_rows(
    content: bytes, path: Path, sheet: str | None
) -> tuple[str | None, list[list[Cell]]]:
    return read_sheet(content, path, sheet)[:2]
