"""Write one results folder: its tables, figures, draws and record."""

import json
import platform
import time
from collections.abc import Mapping
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from turtle_demography.drawing import style
from turtle_demography.inference import Fit
from turtle_demography.inference.fit import arviz_groups
from turtle_demography.results.draws import write_draws
from turtle_demography.results.folder import FORMAT_VERSION
from turtle_demography.results.tables import write_csv
from turtle_demography.results.vocabulary import RECORD, WORKBOOK
from turtle_demography.results.workbook import write_workbook

_VERSIONED = ("turtle-demography", "stanli", "cmdstanpy", "arviz", "numpy", "scipy", "pandas")


class ResultsWriter:
    """Fills a staging folder. `record` becomes its run.json."""

    def __init__(self, folder: Path, name: str) -> None:
        self.folder = folder
        self.frames: dict[str, pd.DataFrame] = {}
        self.bases: dict[str, str] = {}
        self.sheets: dict[str, pd.DataFrame] = {}  # for the workbook, beside the tables
        self.began, self.drawing = time.perf_counter(), 0.0
        self.record: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "notebook": name,
            "title": name,
            "order": 100,
            "species": None,
            "own_data": False,
            "headline_check": None,
            "notes": [],
            "changed_parameters": [],
            **{key: {} for key in ("inputs", "diagnostics", "tables", "figures", "findings")},
        }
        style.apply_style()

    def path(self, relative: str) -> Path:
        path = self.folder / relative
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def table(self, name: str, frame: pd.DataFrame, caption: str, basis: str) -> str:
        """Returns the full caption."""
        self.frames[name], self.bases[name] = with_basis(frame, basis), basis.partition(":")[0]
        write_csv(self.frames[name], self.path(f"tables/{name}.csv"))
        caption = self.record["tables"][name] = table_caption(name, caption, basis)
        return caption

    def figure(self, name: str, figure: Figure, caption: str, basis: str) -> str:
        """Returns the full caption."""
        began = time.perf_counter()
        style.add_provenance(figure, basis)
        files = style.rendered(figure)
        self.drawing += time.perf_counter() - began
        return self.drawn_figure(name, files, caption)

    def drawn_figure(self, name: str, files: Mapping[str, bytes], caption: str) -> str:
        for ending, content in files.items():
            self.path(f"figures/{name}.{ending}").write_bytes(content)
        caption = self.record["figures"][name] = numbered(name) + caption
        return caption

    def fit(self, name: str, fit: Fit, basis: str) -> None:
        kind = basis.partition(":")[0]
        self.record["diagnostics"][name] = {
            "program": fit.program,
            "engine": fit.engine,
            "basis": kind,
            **fit.settings,
            **asdict(fit.diagnostics),
            "passed": fit.diagnostics.passed,
            "seconds": round(fit.seconds, 2),
        }
        write_draws(arviz_groups(fit), self.path(f"posterior/{name}.nc"), kind)

    def finish(self, **entries: Any) -> None:
        """Write the workbook and run.json, given its basis, headline, seed, engine, parameters."""
        if sheets := self.sheets | self.frames:
            estimates_first = dict(
                sorted(sheets.items(), key=lambda sheet: sheet[0] != "estimates")
            )
            write_workbook(estimates_first, self.record["tables"], self.path(WORKBOOK))
        versions = {package: metadata.version(package) for package in _VERSIONED}
        self.record |= entries | {
            "versions": {"python": platform.python_version(), **versions},
            "seconds": round(time.perf_counter() - self.began, 1),
            "seconds_drawing": round(self.drawing, 1),
        }
        # Strict JSON has no NaN or infinity, which a hopeless fit can give.
        strict = json.loads(json.dumps(self.record, default=str), parse_constant=lambda _: None)
        self.path(RECORD).write_text(json.dumps(strict), encoding="utf-8")


def with_basis(frame: pd.DataFrame, basis: str) -> pd.DataFrame:
    """A simulated or assumed table says so in a column."""
    kind = basis.partition(":")[0]
    if kind in ("simulated", "assumed") and "basis" not in frame:
        return frame.assign(basis=kind)
    return frame


def table_caption(name: str, caption: str, basis: str) -> str:
    return f"{numbered(name)}{caption} {style.provenance(basis)}".strip()


def numbered(name: str) -> str:
    """`Table 1. ` for table_1, `Figure A.2. ` for figure_a2, and nothing for a plain name."""
    kind, _, number = name.partition("_")
    if kind not in ("table", "figure") or not number.removeprefix("a").isdigit():
        return ""
    return f"{kind.title()} {number.replace('a', 'A.')}. "
