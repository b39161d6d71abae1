"""Rebuild the tallies in data/braun_mcneill2007/ from NOAA's capture records.

python scripts/tally_noaa_captures.py "$TURTLE_DATA/braun_mcneill2007/noaa_captures.csv"
"""

import sys
from pathlib import Path

import pandas as pd

from turtle_demography.mark_recapture import Rebuilt, StudyRules, histories_from_records
from turtle_demography.mark_recapture.reading.captures import read_captures
from turtle_demography.readers import Column, read_table
from turtle_demography.readers.documents import read_yaml
from turtle_demography.resources import DATA

CREDIT = (
    "Tallied by scripts/tally_noaa_captures.py from NOAA Beaufort Laboratory's sea turtle captures "
    "(InPort 35875, NCEI accession 0162846)."
)
DEGREES_PER_CELL = 0.05
NET_DECIMALS = 2


def rebuild(source: Path, folder: Path) -> None:
    settings = read_yaml(DATA / "braun_mcneill2007" / "settings.yaml")
    extras = [Column("SCL_tip", missing="keep"), Column("DateRelease", "text", missing="keep")]
    records = read_captures(source).join(read_table(source, extras).frame)

    main = histories_from_records(records, StudyRules(**settings["rules"]))
    write_histories(main, folder / "histories.inp")
    for name, table in (
        ("account", main.account()),
        ("positions", positions(main)),
        ("lengths", lengths(main)),
    ):
        text = table.to_csv(float_format="%.6g", lineterminator="\n")
        (folder / f"{name}.csv").write_text(f"# {CREDIT}\n{text}", encoding="utf-8")

    for name, changes in settings["other_rules"].items():
        rules = settings["rules"] | {key: v for key, v in changes.items() if key != "description"}
        chosen = with_confirmed_deaths(records) if name == "confirmed_deaths" else records
        rebuilt = histories_from_records(chosen, StudyRules(**rules))
        write_histories(rebuilt, folder / "other_rules" / f"{name}.inp")


def write_histories(rebuilt: Rebuilt, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    header = f"/* {CREDIT}\n   LDLD histories, {rebuilt.years[0]} to {rebuilt.years[-1]}. */\n"
    path.write_text(header + rebuilt.histories.to_inp(), encoding="utf-8")


def with_confirmed_deaths(records: pd.DataFrame) -> pd.DataFrame:
    is_last = records.date == records.groupby("animal").date.transform("max")
    released = (is_last & records.DateRelease.notna()).groupby(records.animal).transform("any")
    return records.assign(dead=records.dead & ~released)


def positions(rebuilt: Rebuilt) -> pd.DataFrame:
    """The number of encounters of each kind in each grid cell."""
    used = rebuilt.records[rebuilt.records.use.isin(["resighting", "death"])]
    cells = (used[["latitude", "longitude"]] / DEGREES_PER_CELL).round() * DEGREES_PER_CELL
    caught = rebuilt.records[rebuilt.records.use == "capture"]
    nets = caught[["latitude", "longitude"]].round(NET_DECIMALS).assign(kind="capture")
    counts = pd.concat([cells.assign(kind=used.use), nets]).value_counts()
    return counts.sort_index().to_frame("encounters")


def lengths(rebuilt: Rebuilt) -> pd.DataFrame:
    """A summary of straight carapace length at first capture. A length of 0 is missing."""
    records = rebuilt.records
    marked = records.date.where(records.use == "capture").groupby(records.animal).transform("min")
    first = records[(records.date == marked) & (records.SCL_tip > 0)].groupby("animal").SCL_tip
    summary = first.first().agg(["count", "mean", "std", "min", "max"])
    return summary.rename_axis("statistic").to_frame("length_cm")


if __name__ == "__main__":
    rebuild(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else DATA / "braun_mcneill2007")
