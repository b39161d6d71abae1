"""The runs of released papers' notebooks, the first of which also served a user's data."""

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from turtle_demography.readers.options import ReadOptions
from turtle_demography.released.checks import Checks
from turtle_demography.released.handover import as_released
from turtle_demography.report.papers import PaperNotebook
from turtle_demography.report.run import NotebookRun
from turtle_demography.report.study import running_notebook
from turtle_demography.resources import DATA


class AsReleased(NotebookRun):
    """Released notebooks assign to their parameters as they go, and take an input as a path."""

    @property
    def read_options(self) -> ReadOptions:
        return self._read_options

    @read_options.setter
    def read_options(self, options: ReadOptions) -> None:
        self._read_options = options

    def input(self, path: str | Path) -> Path:  # type: ignore[override]
        """Record the hash of a user's file. The name `simulated_...` marks a run as simulated."""
        super().input(path)
        self._sources.clear()
        return Path(path).expanduser()

    def _folder(self) -> Path:
        return self.output_dir / self.name

    def _check(self) -> None:
        pass


class PaperRun(AsReleased, PaperNotebook):
    """A paper's run, which does not follow the notebook's cells."""


class Run(PaperRun):
    """One run of a notebook. Nothing replaces earlier results until `finish`."""

    def __init__(self, name: str, namespace: dict[str, Any], own_data: bool = False) -> None:
        """`namespace` is the notebook's `globals()`, whose parameters are checked and converted."""
        notebook = running_notebook(name)
        if "TURTLE_NOTEBOOK" not in os.environ:
            notebook = as_released(notebook)
        NotebookRun.__init__(self, name, namespace, notebook, own_data)
        self.paper = not own_data
        # These notebooks count on every fit having the number of draws that they asked for.
        self.sampler = replace(self.sampler, most_draws=None)

    @property
    def as_published(self) -> bool:
        """Whether this is the paper's analysis with none of its settings changed."""
        return self.paper and not self._changed_parameters()

    @cached_property
    def checks(self) -> Checks:
        """The comparison with data/<notebook>/published.csv."""
        changed = ", ".join(self._changed_parameters())
        caveat = f"This run changed the paper's settings ({changed})." if changed else ""
        return Checks(self.bundled("published.csv"), caveat)

    def finding(self, title: str, effect: str, basis: str | None = None) -> None:
        """Record a discrepancy with the paper, and its effect on the paper's conclusion."""
        self._record_finding(title, effect)

    def finish(self, headline: str, headline_check: str | None = None) -> None:
        """Write checks.csv and run.json, and put the results in place."""
        self._check_before_finishing()
        if self.paper and (DATA / self.name / "published.csv").is_file():
            self._write_checks(self.checks.frame())
        self._finish(headline, headline_check if self.paper else None)
