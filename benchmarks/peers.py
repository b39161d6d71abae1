"""The same work done the ordinary way. Each peer is timed on a part, and scaled up."""

import io
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd
from cases import GROWTH, rng
from scipy.integrate import solve_ivp
from scipy.special import expit

from turtle_demography import growth, population
from turtle_demography.growth.sensitivity import sobol_design
from turtle_demography.population.life_cycle import LifeCycle
from turtle_demography.population.reading.life_cycles import read_population
from turtle_demography.resources import DATA

CURVES, RUNS = 500, 200
HORIZON = 120 * growth.DAYS_PER_YEAR


def has_desolve() -> bool:
    probe = ["Rscript", "-e", "library(deSolve)"]
    return (
        bool(shutil.which("Rscript"))
        and not subprocess.run(probe, capture_output=True, check=False).returncode
    )


def sobol() -> tuple[str, float]:
    """The peer's name, and its seconds for the whole design. It finds no ages at length."""
    design = GROWTH["sobol"]
    curves = pd.DataFrame({k: v[0] for k, v in sobol_design(design["ranges"], CURVES, rng).items()})
    days = np.array(design["ages"]) * growth.DAYS_PER_YEAR
    name, (seconds, lengths) = (
        ("R's deSolve", desolve(curves, days))
        if has_desolve()
        else ("SciPy's solve_ivp", scipy(curves, days))
    )
    gap = np.abs(lengths - growth.Curve(**curves.to_dict("series")).lengths(days)).max()
    whole = design["samples"] * (len(design["ranges"]) + 2)
    return f"{name}, LSODA; lengths agree to {gap:.3f} cm", seconds * whole / CURVES


def desolve(curves: pd.DataFrame, days: np.ndarray) -> tuple[float, np.ndarray]:
    command = [
        "Rscript",
        str(Path(__file__).with_name("desolve.R")),
        *map(str, [0, *days, HORIZON]),
    ]
    printed = subprocess.run(
        command, input=curves.to_csv(index=False), capture_output=True, text=True, check=True
    ).stdout
    seconds, _, table = printed.partition("\n")
    return float(seconds), np.loadtxt(io.StringIO(table))[:, 1:-1]


def scipy(curves: pd.DataFrame, days: np.ndarray) -> tuple[float, np.ndarray]:
    def slopes(_: float, state: np.ndarray, c: tuple) -> np.ndarray:
        x, k = state
        pace = expit((x - c.transition) / c.softness)
        return c.quality * np.array([c.rate * x * np.log(k / x), c.speed * pace])

    began = time.perf_counter()
    lengths = [
        solve_ivp(
            slopes, (0, HORIZON), [c.start, c.asymptote], "LSODA", days, args=(c,), rtol=1e-6
        ).y[0]
        for c in curves.itertuples()
    ]
    return time.perf_counter() - began, np.array(lengths)


def projection() -> tuple[str, float]:
    """One run and one year at a time, with the yearly rates drawn beforehand and not timed."""
    life = read_population(DATA / "roast2023" / "boa_vista.yaml")
    cycle, values = LifeCycle(life), life.values
    leaving = cycle.leaving(values, cycle.growth_rate(values))
    yearly = {
        n: r.yearly.quantiles(rng.random((RUNS, 100)), r.value)
        for n, r in life.rates.items()
        if r.yearly
    }
    start = population.analyse(population.build_matrix(life)).stable_stages
    began = time.perf_counter()
    for run in range(RUNS):
        numbers = start
        for year in range(100):
            flows = cycle.flows(values | {n: v[run, year] for n, v in yearly.items()}, leaving)
            matrix = np.diag(flows.stays)
            for target, stage, share in flows.moves:
                matrix[target, stage] = share
            for target, stage, offspring in flows.births:
                matrix[target, stage] += offspring
            numbers = matrix @ numbers
    return "a plain Python loop that builds each matrix", (
        time.perf_counter() - began
    ) * 5000 / RUNS
