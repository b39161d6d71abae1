"""A notebook's one link to the outside: its inputs, its outputs, and the record of both."""

import json
import os
import platform
import time
import warnings
import zlib
from collections.abc import Mapping
from dataclasses import asdict, fields
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from turtle_demography.catalogue import COMMON_PARAMETERS, find_notebook
from turtle_demography.errors import AnalysisWarning, InputError, warn
from turtle_demography.files.documents import read_yaml
from turtle_demography.inference import Fit, Sampler, resolve_engine
from turtle_demography.inference.arviz_calls import save_netcdf
from turtle_demography.output import tables
from turtle_demography.output.pages import write_index
from turtle_demography.output.publishing import publish, sha256, staging_folder
from turtle_demography.output.results import FORMAT_VERSION
from turtle_demography.output.vocabulary import RECORD
from turtle_demography.parameters import checked
from turtle_demography.readers import ReadOptions
from turtle_demography.report import display, style
from turtle_demography.report.checks import Checks
from turtle_demography.resources import DATA

_VERSIONED = ("turtle-demography", "stanli", "cmdstanpy", "arviz", "numpy", "scipy", "pandas")
_QUICK_ITERATIONS = 200
_show_other_warning = warnings.showwarning


class Run:
    """One run of a notebook. Nothing replaces earlier results until `finish`.

    A `basis` says what a table or figure was made from: `user`, or one of the bases of
    checks.csv, with an optional detail after a colon. Left out, it is the run's own `basis`.
    """

    def __init__(self, name: str, namespace: Mapping[str, Any], own_data: bool = False) -> None:
        """`namespace` is the notebook's `globals()`, from which its parameters are read."""
        self._began = time.perf_counter()
        self.name = name
        self.paper = not own_data
        self.basis = "user" if own_data else "printed"
        self._notebook = find_notebook(os.environ.get("TURTLE_NOTEBOOK", name))
        given = {key: namespace[key] for key in self._notebook.parameters if key in namespace}
        self._parameters = checked(self._notebook, given)
        self.output_dir = Path(self._parameters["output_dir"]).expanduser()
        self.sampler = self._sampler()
        self.read_options = ReadOptions(
            **{field.name: self._parameters.get(field.name) for field in fields(ReadOptions)}
        )
        self._record: dict[str, Any] = {
            key: {} for key in ("inputs", "diagnostics", "tables", "figures", "findings")
        }
        self._notes: list[str] = []
        # The runner publishes for itself, once it has the executed notebook as well.
        runner_folder = os.environ.get("TURTLE_STAGING")
        self._staging = None if runner_folder else staging_folder(self.output_dir)
        self._folder = Path(self._staging.name if self._staging else str(runner_folder))
        style.apply_style()
        warnings.simplefilter("always", AnalysisWarning)
        warnings.showwarning = self._show_warning  # type: ignore[assignment]

    @property
    def as_published(self) -> bool:
        """Whether this is the paper's analysis with none of its settings changed."""
        return self.paper and not self._changed_parameters()

    def rng(self, purpose: str) -> np.random.Generator:
        """A random stream for one purpose, the same whichever cells ran before."""
        return np.random.default_rng([self.sampler.seed, zlib.crc32(purpose.encode())])

    def input(self, path: str | Path, label: str | None = None) -> Path:
        """Record the hash of a file that is about to be read."""
        path = Path(path).expanduser()
        if path.is_file() and os.access(path, os.R_OK):
            self._record["inputs"][label or str(path)] = sha256(path)
        return path

    def bundled(self, file: str, notebook: str | None = None) -> Path:
        """A file of data/<notebook>/."""
        relative = f"{notebook or self.name}/{file}"
        return self.input(DATA / relative, f"data/{relative}")

    def printed(self, file: str, notebook: str | None = None) -> Any:
        """A CSV of data/<notebook>/ as a frame, or a YAML file as a mapping."""
        path = self.bundled(file, notebook)
        # The first line of each CSV says where it comes from.
        return pd.read_csv(path, skiprows=1) if path.suffix == ".csv" else read_yaml(path)

    def outside(self, file: str) -> Path | None:
        """A file of this paper in `data_dir`, or in TURTLE_DATA; None if it is not there."""
        folder = self._parameters["data_dir"] or os.environ.get("TURTLE_DATA")
        if not folder:
            return None
        if not (root := Path(folder).expanduser()).is_dir():
            raise InputError(f"{folder}: the data folder does not exist. Check the path.")
        path = root / self.name / file
        return self.input(path, f"data_dir/{self.name}/{file}") if path.is_file() else None

    @cached_property
    def checks(self) -> Checks:
        """The comparison with data/<notebook>/published.csv."""
        changed = ", ".join(self._changed_parameters())
        caveat = f"This run changed the paper's settings ({changed})." if changed else ""
        return Checks(self.bundled("published.csv"), caveat)

    def say(self, text: str) -> None:
        """Show a sentence whose numbers were computed."""
        display.show_text(text)

    def program(self, name: str) -> None:
        """Show a Stan program."""
        display.show_program(name)

    def finding(self, title: str, effect: str) -> None:
        """Record a discrepancy with the paper, and its effect on the paper's conclusion."""
        self._record["findings"][title] = effect
        display.show_callout("Finding", effect, f"{title}.")

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        basis: str | None = None,
        decimals: Mapping[str, int] | None = None,
    ) -> None:
        """Show a table, and save it in full precision as tables/<name>.csv."""
        self.save_table(name, frame, basis)
        caption = f"{_numbered(name)}{caption} {style.provenance(basis or self.basis)}"
        self._record["tables"][name] = caption
        display.show_html(tables.to_html(frame, caption, decimals), caption)

    def save_table(self, name: str, frame: pd.DataFrame, basis: str | None = None) -> None:
        """Save a table as tables/<name>.csv. Simulated or assumed ones say so in a column."""
        kind = (basis or self.basis).partition(":")[0]
        if kind in ("simulated", "assumed") and "basis" not in frame:
            frame = frame.assign(basis=kind)
        tables.write_csv(frame, self._path(f"tables/{name}.csv"))
        self._record["tables"][name] = style.provenance(basis or self.basis)

    def save_text(self, file: str, text: str) -> None:
        """Save a file beside the results, such as an input for another program."""
        self._path(file).write_text(text, encoding="utf-8")

    def figure(self, name: str, figure: Figure, caption: str, basis: str | None = None) -> None:
        """Show a figure, and save it as figures/<name>.png and .pdf."""
        stem = self._path(f"figures/{name}")
        style.save_figure(figure, basis or self.basis, stem)
        caption = self._record["figures"][name] = _numbered(name) + caption
        width = round(figure.get_figwidth() * 100)
        display.show_png(Path(f"{stem}.png").read_bytes(), caption, width)

    def fit(self, name: str, fit: Fit, basis: str | None = None) -> Fit:
        """Check a posterior, show the verdict, and save the draws as posterior/<name>.nc."""
        found = fit.diagnostics
        kind = (basis or self.basis).partition(":")[0]
        self._record["diagnostics"][name] = {
            "program": fit.program,
            "basis": kind,
            **fit.settings,
            **asdict(found),
            "passed": found.passed,
            "seconds": round(fit.seconds, 2),
        }
        save_netcdf(fit.to_arviz(), self._path(f"posterior/{name}.nc"), basis=kind)
        if found.passed:
            self.say(
                f"Fit '{name}' passed its checks: R-hat at most {found.r_hat:.3f}, bulk ESS at "
                f"least {found.ess_bulk:.0f}, tail ESS at least {found.ess_tail:.0f}, and no "
                "divergences."
            )
        else:
            advice = "Run without quick" if self._parameters["quick"] else "Try more draws"
            problems = "; ".join(found.problems)
            display.show_callout("Failed check", f"{problems}. {advice} before use.", f"'{name}'.")
        return fit

    def finish(self, headline: str, headline_check: str | None = None) -> None:
        """Write checks.csv and run.json, and put the results in place."""
        if self.paper and (DATA / self.name / "published.csv").is_file():
            checks = self.checks.frame()
            tables.write_csv(checks, self._path("checks.csv"))
            caption = "Every published result, beside the one computed here."
            display.show_html(tables.to_html(checks.drop(columns="id"), caption), caption)
        record = {
            "format_version": FORMAT_VERSION,
            "notebook": self.name,
            "title": self._notebook.title if self.paper else f"Your data ({self.name} method)",
            "order": self._notebook.order,
            "species": self._notebook.species if self.paper else None,
            "own_data": not self.paper,
            "basis": self.basis,
            "headline": headline,
            "headline_check": headline_check if self.paper else None,
            "notes": self._notes,
            "seed": self.sampler.seed,
            "engine": self.sampler.engine,
            "parameters": self._parameters,
            "changed_parameters": self._changed_parameters(),
            "versions": {"python": platform.python_version()}
            | {package: metadata.version(package) for package in _VERSIONED},
            "seconds": round(time.perf_counter() - self._began, 1),
            **self._record,
        }
        # Strict JSON has no NaN or infinity, which a hopeless fit can give.
        record = json.loads(json.dumps(record, default=str), parse_constant=lambda _: None)
        self._path(RECORD).write_text(json.dumps(record), encoding="utf-8")
        self.say(headline)
        if self._staging:
            for kept in publish(self._folder, self.output_dir / self.name):
                warn(f"A file that this run did not write was kept as {kept.name}.")
            write_index(self.output_dir)
            self._staging.cleanup()

    def _sampler(self) -> Sampler:
        engine, seed = resolve_engine(self._parameters["engine"]), self._parameters["seed"]
        if self._parameters["quick"]:
            return Sampler(engine, seed, 2, _QUICK_ITERATIONS, _QUICK_ITERATIONS)
        if (draws := self._parameters.get("draws", Sampler.draws)) < 10:
            raise InputError("The parameter draws must be at least 10.")
        return Sampler(engine, seed, draws=draws)

    def _changed_parameters(self) -> list[str]:
        return [
            name
            for name, value in self._parameters.items()
            if name not in (*COMMON_PARAMETERS, "draws")
            and value != self._notebook.parameters[name].default
        ]

    def _path(self, relative: str) -> Path:
        path = self._folder / relative
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def _show_warning(self, message: Warning | str, category: type[Warning], *rest: Any) -> None:
        if "missing from font" in str(message):
            message = "Some letters in figures have no font here. Install Noto Sans CJK JP."
        elif not issubclass(category, AnalysisWarning):
            return _show_other_warning(message, category, *rest)
        if str(message) not in self._notes:
            self._notes.append(str(message))
            display.show_callout("Note", str(message))
        return None


def _numbered(name: str) -> str:
    """`Table 1. ` for table_1, `Figure A.2. ` for figure_a2, and nothing for a plain name."""
    kind, _, number = name.partition("_")
    if kind not in ("table", "figure") or not number.removeprefix("a").isdigit():
        return ""
    return f"{kind.title()} {number.replace('a', 'A.')}. "
