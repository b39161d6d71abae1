"""Tables for a spreadsheet and for a page. In both, a user's text stays text."""

import html
import math
import re
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?", re.IGNORECASE)
_SAME_SCALE_AS_SE = ("estimate", "se", "lower", "upper")


def as_frame(values: Any) -> pd.DataFrame:
    """A frame as it is, and a series or a mapping as a table of `quantity` and `value`."""
    if isinstance(values, pd.DataFrame):
        return values
    series = values if isinstance(values, pd.Series) else pd.Series(values, dtype=object)
    unnamed = series.index.names == [None]
    return series.rename_axis(["quantity"] if unnamed else series.index.names).to_frame("value")


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with a named index as ordinary columns."""
    return frame.reset_index(drop=all(name is None for name in frame.index.names))


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write a CSV in which no cell can run as a spreadsheet formula."""

    def defused(value: Any) -> Any:
        runs = isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
        return f"'{value}" if runs else value

    safe = flat(frame).map(defused).rename(columns=defused)
    safe.to_csv(path, index=False, float_format="%.10g", lineterminator="\n")


def format_value(value: Any, decimals: int | None = None) -> str:
    """A cell's text: so many decimals, or else about four significant digits."""
    if value is None or value is pd.NA or (isinstance(value, Real) and math.isnan(value)):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    number = float(value)
    if isinstance(value, Integral) or (decimals is None and abs(number) >= 1000):
        return f"{number:,.0f}" if abs(number) >= 10_000 else f"{number:.0f}"
    return f"{number:.4g}" if decimals is None else f"{number:.{decimals}f}"


def supported_decimals(se: Any) -> int | None:
    """The decimals that show a standard error to two significant digits."""
    if not isinstance(se, Real) or not 0 < float(se) < math.inf:
        return None
    return max(0, 1 - math.floor(math.log10(se)))


def with_interval(row: Mapping[str, Any]) -> str:
    """`0.911 (0.866 to 0.957)`, from `estimate`, `lower` and `upper`."""
    decimals = supported_decimals((row["upper"] - row["lower"]) / 4)
    estimate, lower, upper = (
        format_value(row[k], decimals) for k in ("estimate", "lower", "upper")
    )
    return f"{estimate} ({lower} to {upper})" if lower and upper else estimate


def to_html(
    frame: pd.DataFrame, caption: str, decimals: Mapping[str, int] | None = None, rows: int = 150
) -> str:
    """An escaped table. An estimate gets the digits that the `se` in its row supports."""
    frame = flat(frame)
    shown = frame.drop(columns=_for_scoring(frame))
    if "flag" in shown and not shown["flag"].dropna().any():
        shown = shown.drop(columns="flag")
    aligned = {
        name: "right" if pd.api.types.is_numeric_dtype(shown[name]) else "left" for name in shown
    }

    def cell(tag: str, name: str, text: str) -> str:
        return f'<{tag} style="text-align:{aligned[name]}">{html.escape(text)}</{tag}>'

    lines = ["".join(cell("th", name, str(name).replace("_", " ")) for name in shown)]
    for row in shown.head(rows).to_dict("records"):
        places = dict.fromkeys(_SAME_SCALE_AS_SE, supported_decimals(row.get("se")))
        places.update(decimals or {})
        lines.append("".join(cell("td", n, format_value(v, places.get(n))) for n, v in row.items()))
    if len(shown) > rows:
        caption += f" (The first {rows} of {len(shown):,} rows.)"
    body = "".join(f"<tr>{row}</tr>" for row in lines[1:])
    return (
        f'<p class="caption">{html.escape(caption)}</p><div class="scrolls"><table>'
        f"<thead><tr>{lines[0]}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _for_scoring(frame: pd.DataFrame) -> list[Any]:
    """The columns of Monte Carlo errors, and of the effect of rounding on another column."""
    of_rounding = {"rounding", *(f"rounding_{name}" for name in frame.columns)}
    return [name for name in frame.columns if str(name).startswith("mcse") or name in of_rounding]
