"""The tables of Braun-McNeill, Sasso and Avens (2007), and those of a referee's questions."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import ConvexHull

from turtle_demography import mark_recapture
from turtle_demography.inference import Sampler, akaike_weights
from turtle_demography.mark_recapture import Analysis, Bootstrap, Histories
from turtle_demography.mark_recapture.histories import FOUND_DEAD, RESIGHTED
from turtle_demography.papers.braun_mcneill2007.plots import KM_PER_DEGREE
from turtle_demography.scoring import Published

_CRITERIA = ["qaicc", "delta", "weight", "model_likelihood"]
_COUNTS = ["structural_parameters", "parameters"]
_INTERVAL = ["estimate", "se", "lower", "upper"]
_CAPTURES_ALONE = "Captures alone, for apparent survival"


def totals(
    histories: Histories, positions: pd.DataFrame, lengths: pd.DataFrame, border: float
) -> pd.Series:
    """The counts and lengths that the paper's text gives. Virginia starts at latitude `border`."""
    alive = (histories.live.sum(axis=1) > 1) | (histories.between == RESIGHTED).any(axis=1)
    dead = (histories.between == FOUND_DEAD).any(axis=1)
    north = positions[(positions.kind == "death") & (positions.latitude > border)]
    counts = {
        "animals": histories.animals,
        "seen_alive": histories.frequency @ alive,
        "found_dead": histories.frequency @ dead,
        "dead_north": north.encounters.sum(),
        "encountered": histories.frequency @ (alive | dead),
        "encountered_percent": 100 * np.average(alive | dead, weights=histories.frequency),
    }
    measured = lengths.set_index("statistic").length_cm.add_prefix("length_")
    return pd.concat([pd.Series(counts), measured])


def tables(
    analysis: Analysis, tested: Bootstrap | None, models_averaged: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tables 1 and 2, with the Monte Carlo error that the bootstrap's c-hat passes into each."""

    def both(of: Analysis) -> tuple[pd.DataFrame, pd.DataFrame]:
        ranked = of.selection[["model", *_CRITERIA, "parameters"]]
        averaged = of.averaged(models_averaged).filter(regex=r"^[Sp]\b", axis=0)
        return ranked.rename(lambda n: n + 1).rename_axis("row"), averaged[_INTERVAL]

    first, second = both(analysis)
    moved = both(analysis.with_c_hat(analysis.c_hat + (tested.c_hat_mcse if tested else 0)))
    first = first.join((moved[0][_CRITERIA] - first[_CRITERIA]).abs().add_prefix("mcse_"))
    return first, second.join((moved[1] - second).abs().add_prefix("mcse_"))


def ranking(table_1: pd.DataFrame) -> dict[str, str]:
    """The paper's rows, in the order in which they come here."""
    return {"order": " ".join(map(str, table_1.index))}


def residents(table_2: pd.DataFrame) -> pd.Series:
    """The last row of survival, which is that of the oldest age class."""
    return table_2.filter(regex=r"^S\b", axis=0).iloc[-1]


def printed_arithmetic(published: Published) -> pd.DataFrame:
    """Table 1's other columns, worked from its printed QAICc, with what its rounding allows."""
    rows = pd.RangeIndex(1, 6, name="row")
    qaicc = np.array([published[f"model_{row}_qaicc"] for row in rows])
    delta, slack = qaicc - qaicc.min(), 2 * published.rounding("model_1_qaicc")
    weights = {"weight": akaike_weights(qaicc), "model_likelihood": np.exp(-delta / 2)}
    roundings = {f"rounding_{name}": slack * values / 2 for name, values in weights.items()}
    return pd.DataFrame({"delta": delta, **weights, "rounding_delta": slack, **roundings}, rows)


def compare_variants(
    histories: Histories,
    model: str,
    changes: Mapping[str, str],
    *,
    c_hat: float,
    starts: int,
    seed: int,
    engine: str,
) -> pd.DataFrame:
    """Refit `model` with each named change, such as `F(.) F'(F)`, and rank the fits by QAICc."""
    analyse = partial(mark_recapture.analyse, histories, starts=starts, seed=seed, engine=engine)
    return variants(analyse, model, changes, c_hat)


def variants(
    analyse: Callable[[str], Analysis], model: str, changes: Mapping[str, str], c_hat: float
) -> pd.DataFrame:
    """A model refitted with some of its rates changed: the criterion, and residents' survival."""
    texts = [
        " ".join(map("".join, (_rates(model) | _rates(each)).items())) for each in changes.values()
    ]
    analysis = analyse(";".join(texts)).with_c_hat(c_hat)
    survival = analysis.survival()[_INTERVAL].set_axis(analysis.selection.index)
    table = analysis.selection[[*_COUNTS, "qaicc", "delta"]].join(survival).sort_index()
    table.insert(0, "with", list(changes.values()))
    return table.set_axis(pd.Index(list(changes), name="variant"))


def _rates(model: str) -> dict[str, str]:
    return dict(re.findall(r"(\w+'?)(\(.*?\))", model))


def compare_readings(
    tallies: Mapping[str, Histories],
    model: str,
    live_model: str,
    *,
    c_hat: float,
    starts: int,
    seed: int,
    engine: str,
) -> pd.DataFrame:
    """Fit `model` to each named tally, and `live_model` to the first one's captures alone."""
    analyse = partial(mark_recapture.analyse, starts=starts, seed=seed, engine=engine)
    return readings(analyse, tallies, model, live_model, c_hat)


def readings(
    analyse: Callable[[Histories, str], Analysis],
    tallies: Mapping[str, Histories],
    model: str,
    live_model: str,
    c_hat: float,
) -> pd.DataFrame:
    """Counts and residents' survival for each tally, and for the first with no reports at all."""
    captures = next(iter(tallies.values())).captures_only()
    rows = {}
    for name, tally in {**tallies, _CAPTURES_ALONE: captures}.items():
        fitted = analyse(tally, live_model if tally.live_only else model).with_c_hat(c_hat)
        rows[name] = pd.concat([tally.summary().sum(), fitted.survival()[_INTERVAL].iloc[0]])
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("rules")
    return table.fillna({"resighted": 0, "found_dead": 0})


def main_readings(table: pd.DataFrame, other_rules: Mapping[str, Any]) -> list[pd.Series]:
    """As read; without the study's own autumn nets; in the smaller box; and captures alone."""
    named = [
        other_rules[rule]["description"] for rule in ("no_autumn_resightings", "southern_nets")
    ]
    return [table.loc[name] for name in (table.index[0], *named, _CAPTURES_ALONE)]


def nets_km2(positions: pd.DataFrame) -> float:
    """The area of the smallest convex shape around the nets."""
    nets = positions[positions.kind == "capture"]
    east = nets.longitude * np.cos(np.radians(nets.latitude.mean()))
    return float(ConvexHull(KM_PER_DEGREE * np.column_stack([east, nets.latitude])).volume)


def briefly(sampler: Sampler) -> Sampler:
    """Half the chains, for a fit that serves only as a comparison."""
    return replace(sampler, chains=max(2, sampler.chains // 2))
