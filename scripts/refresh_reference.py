"""Refresh the papers' outputs, figures/, the README and docs/reproduction.md from a full run.

python scripts/refresh_reference.py build/reference
"""

import sys
from pathlib import Path

import pandas as pd
from doc_pages import ROOT, authors, copy_figures, markdown_table, replace_between_markers
from notebook_outputs import store_outputs

from turtle_demography.catalogue import notebooks
from turtle_demography.report import Results, open_results
from turtle_demography.results.vocabulary import STATUSES, verdict_counts


def linked(paper: Results, folder: str) -> str:
    return f"[{authors(paper)}]({folder}/{paper.folder.name}.ipynb)"


def main_claims(papers: list[Results]) -> str:
    """Each paper's main conclusion with its verdict, a count of all verdicts, and the failures."""
    rows = []
    for paper in papers:
        claims = paper.claims()
        main = claims[claims.claim == paper.record["main_claim"]].iloc[0]
        failed = " ".join(claims.claim[claims.verdict == "not supported"])
        verdict = f"**{main.verdict.capitalize()}.** {main.evidence}"
        rows.append(
            [
                linked(paper, "notebooks"),
                main.claim,
                verdict,
                verdict_counts(claims.verdict),
                failed,
            ]
        )
    columns = ["Paper", "Main conclusion", "Verdict", "All its claims", "Not supported"]
    return markdown_table(pd.DataFrame(rows, columns=columns))


def section(run: Results) -> list[str]:
    name = run.folder.name
    links = f"[Notebook](../notebooks/{name}.ipynb), [figures](../figures/{name})"
    if (claims := run.claims()) is None:
        return [f"## {run.record['title']}", f"{run.record['headline']} {links}."]
    findings = run.record["findings"].items()
    return [
        f"## {run.record['title']}",
        f"{run.record['headline']} {links}, [every check](checks/{name}.csv).",
        markdown_table(claims.rename(columns=str.capitalize)),
        "\n".join(f"- **{title}.** {effect}" for title, effect in findings),
    ]


def refresh(folder: Path) -> None:
    runs = [open_results(folder / notebook.name) for notebook in notebooks()]
    for run in runs:
        record = run.record
        if record["basis"].startswith("simulated"):
            sys.exit(f"{run.folder.name} ran on its stand-in. Set TURTLE_DATA to the outside data.")
        if record["changed_parameters"] or record["parameters"]["quick"] or run.failed_fits:
            sys.exit(f"{run.folder.name} is not a full and converged run of the paper.")
    for notebook, run in zip(notebooks(), runs, strict=True):
        copy_figures(run)
        programs = sorted({each["program"] for each in run.record["programs"]})
        store_outputs(notebook.path, run.folder / notebook.path.name, programs)
    papers = [run for run in runs if run.checks() is not None]
    for paper in papers:
        checks = (paper.folder / "checks.csv").read_bytes()
        (ROOT / "docs" / "checks" / f"{paper.folder.name}.csv").write_bytes(checks)
    none = dict.fromkeys(STATUSES, 0)
    tallies = pd.DataFrame(
        [{"Results of": authors(paper), **none, **paper.tally()} for paper in papers]
    )
    sections = [part for run in runs for part in section(run)]
    replace_between_markers(
        "docs/reproduction.md", "\n\n".join([markdown_table(tallies), *sections])
    )
    replace_between_markers("README.md", main_claims(papers))


if __name__ == "__main__":
    refresh(Path(sys.argv[1]))
