"""Refresh the tables and figures of the three simulation studies, from their results.

python scripts/refresh_studies.py build/calibration
"""

import sys
from pathlib import Path

import pandas as pd
from doc_pages import ROOT, copy_figures, markdown_table, replace_between_markers

from turtle_demography.drawing import style
from turtle_demography.report import Results, open_results
from turtle_demography.studies import COVERAGE_GOAL
from turtle_demography.studies.plots import stress_coverage
from turtle_demography.studies.stress import WORLDS_BY_METHOD, stress_verdict

STRESS_SUMMARY = ROOT / "figures" / "stress" / "summary.csv"


def calibration(results: Results) -> str:
    summary = results.table("estimates")
    by_case = summary.groupby("case", sort=False).agg(
        program=("program", "first"),
        quantities=("quantity", "size"),
        fits=("fits", "first"),
        failed=("failed", "first"),
        diverged=("diverged", "first"),
        coverage_50=("coverage_50", lambda each: f"{each.min():.2f} to {each.max():.2f}"),
        coverage_95=("coverage_95", lambda each: f"{each.min():.2f} to {each.max():.2f}"),
        least_p=("p_uniform", lambda each: f"{each.min():.3f}"),
        passed=("passed", lambda each: "yes" if each.all() else "NO"),
    )
    record = results.record
    settings = f"Seed {record['seed']}, engine {record['engine']}, {len(summary)} quantities."
    opening = f"{record['headline']} {settings}"
    table = markdown_table(
        by_case.reset_index().rename(columns=lambda name: name.replace("_", " "))
    )
    return f"{opening}\n\n{table}"


def stress(results: Results) -> str:
    """The methods that were run replace their own rows, since a run of all takes hours."""
    summary = results.table("estimates").drop(columns="basis", errors="ignore")
    if STRESS_SUMMARY.is_file():
        earlier = pd.read_csv(STRESS_SUMMARY)
        summary = pd.concat([earlier[~earlier.method.isin(summary.method)], summary])
    summary = summary.sort_values("method", kind="stable")
    summary.to_csv(STRESS_SUMMARY, index=False, float_format="%.6g", lineterminator="\n")
    indexed = summary.set_index(["method", "world", "estimator"])
    figure = stress_coverage(indexed)
    style.add_provenance(figure, results.record["basis"])
    STRESS_SUMMARY.with_name("stress.png").write_bytes(style.rendered(figure)["png"])
    tables = [_of_method(str(name), rows) for name, rows in summary.groupby("method")]
    return "\n\n".join([stress_verdict(indexed), *tables])


def _of_method(method: str, summary: pd.DataFrame) -> str:
    """A row for each world: the default's figures, and its peers' coverage and bias."""
    rows = []
    for world, fits in summary.groupby("world", sort=False):
        is_default = fits.estimator.str.startswith("default")
        main, further = fits.iloc[0], fits[is_default].iloc[1:]
        peers = [f"{peer.estimator} {_coverage(peer)}" for _, peer in fits[~is_default].iterrows()]
        rows.append(
            {
                "World": str(world) + r" \*" * (not main.data_can_show_it),
                "Answered": f"{main.answered} of {main.samples}",
                "Warned": f"{main.warned:.0%}",
                "Width": f"{main.interval_width / _unit(main):.0%}",
                f"`{next(iter(WORLDS_BY_METHOD[method].TRUTH))}`": _against_goal(main),
                **{
                    f"`{each.estimator.removeprefix('default: ')}`": _against_goal(each)
                    for _, each in further.iterrows()
                },
                "Peers": "; ".join(peers),
            }
        )
    table = pd.DataFrame(rows).fillna("")
    in_order = table[[*table.columns.drop("Peers"), "Peers"]]
    return f"### `{method}`\n\n{markdown_table(in_order)}"


def _unit(row: pd.Series) -> float:
    """The true value; or 1 for a trend, which is a share already, and may be 0."""
    quantity = row.estimator.partition("default: ")[2] or next(
        iter(WORLDS_BY_METHOD[row.method].TRUTH)
    )
    return 1.0 if quantity.startswith("trend") else row.truth


def _coverage(row: pd.Series) -> str:
    return f"{row.coverage:.2f} ({row.bias / _unit(row):+.1%})" if row.answered else "no answer"


def _against_goal(row: pd.Series) -> str:
    text = _coverage(row) + f", {row.flagged:.0%} flagged" * bool(row.flagged >= 0.05)
    falls_short = row.data_can_show_it and not row.covered_or_flagged >= COVERAGE_GOAL
    return f"**{text}**" if falls_short else text


def refresh(folder: Path) -> None:
    for name, table in (("calibration", calibration), ("stress", stress), ("design", None)):
        if not (folder / name).is_dir():
            continue
        results = open_results(folder / name)
        copy_figures(results)
        if table:
            replace_between_markers(f"docs/{name}.md", table(results))


if __name__ == "__main__":
    refresh(Path(sys.argv[1]))
