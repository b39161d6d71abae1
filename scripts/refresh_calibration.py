"""Refresh the table of docs/calibration.md, and the studies' figures, from their results.

python scripts/refresh_calibration.py build/calibration
"""

import sys
from pathlib import Path

from refresh_reference import ROOT, copy_figures, markdown_table, replace_between_markers

from turtle_demography.report import open_results


def refresh(folder: Path) -> None:
    results = open_results(folder / "calibration")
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
    replace_between_markers(ROOT / "docs" / "calibration.md", f"{opening}\n\n{table}")
    copy_figures(results)
    copy_figures(open_results(folder / "design"))


if __name__ == "__main__":
    refresh(Path(sys.argv[1]))
