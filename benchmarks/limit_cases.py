"""For each stated limit, a function that writes an invented file and gives the command to try."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from turtle_demography.catch_curve.reading import MAX_AGE
from turtle_demography.growth.models import MAX_HABITATS
from turtle_demography.growth.reading import MAX_GROWTH_POINTS
from turtle_demography.length_survival.length_classes import MAX_CLASSES, MAX_POPULATIONS
from turtle_demography.mark_recapture.histories import MAX_GROUPS, MAX_OCCASIONS, MAX_STATES
from turtle_demography.nest_counts import Rookery, simulate_counts
from turtle_demography.nest_counts.reading.sheets import MAX_BEACH_SEASONS, MAX_YEARS
from turtle_demography.nesting.patrols import MOST_SEASONS
from turtle_demography.population.projection import MAX_RUN_YEARS
from turtle_demography.population.specification import MAX_STAGES
from turtle_demography.readers.options import MAX_BYTES, MAX_ROWS
from turtle_demography.readers.subsets import MAX_LEVELS

rng = np.random.default_rng(1)


def saved(path: Path, **columns) -> str:
    pd.DataFrame(columns).to_csv(path, index=False)
    return str(path)


def run(notebook: str, **parameters) -> list[str]:
    words = [word for name, value in parameters.items() for word in ("-p", name, str(value))]
    return ["run", notebook, "--quick", *words]


def histories(animals: int, occasions: int, symbols: str = "1") -> list[str]:
    """With a survival of 0.85 and a capture probability of 0.5."""
    first = rng.integers(0, occasions - 1, (animals, 1))
    since = np.arange(occasions) - first
    alive = (since >= 0) & (since < rng.geometric(0.15, (animals, 1)))
    seen = alive & ((since == 0) | (rng.random(alive.shape) < 0.5))
    return ["".join(row) for row in np.where(seen, rng.choice(list(symbols), seen.shape), "0")]


def wide_file(path):
    """A CSV of 193 MB: 2,000,000 lengths, with sites and remarks"""
    with path.open("w", encoding="utf-8") as file:
        file.write("length,site,remarks,weight,observer\n")
        for row, length in enumerate(rng.integers(300, 999, MAX_ROWS) / 10):
            file.write(
                f"{length},浜{row % 7},{f'remark {row}':.<{77 + row % 2}},{row % 90 + 10}.5,AB\n"
            )
    return ["inspect", str(path)]


def tagged_rows(path):
    """2,000,000 captures of 500,000 animals with two tags each"""
    animal = rng.integers(0, MAX_ROWS // 4, MAX_ROWS)
    days = (animal % 15 + rng.integers(0, 6, MAX_ROWS)) * 365 + rng.integers(0, 7, MAX_ROWS)
    tags = pd.Series(animal).astype(str)
    dates = (np.datetime64("2000-06-01") + days).astype(str)
    return ["inspect", saved(path, left="L" + tags, right="R" + tags, date=dates)]


def workbook(path):
    """An .xlsx workbook of 400 MB unpacked"""
    path, empty, sheet = path.with_suffix(".xlsx"), io.BytesIO(), "xl/worksheets/sheet1.xml"
    openpyxl.Workbook().save(empty)

    def row(number: int, cells: list[str]) -> bytes:
        placed = (f'<c r="{chr(65 + n)}{number}"{cell}</c>' for n, cell in enumerate(cells))
        return f'<row r="{number}">{"".join(placed)}</row>'.encode()

    with (
        zipfile.ZipFile(empty) as old,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in set(old.namelist()) - {sheet}:
            new.writestr(name, old.read(name))
        with new.open(sheet, "w") as page:
            page.write(
                b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
            )
            names = ["length", *(f"measure {letter}" for letter in "abcdefghijk")]
            number, size = 1, page.write(b"<sheetData>")
            page.write(row(1, [f' t="inlineStr"><is><t>{name}</t></is>' for name in names]))
            while size < 0.99 * 2 * MAX_BYTES:
                number += 1
                size += page.write(row(number, [f"><v>{30 + number % 700 / 7:.15f}</v>"] * 12))
            page.write(b"</sheetData></worksheet>")
    return ["inspect", str(path)]


def ages(path):
    """Ages up to 500"""
    age = np.arange(MAX_AGE + 1)
    return run("catch_curve", data_file=saved(path, age=age, count=rng.poisson(2000 * 0.99**age)))


def levels(path):
    """50 levels of `by`"""
    size = 300 * MAX_LEVELS
    file = saved(path, age=rng.geometric(0.3, size), site=np.arange(size) % MAX_LEVELS)
    return run("catch_curve", data_file=file, by="site")


def length_classes(path):
    """1,000 length classes in each of 50 populations"""
    size = 2000 * MAX_POPULATIONS
    length = 100 * (1 - np.exp(-0.08 * (3 + rng.exponential(6, size))))
    length[:2] = 0.1, MAX_CLASSES / 10
    file = saved(path, length=length.round(1), population=np.arange(size) % MAX_POPULATIONS)
    growth = {"max_length": 101, "max_length_sd": 2, "growth_rate": 0.08, "growth_rate_sd": 0.005}
    return run("length_survival", data_file=file, class_width=0.1, **growth)


def occasions(path):
    """100 occasions and 50 groups"""
    file = saved(path, ch=histories(5000, MAX_OCCASIONS), group=np.arange(5000) % MAX_GROUPS)
    return run("mark_recapture", data_file=file, models="Phi(g) p(t)")


def coefficients(path):
    """A mark-recapture model of 1,000 parameters"""
    file = saved(path, ch=histories(20_000, 21), group=np.arange(20_000) % 25)
    return run("mark_recapture", data_file=file, models="Phi(g*t) p(g*t)", starts=1)


def states(path):
    """12 states"""
    return run(
        "mark_recapture", data_file=saved(path, ch=histories(3000, 10, "ABCDEFGHIJKL"[:MAX_STATES]))
    )


def seasons(path):
    """80 nesting seasons"""
    rows = [
        (f"T{female + 100}", np.datetime64(f"{1940 + year}-05-01") + female % 30 + 10 * clutch)
        for female in range(1600)
        for year in female % MOST_SEASONS
        + np.cumsum([0, *rng.integers(2, 5, rng.geometric(0.4) - 1)])
        for clutch in range(1 + rng.poisson(3))
        if year < MOST_SEASONS and rng.random() < 0.7
    ]
    tag, date = zip(*rows, strict=True)
    return run("nesting_females", data_file=saved(path, tag=tag, date=date))


def beach_seasons(path):
    """Daily counts of 2,000 beach-seasons"""
    rookery = Rookery(40, 20_000, shares=[1] * (MAX_BEACH_SEASONS // 40))
    counts = simulate_counts(rookery, rng).counts.sample(frac=0.8, random_state=1)
    return run("nest_counts", data_file=saved(path, **counts))


def years_of_counts(path):
    """150 years of nest totals"""
    year = 1875 + np.arange(MAX_YEARS)
    return run(
        "nest_counts",
        data_file=saved(path, year=year, nests=rng.poisson(rng.gamma(8, 50, year.size))),
    )


def habitats(path):
    """Lengths at age from 30 habitats"""
    age, habitat = rng.uniform(0, 40, 1500), np.arange(1500) % MAX_HABITATS
    length = (100 - 95 * np.exp(-(0.08 + 0.001 * habitat) * age)) * rng.normal(1, 0.05, age.size)
    file = saved(path, age=age, length=length, habitat=habitat)
    return run("growth", data_file=file, models="von_bertalanffy")


def lengths_at_age(path):
    """20,000 lengths at age"""
    age = rng.uniform(0, 40, MAX_GROWTH_POINTS)
    length = (100 - 95 * np.exp(-0.08 * age)) * rng.normal(1, 0.05, age.size)
    return run("growth", data_file=saved(path, age=age, length=length))


def stages(path):
    """A matrix of 300 stages"""
    entries = np.diag(np.full(MAX_STAGES - 1, 0.95), -1)
    entries[0, 20:] = 0.15
    names = [f"age {n}" for n in range(MAX_STAGES)]
    pd.DataFrame(entries, names, names).to_csv(path, index_label="stage")
    return run("population", matrix_file=path, adults=2000)


def run_years(path):
    """50,000,000 runs times years"""
    path = path.with_suffix(".yaml")
    path.write_text(
        "adults: 2000\nstages:\n  young: {survival: 0.6, duration: 3}\n"
        "  adult: {survival: 0.9, fecundity: eggs}\n"
        "rates:\n  eggs: {value: 0.45, yearly: {distribution: normal, sd: 0.05}}\n"
    )
    command = run("population", population_file=path, runs=MAX_RUN_YEARS // 100, years=100)
    return [word for word in command if word != "--quick"]  # which would cut the runs


CASES = {
    case.__name__: case
    for case in (
        *(wide_file, tagged_rows, workbook, ages, levels, length_classes, occasions, coefficients),
        *(
            states,
            seasons,
            beach_seasons,
            years_of_counts,
            habitats,
            lengths_at_age,
            stages,
            run_years,
        ),
    )
}
