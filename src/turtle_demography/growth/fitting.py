"""Maximum likelihood for length at age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from turtle_demography.arrays import Floats
from turtle_demography.errors import InputError, warn
from turtle_demography.growth.models import FINE_STEPS, GrowthModel
from turtle_demography.inference import (
    MaximumLikelihood,
    aic,
    aicc,
    akaike_weights,
    load_model,
    maximise_likelihood,
)
from turtle_demography.inference.likelihood import climb, jacobian

NOT_IDENTIFIED = "not identified"
_Z = 1.959964
# A larger SE on the log scale puts the ends of an interval over fifty-fold apart.
_LARGEST_USEFUL_SE = 1.0
_FURTHEST_COEFFICIENT = 12.0


@dataclass(frozen=True, eq=False)
class GrowthFit:
    model: GrowthModel
    maximum: MaximumLikelihood

    @property
    def neg2_log_lik(self) -> float:
        """In the data's own unit of length."""
        rescaling = len(self.model.points) * np.log(self.model.scales[1])
        return float(-2 * (self.maximum.log_likelihood - rescaling))

    @property
    def coefficients(self) -> Floats:
        """The maximum, drawn in from any bound that it ran towards."""
        return np.clip(self.maximum.estimate, -_FURTHEST_COEFFICIENT, _FURTHEST_COEFFICIENT)

    def estimates(self) -> pd.DataFrame:
        """Each parameter with its delta-method SE and 95% interval, or a `flag` and no number."""
        model, centre = self.model, self.coefficients
        spread = self.maximum.standard_errors(np.eye(centre.size))
        known = spread < _LARGEST_USEFUL_SE
        margin = _Z * np.where(known, spread, 0)

        def values(coefficients: Floats) -> Floats:
            return np.array(list(model.values(coefficients).values()))

        ends = np.sort([values(centre - margin), values(centre + margin)], axis=0)
        columns = {
            "estimate": values(centre),
            "se": np.abs(jacobian(values, centre).diagonal()) * spread,
            "lower": ends[0],
            "upper": ends[1],
        }
        table = pd.DataFrame(columns, model.priors.index)
        table.loc[~known] = np.nan
        if model.name == "von_bertalanffy" and known[:2].all():
            value, se = self.maximum.delta_method(self._age_at_length_zero)
            table.loc["t0"] = np.concatenate([value, se, value - _Z * se, value + _Z * se])
        flag = np.where(table["estimate"].isna(), NOT_IDENTIFIED, "")
        return table.assign(flag=flag).rename_axis("quantity")

    def solver_error(self) -> float:
        """How far Stan's fixed steps move -2 ln L from its value under an adaptive solver."""
        points, values = self.model.points, self.model.values(self.coefficients)
        group, names = self.model.groups
        mean = np.empty(len(points))
        for index in range(len(names)):
            ages = points["age"][group == index]
            mean[group == index] = self.model.curve(self.coefficients, index).lengths(ages)
        sd = values.get("sd_slope", 0) * np.abs(mean) + values["sd_intercept"]
        variance = sd**2 + np.nan_to_num(points.get("sd", 0.0)) ** 2
        exact = np.sum(np.log(2 * np.pi * variance) + (points["length"] - mean) ** 2 / variance)
        return float(abs(exact - self.neg2_log_lik))

    def _age_at_length_zero(self, coefficients: Floats) -> Floats:
        curve = self.model.curve(coefficients)
        with np.errstate(invalid="ignore"):
            return np.atleast_1d(np.log1p(-curve.start / curve.asymptote) / curve.rate)


def too_sparse(model: GrowthModel) -> str | None:
    """Why the points cannot support the model, if they cannot."""
    points, size = model.points, len(model.priors)
    shape = size - 1 - (model.error == "linear")
    if (
        ages := len(points[[c for c in ("age", "habitat") if c in points]].drop_duplicates())
    ) < shape:
        return f"the {model.name} curve has {shape} parameters, but only {ages} distinct ages"
    if len(points) < size + 2:
        return f"{model.name} has {size} parameters, which {len(points)} points cannot support"
    if points["age"].nunique() < 2 or np.polyfit(points["age"], points["length"], 1)[0] <= 1e-12:
        return "length does not increase with age"
    return None


