"""Which beach each count is of. A false beach would be filled in for every year that it lacks."""

import re
from difflib import get_close_matches

import numpy as np
import pandas as pd

from turtle_demography.errors import InputError, warn
from turtle_demography.nest_counts.reading.layouts import Layout
from turtle_demography.readers.table import Table, row_list

_MOST_BEACHES_IN_A_LOG = 100
_RARE = 0.25  # as a share of the rows of the name that it resembles


def beach_of_rows(table: Table, layout: Layout) -> pd.Series | str:
    if "site" not in table.frame or (sites := table.frame.site).isna().all():
        return ""
    if layout.form != "row per nest":
        table.refuse(sites.isna(), "site", "the beach is missing. Fill it in.")
    elif sites.nunique() > _MOST_BEACHES_IN_A_LOG:
        warn(
            f"{table.path.name}: the column '{layout.site}' has {sites.nunique():,} values, so it "
            "was taken to place each nest, and not to name a beach."
        )
        return ""
    return sites.fillna("(not named)")


def without_a_sum_of_beaches(records: pd.DataFrame, file: str) -> pd.DataFrame:
    """A sheet may list the sum of its beaches as one more, under any name."""
    when = "date" if "date" in records else "year"
    counts = records.pivot_table("count", when, "beach", aggfunc="sum")
    for beach, own in counts.items() if len(counts.columns) > 2 else ():
        others = counts.drop(columns=beach).sum(axis=1)
        if (own > 0).sum() > 2 and np.allclose(own.dropna(), others[own.notna()]):
            warn(f"{file}: '{beach}' is the sum of the other beaches, and was left out.")
            return records[records.beach != beach]
    return records


def refuse_misspelt_beaches(records: pd.DataFrame, table: Table) -> None:
    """A name is suspect if it is rare, is like another, and has counts only when that has none."""
    when = "date" if "date" in records else "year"
    times = {name: set(own) for name, own in records.groupby("beach")[when]}
    for name, own in times.items():
        rivals = [
            str(other)
            for other, its in times.items()
            if len(own) <= _RARE * len(its)
            and own.isdisjoint(its)
            and re.findall(r"\d+", str(other)) == re.findall(r"\d+", str(name))
        ]
        if alike := get_close_matches(str(name), rivals, 1, cutoff=0.8):
            raise InputError(
                f"{table.path}, {row_list(records.row[records.beach == name])}: is the beach "
                f"'{name}' a misspelling of '{alike[0]}'? Correct it, or if it is another beach, "
                "give it a name that is less alike."
            )
