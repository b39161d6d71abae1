"""Rebuild the simulated tables in data/examples/<method>/, which `turtles new` hands out."""

from datetime import date

import numpy as np
import pandas as pd
from scipy.special import expit

from turtle_demography import (
    growth,
    length_survival,
    mark_recapture,
    nest_counts,
    nesting,
    population,
)
from turtle_demography.resources import DATA


def save(notebook: str, name: str, table: pd.DataFrame, truth: str) -> None:
    text = table.to_csv(index=False, lineterminator="\n")
    path = DATA / "examples" / notebook / f"simulated_{name}.csv"
    path.write_text(f"SIMULATED with {truth}\n{text}", encoding="utf-8")


def ages(rng: np.random.Generator) -> None:
    age = np.arange(16)
    caught = rng.poisson(400 * np.exp(-0.25 * age) * np.minimum(0.1 + age / 3, 1))
    save("catch_curve", "ages", pd.DataFrame({"age": age, "count": caught}), "Z = 0.25")


def lengths(rng: np.random.Generator) -> None:
    life = length_survival.LifeHistory(0.2, 95, 0.07, gain=1.0, threshold=12, rate_spread=0.12)
    classes = length_survival.length_classes(length_survival.simulate_lengths(life, 900, rng))
    save(
        "length_survival", "lengths", classes.frame()[["length", "count"]], "annual survival 0.819"
    )
    humeri = length_survival.simulate_humeri(19, 0.07, 5, (0.12, 3), (200, 40), rng, 40, 0.12)
    save("length_survival", "marks", humeri.marks.round(2), "a growth rate of 0.07")
    save("length_survival", "bodies", humeri.bodies.round(1), "5 cm of length to 1 mm of radius")


def tags(rng: np.random.Generator) -> None:
    rates = {"S": 0.8, "p": 0.4, "r": 0.15, "R": 0.25, "R'": 0.1, "F": 0.85, "F'": 0}
    histories = mark_recapture.simulate_histories([50] * 6, rates, rng)
    path = DATA / "examples" / "mark_recapture" / "simulated_histories.inp"
    path.write_text(f"/* SIMULATED with S = 0.8 */\n{histories.to_inp()}", encoding="utf-8")

    rows = []
    for animal, row in enumerate(np.repeat(range(len(histories.live)), histories.frequency)):
        for occasion, year in enumerate(range(2015, 2021)):
            if histories.live[row, occasion]:
                rows.append(
                    (f"T{animal:03}", f"{year}-07-{rng.integers(1, 32):02}", "alive", "net")
                )
            if fate := histories.between[row, occasion]:
                status = "dead" if fate == 1 else "alive"
                rows.append(
                    (f"T{animal:03}", f"{year}-11-{rng.integers(1, 31):02}", status, "report")
                )
    records = pd.DataFrame(rows, columns=["animal", "date", "status", "gear"]).sort_values(
        "date", kind="stable"
    )
    save("mark_recapture", "records", records, "S = 0.8")


def weighed(rng: np.random.Generator) -> None:
    """A column for each year. Survival rises with weight, and capture with effort."""
    years, marked = range(2014, 2022), np.repeat(np.arange(7), 60)
    weight = rng.normal(30, 6, marked.size).round(1)
    nights = rng.integers(10, 60, len(years))
    table, alive = {"tag": [f"W{n:03}" for n in range(marked.size)], "weight": weight}, marked < 0
    for occasion, year in enumerate(years):
        alive &= rng.random(marked.size) < expit(1.4 + 0.1 * (weight - 30))
        caught = alive & (rng.random(marked.size) < expit(-1.5 + 0.04 * nights[occasion]))
        table[str(year)] = (caught | (marked == occasion)).astype(int)
        alive |= marked == occasion
    save("mark_recapture", "weights", pd.DataFrame(table), "a slope of survival on weight of 0.1")
    effort = pd.DataFrame({"year": years, "nights": nights})
    save("mark_recapture", "effort", effort, "a slope of capture on nights of 0.04")


def sites(rng: np.random.Generator) -> None:
    survival, capture, leaves = np.array([[0.85, 0.7], [0.6, 0.4], [0.1, 0.3]])
    rows = []
    for animal, first in enumerate(np.repeat(np.arange(2015, 2021), 60)):
        site = rng.integers(2)
        for year in range(first, 2022):
            if year == first or rng.random() < capture[site]:
                rows.append((f"S{animal:03}", year, ("lagoon", "reef")[site]))
            if rng.random() > survival[site]:
                break
            site = 1 - site if rng.random() < leaves[site] else site
    table = pd.DataFrame(rows, columns=["tag", "year", "site"])
    save("mark_recapture", "sites", table, "survival of 0.85 in the lagoon and 0.7 on the reef")


def lengths_at_age(rng: np.random.Generator) -> None:
    curve = growth.Curve(rate=0.09, asymptote=100, start=5, gompertz=False)
    design = {"wild": {"points": 60, "youngest": 0.5, "oldest": 40, "quality": 1}}
    points = growth.simulate_lengths_at_age(curve, 0.04, 0.5, design, rng)[["age", "length"]]
    truth = "a von Bertalanffy asymptote of 100 and rate of 0.09"
    save("growth", "lengths_at_age", points.round(1), truth)
    first, years = rng.uniform(30, 90, 60), rng.uniform(1, 5, 60)
    last = 100 - (100 - first) * np.exp(-0.09 * years) + rng.normal(0, 1.5, 60)
    pairs = pd.DataFrame({"first_length": first, "last_length": last, "years": years})
    save("growth", "pairs", pairs.round(1), truth)


def observer_log(rng: np.random.Generator) -> None:
    design = {
        "sets": [150, 100],
        "typical_effort": [1000, 800],
        "rate": [3e-4, 1e-4],
        "clustering": 1.5,
    }
    strata = pd.DataFrame(design, pd.Index(["inshore", "offshore"], name="stratum"))
    save(
        "population",
        "sets",
        population.simulate_sets(strata, rng),
        "0.3 and 0.1 captures per 1000 hooks",
    )
    fleet = {
        "stratum": strata.index,
        "fleet_effort": [2_000_000, 5_000_000],
        "mortality": 0.3,
        "stock_share": [1, 0.5],
    }
    save("population", "strata", pd.DataFrame(fleet), "invented fleets")


def patrols(rng: np.random.Generator) -> None:
    beach = nesting.Beach(seasons=12, recruits=15, transience=0.1)
    log, _ = nesting.simulate_patrols(beach, rng)
    truth = f"survival {beach.survival} and {beach.clutch_frequency:g} clutches a season"
    save("nesting_females", "patrols", log.assign(laid=np.where(log.laid, "yes", "no")), truth)


def counts(rng: np.random.Generator) -> None:
    def is_counted(day: date, beach: int) -> bool:
        """The first three seasons cover only the peak, and the second beach joins in the fifth."""
        months = (6, 7) if day.year < 2004 else range(4, 11)
        return day.weekday() in (0, 2, 4) and day.month in months and day.year >= 2001 + 4 * beach

    rookery = nest_counts.Rookery(
        16, growth=-0.03, good_years=0.4, shares=(2, 1), is_counted=is_counted
    )
    simulated = nest_counts.simulate_counts(rookery, rng)
    truth = f"adult females that change by {simulated.trend():.1%} a year"
    save("nest_counts", "counts", simulated.counts, truth)


if __name__ == "__main__":
    writers = ages, lengths, tags, lengths_at_age, observer_log, weighed, sites, patrols, counts
    for seed, write in enumerate(writers):
        write(np.random.default_rng(seed))