def starting_points(model: GrowthModel, rng: np.random.Generator, count: int) -> list[Floats]:
    """Guesses scaled to the data: around the prior's centre, and around the young's own pace."""
    age, length = model.scales
    centre, priors = model.priors["mean"].copy(), model.priors
    young = model.points[model.groups[0] == 0].nsmallest(max(3, len(model.points) // 3), "age")
    pace = max(young["length"].mean() / length / max(young["age"].mean() / age, 1e-3), 0.1)
    quick = centre.copy()
    quick["rate"] = np.log(pace * (10 if model.indeterminate else 1))
    guesses = [centre, quick]
    if model.indeterminate:
        quick[["speed", "asymptote"]] = np.log([pace * 0.7, 0.15])
        nearly_plain = centre.copy()
        nearly_plain[["rate", "asymptote", "speed"]] = np.log([max(pace, 2), 0.9, 0.2])
        guesses.append(nearly_plain)
    spread = 0.5 * priors["sd"].to_numpy()
    return [
        guesses[i % len(guesses)].to_numpy() + (i >= len(guesses)) * rng.normal(0, spread)
        for i in range(count)
    ]


def fit_growth(
    model: GrowthModel, *, starts: int = 9, seed: int = 1, engine: str = "auto"
) -> GrowthFit:
    """Maximise the likelihood from several starts."""
    if reason := too_sparse(model):
        raise InputError(
            f"Too few data for a growth curve: {reason}. Add ages, or fit a simpler model."
        )
    points = starting_points(model, np.random.default_rng(seed), starts)
    if model.indeterminate:  # search on a coarse grid, and finish on a fine one
        coarse = load_model("growth", model.stan_data(), engine)
        points = [max((climb(coarse, point) for point in points), key=lambda mode: mode[1])[0]]
    fine = load_model("growth", model.stan_data(steps=FINE_STEPS), engine)
    return GrowthFit(model, maximise_likelihood(fine, points))


def compare_growth(fits: Sequence[GrowthFit]) -> pd.DataFrame:
    """A row for each fit, best first by AIC, and indexed by its place in `fits`."""
    table = pd.DataFrame(
        {
            "model": fit.model.name,
            "parameters": (size := len(fit.model.priors)),
            "neg2_log_lik": fit.neg2_log_lik,
            "habitat": fit.model.habitat,
            "identified": int(fit.estimates().loc[fit.model.priors.index, "estimate"].count()),
            "aicc": aicc(fit.neg2_log_lik, size, len(fit.model.points)),
            "aic": aic(fit.neg2_log_lik, size),
        }
        for fit in fits
    )
    table = table.assign(delta=table.aic - table.aic.min(), weight=akaike_weights(table.aic))
    return table.sort_values("aic", kind="stable")


def warn_if_unreliable(fit: GrowthFit) -> None:
    """Say which parameters the data do not determine, and whether the curve is extrapolated."""
    table, model = fit.estimates(), fit.model
    if unknown := list(table.index[table.flag != ""]):
        warn(
            f"In {model.name}, the data do not identify: {', '.join(unknown)}. Such a parameter "
            "has run to a bound, or trades off against another. A wider range of ages may settle "
            "it."
        )
    if not model.indeterminate and table.estimate["asymptote"] > 1.5 * model.scales[1]:
        warn("The asymptote is far beyond the longest animal, so it is an extrapolation.")
    if model.indeterminate and (error := fit.solver_error()) > 1:
        warn(
            f"The curve of {model.name} bends too sharply for its grid: AIC may be off by "
            f"{error:.0f}."
        )
