"""The data and the coordinates of the growth programs in stan/released/."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from turtle_demography.arrays import Floats
from turtle_demography.growth.coordinates import LEAST_SOFTNESS
from turtle_demography.growth.curves import Curve
from turtle_demography.growth.models import GrowthModel
from turtle_demography.growth.remeasurements import PARAMETERS, program_data
from turtle_demography.growth.stan_inputs import twin_data

TUNED = "tuned/remeasurements"
FINE_STEPS = 96

_MOST_SOLVED_AGES = 200
_LEADING = ["asymptote", "softness"]
_FOLLOWING = ["rate", "speed", "transition"]


def plain_data(model: GrowthModel) -> dict[str, Any]:
    """For the program that has the model's name."""
    group, names = model.groups
    points = model.points.assign(group=group + 1).sort_values(["group", "age"])
    if model.indeterminate:  # an ODE's times must come after its start
        points["age"] = points["age"].clip(lower=1e-9 * model.scales[0])
    last = points.groupby("group").size().cumsum().to_numpy()
    return {
        "N": len(points),
        "age": points["age"].to_numpy(float),
        "observed": points["length"].to_numpy(float),
        "own_sd": np.nan_to_num(points.get("sd", np.zeros(len(points)))),
        "H": len(names),
        "habitat": points["group"].to_numpy(),
        "first_point": np.append(1, last[:-1] + 1),
        "last_point": last,
        "bounded": int(model.bounded),
        "linear_error": int(model.error == "linear"),
        "estimates_start": int(model.start is None),
        "known_start": float(model.start or 0),
        "oldest": model.scales[0],
        "longest": model.scales[1],
        "width": model.prior_width,
    }


def plain_point(model: GrowthModel, coefficients: Floats) -> dict[str, Any]:
    """The plain program's parameters at some coefficients."""
    point = model.coordinates.point(coefficients)
    named = {name: value for name, value in point.items() if not name.startswith("quality[")}
    return named | {"habitat_effect": np.array(point["habitat_effect"])}


def coefficients_of(model: GrowthModel, values: dict[str, Floats]) -> Floats:
    """The inverse of `GrowthModel.values`, for parameters other than qualities."""
    columns = []
    for name, value in values.items():
        scaled = value / model.unit_of(name)
        if name == "start" and not model.gompertz:
            columns.append(scaled)
        else:
            columns.append(np.log(scaled - LEAST_SOFTNESS * (name == "softness")))
    return np.stack(columns, axis=-1)


def tuned_data(model: GrowthModel, use_priors: bool, steps: int) -> dict[str, Any]:
    size = len(model.priors)
    return twin_data(model, steps) | {
        "age": model.points["age"].to_numpy() / model.scales[0],
        "habitat": model.groups[0] + 1,
        "indeterminate": int(model.indeterminate),
        "P": size,
        "shift": np.zeros(size),
        "basis": np.eye(size),
        "lean": np.zeros(size),
        "bend": np.zeros((size, 2 * size)),
        "prior_mean": model.priors["mean"].to_numpy(),
        "prior_sd": model.priors["sd"].to_numpy(),
        "use_priors": int(use_priors),
        "prior_only": 0,
    }


def straightened(model: GrowthModel, draws: Floats) -> dict[str, Floats]:
    """The tuned program's `shift`, `basis`, `bend` and `lean`, which round out some draws."""
    names = model.priors.index
    leading = np.flatnonzero(names.isin(_LEADING) | names.str.startswith("quality"))[:4]
    following = np.flatnonzero(names.isin(_FOLLOWING))
    z = (draws - draws.mean(axis=0)) / (draws.std(axis=0, ddof=1) + 1e-9)
    hinges = np.sqrt(2 + np.hstack([z - 2, z + 2]) ** 2)
    used = np.append(leading, leading + names.size)
    design = np.column_stack([hinges[:, used], z[:, leading], np.ones(len(draws))])
    slopes = np.linalg.lstsq(design, draws[:, following])[0]
    bend = np.zeros((names.size, 2 * names.size))
    bend[np.ix_(following, used)] = slopes[: used.size].T
    straight = draws - hinges @ bend.T
    # With the leading coefficients first, each has an element of theta that can lean with it.
    order = np.append(leading[::-1], np.setdiff1d(range(names.size), leading))
    basis, lean = np.zeros((names.size, names.size)), np.zeros(names.size)
    basis[order] = np.linalg.cholesky(np.cov(straight[:, order].T) + 1e-9 * np.eye(names.size))
    shift = straight.mean(axis=0)
    skew = (np.linalg.solve(basis, (straight - shift).T) ** 3).mean(axis=1)
    lean[: leading.size] = np.clip(skew[: leading.size] / 1.5, -0.6, 0.6)
    return {"shift": shift, "basis": basis, "bend": bend, "lean": lean}


def quick_lengths(curve: Curve, ages: Floats) -> Floats:
    """`curve.lengths`, by the closed form of a plain curve, or by a spline through many ages."""
    if not np.any(curve.speed):
        start, goal, pace = (
            np.expand_dims(each, -1)
            for each in (curve.start, curve.asymptote, curve.rate * curve.quality)
        )
        left = np.exp(-pace * ages)
        return np.asarray(
            goal * (start / goal) ** left if curve.gompertz else goal + (start - goal) * left
        )
    if np.unique(ages).size <= _MOST_SOLVED_AGES:
        return curve.lengths(ages)
    grid = ages.max() * np.linspace(0, 1, _MOST_SOLVED_AGES) ** 2
    return np.asarray(scipy.interpolate.CubicSpline(grid, curve.lengths(grid), axis=-1)(ages))


def remeasurement_data(histories: pd.DataFrame, prior_width: float = 1.0) -> dict[str, Any]:
    """For `remeasurements` or `tuned/remeasurements`."""
    data, size = program_data(histories, prior_width), len(PARAMETERS)
    first = np.unique(data["first_row"])
    return data | {"first": first, "shift": np.zeros(size), "basis": np.eye(size)}
