"""Rerun each paper on 20 seeds, and say in docs/checks.md what moved. It needs TURTLE_DATA.

python scripts/try_seeds.py build/seeds

The notebooks' code runs without a kernel, and without drawing figures. Finished runs are kept.
"""

import io
import json
import os
import sys
from contextlib import redirect_stdout
from pathlib import Path
from unittest import mock

import pandas as pd
from doc_pages import authors, markdown_table, replace_between_markers
from joblib import Parallel, delayed

from turtle_demography.catalogue import Notebook, notebooks
from turtle_demography.report import Results, open_results
from turtle_demography.report.papers import PaperNotebook
from turtle_demography.resources import available_cores, core_limit

SEEDS = range(1, 21)


def run(notebook: Notebook, seed: int, folder: Path) -> Results:
    output_dir = folder / str(seed)
    if not (output_dir / notebook.name / "run.json").is_file():
        os.environ.update(core_limit(1))
        cells = json.loads(notebook.path.read_text(encoding="utf-8"))["cells"]
        parameters, *code = ("".join(c["source"]) for c in cells if c["cell_type"] == "code")
        changes = f"seed, output_dir = {seed}, {str(output_dir)!r}"
        no_figures = mock.patch.multiple(
            PaperNotebook, figure=mock.DEFAULT, save_figure=mock.DEFAULT
        )
        with no_figures, redirect_stdout(io.StringIO()):
            exec("\n".join([parameters, changes, *code]), {})
    return open_results(output_dir / notebook.name)


def moved(outcomes: pd.DataFrame) -> str:
    """Each row whose outcome is not the same on every seed, with how often it had each."""
    rows = []
    for name, seen in outcomes[outcomes.nunique(axis=1) > 1].iterrows():
        counts = ", ".join(f"{outcome} {count}" for outcome, count in seen.value_counts().items())
        rows.append(f"{name} ({counts})")
    return "; ".join(rows) or "none"


def summary(runs: list[Results]) -> dict[str, object]:
    statuses = pd.concat([each.checks().set_index("id").status for each in runs], axis=1)
    verdicts = pd.concat([each.claims().set_index("claim").verdict for each in runs], axis=1)
    headline = [
        float(each.checks().set_index("id").reproduced[each.record["headline_check"]])
        for each in runs
    ]
    fits = [fit for each in runs for fit in each.record["diagnostics"].values()]
    return {
        "Paper": authors(runs[0]),
        "Headline": f"{min(headline):.4g} to {max(headline):.4g}",
        "Statuses that moved": moved(statuses),
        "Verdicts that moved": moved(verdicts),
        "Fits that failed": f"{sum(not fit['passed'] for fit in fits)} of {len(fits)}",
        "Fits that ran again": sum("repeated_because" in fit for fit in fits),
    }


if __name__ == "__main__":
    papers = [notebook for notebook in notebooks() if not notebook.needs]
    jobs = [delayed(run)(paper, seed, Path(sys.argv[1])) for seed in SEEDS for paper in papers]
    results = Parallel(available_cores(), verbose=5)(jobs)
    table = pd.DataFrame(summary(results[first :: len(papers)]) for first in range(len(papers)))
    print(markdown_table(table))
    replace_between_markers("docs/checks.md", markdown_table(table))
