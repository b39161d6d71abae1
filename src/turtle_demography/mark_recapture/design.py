"""A model's coefficients, and the rate that they give to each group, age class and interval."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from turtle_demography.arrays import Floats, Integers
from turtle_demography.errors import InputError
from turtle_demography.mark_recapture.histories import Histories
from turtle_demography.mark_recapture.notation import FACTORS, PARAMETERS, Model

MAX_COEFFICIENTS = 1000
AGE_CLASSES = 2


@dataclass(frozen=True, eq=False)
class Design:
    """Arrays over (parameter, group, age class, interval).

    A rate is `fixed`, or where that is NaN, the inverse logit of the three coefficients that
    `terms` points to. An index of `size` points to zero.
    """

    model: Model
    terms: Integers
    fixed: Floats
    size: int

    def rates(self, coefficients: Floats) -> Floats:
        """The rates for a vector of coefficients, or for a matrix with one in each row."""
        padded = np.concatenate([coefficients, np.zeros((*coefficients.shape[:-1], 1))], axis=-1)
        logits = sum(padded[..., term] for term in self.terms)
        return np.where(np.isnan(self.fixed), expit(logits), self.fixed)


def cells(histories: Histories, name: str) -> pd.DataFrame:
    """The group `g`, age class `2age` and interval `t` of the cells where a parameter acts."""
    # p, F and F' act at the end of an interval, and no occasion follows the last.
    ends_early = name in ("p", "F", "F'") or histories.live_only
    shape = len(histories.groups), AGE_CLASSES, histories.occasions - ends_early
    grid = pd.DataFrame(np.indices(shape).reshape(3, -1).T, columns=list(FACTORS))
    return grid[(grid["2age"] == 0) | (grid["t"] > 0)]


def build_design(model: Model, histories: Histories) -> Design:
    if model.live_only != histories.live_only:
        raise InputError(f"The model '{model}' is for another kind of encounters than these data.")
    shape = (len(PARAMETERS), len(histories.groups), AGE_CLASSES, histories.occasions)
    terms, fixed, size = np.full((3, *shape), -1), np.full(shape, np.nan), 0
    for index, name in enumerate(PARAMETERS):
        structure = model.structures[name]
        if "g" in model.factors(name) and len(histories.groups) == 1:
            raise InputError(f"The model '{model}' varies {name} by g, but there is one group.")
        if structure.follows_f:
            terms[:, index], fixed[index] = terms[:, index - 1], fixed[index - 1]
        elif structure.fixed is not None:
            fixed[index] = structure.fixed
        else:
            where = cells(histories, name).to_numpy().T
            for order, term in enumerate(structure.terms):
                crossed = where * np.isin(FACTORS, term)[:, None]
                level = np.unique(np.ravel_multi_index(crossed, shape[1:]), return_inverse=True)[1]
                level -= order > 0  # a later term holds differences from its first level
                terms[order, index, *where] = np.where(level < 0, -1, size + level)
                size += int(level.max()) + 1
    if not 0 < size <= MAX_COEFFICIENTS:
        raise InputError(
            f"The model '{model}' has {size} parameters to estimate. From 1 to {MAX_COEFFICIENTS} "
            "are allowed."
        )
    return Design(model, np.where(terms < 0, size, terms), fixed, size)


def real_parameters(models: Iterable[Model], histories: Histories) -> dict[str, tuple[int, ...]]:
    """A label such as `p[3]` for each rate that varies in some model, and one of its cells."""
    models = list(models)
    found: dict[str, tuple[int, ...]] = {}
    for index, name in enumerate(models[0].names):
        if all(model.structures[name].fixed is not None for model in models):
            continue
        factors = [f for f in FACTORS if any(f in model.factors(name) for model in models)]
        grid = cells(histories, name)
        for cell in (grid.drop_duplicates(factors) if factors else grid.head(1)).to_numpy():
            group, age, interval = map(int, cell)
            words = {
                "g": histories.groups[group],
                "2age": f"age {age + 1}",
                "t": str(interval + 1 + (name == "p")),  # p belongs to the next occasion
            }
            detail = f"[{', '.join(words[factor] for factor in factors)}]" * bool(factors)
            found[models[0].label(name) + detail] = (index, group, age, interval)
    return found
