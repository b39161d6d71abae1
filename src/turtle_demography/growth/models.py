"""A growth model bound to its data: its coefficients, their priors, and the data for Stan."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from turtle_demography.arrays import Floats, Integers
from turtle_demography.errors import InputError, suggestion
from turtle_demography.growth.curves import Curve

MODELS = ("gompertz", "indeterminate_gompertz", "von_bertalanffy", "indeterminate_von_bertalanffy")
HABITATS = ("none", "one", "each")
ERRORS = ("linear", "constant")
MAX_HABITATS = 30
# -S is kept above this share of the largest length, since a grid cannot follow a sharper bend.
_LEAST_SOFTNESS = 0.005
COARSE_STEPS, FINE_STEPS = 32, 96


@dataclass(frozen=True, eq=False)
class GrowthModel:
    """`points` has `age` and `length`, and may have `habitat` and `sd`.

    `habitat` gives the habitats other than `reference` no quality of their own, `one` for all, or
    one `each`; with `bounded` it must be under one. `start` is the length at age zero, or None to
    estimate it. Coefficients are logs of values scaled by the largest age and length.
    """

    points: pd.DataFrame
    name: str
    habitat: str = "none"
    error: str = "linear"
    start: float | None = None
    reference: str | None = None
    bounded: bool = False

    def __post_init__(self) -> None:
        for what, value, known in (
            ("model", self.name, MODELS),
            ("habitat", self.habitat, HABITATS),
            ("error", self.error, ERRORS),
        ):
            if value not in known:
                raise InputError(f"There is no {what} '{value}'. {suggestion(value, known)}")
        if self.start is not None and not 0 < self.start < self.points["length"].max():
            raise InputError(
                f"hatchling_length is {self.start:g}. Give a positive length below the largest, in "
                "the file's unit, or 'estimate'."
            )
        if self.habitat != "none":
            labels = list(dict.fromkeys(self.points.get("habitat", ())))
            if not 2 <= len(labels) <= MAX_HABITATS:
                raise InputError(
                    f"There are {len(labels)} habitats; 2 to {MAX_HABITATS} are allowed."
                )
            if self.reference is not None and self.reference not in labels:
                hint = suggestion(self.reference, labels)
                raise InputError(f"No point is of the habitat '{self.reference}'. {hint}")

    @property
    def gompertz(self) -> bool:
        return self.name.endswith("gompertz")

    @property
    def indeterminate(self) -> bool:
        return self.name.startswith("indeterminate")

    @cached_property
    def scales(self) -> tuple[float, float]:
        return float(self.points["age"].max()), float(self.points["length"].max())

    @cached_property
    def groups(self) -> tuple[Integers, list[str]]:
        """Each point's habitat, and the habitats' names, with the reference first."""
        if self.habitat == "none":
            return np.zeros(len(self.points), dtype=int), ["all"]
        labels = self.points["habitat"]
        reference = labels.iloc[0] if self.reference is None else self.reference
        if self.habitat == "one" and labels.nunique() > 2:
            return (labels != reference).to_numpy(int), [reference, "others"]
        names = list(dict.fromkeys([reference, *labels]))
        return pd.Index(names).get_indexer(labels), names

    @cached_property
    def priors(self) -> pd.DataFrame:
        """The `mean` and `sd` of each coefficient's normal prior, in Stan's order."""
        rows = {
            "rate": (np.log(3), 1.5),
            "asymptote": (0.0, 0.7),
            "sd_intercept": (np.log(0.01), 1.5),
        }
        if self.indeterminate:
            rows |= {
                "rate": (np.log(20), 1.5),
                "asymptote": (np.log(0.3), 1.0),
                "speed": (np.log(2), 1.5),
                "transition": (np.log(0.7), 0.3),
                "softness": (np.log(0.1), 0.5),
            }
        if self.error == "linear":
            rows["sd_slope"] = (np.log(0.05), 1.0)
        else:
            rows["sd_intercept"] = (np.log(0.05), 1.0)
        if self.start is None:
            rows["start"] = (np.log(0.1), 1.0) if self.gompertz else (0.0, 0.5)
        rows |= {
            f"quality[{name}]": (0.0, 1.6 if self.bounded else 1.0) for name in self.groups[1][1:]
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=["mean", "sd"])

    def values(self, coefficients: Floats) -> dict[str, Floats]:
        """Parameters in the data's own units, from coefficients along the last axis."""
        age, length = self.scales
        units = {"rate": 1 / age, "speed": length / age, "softness": -length, "sd_slope": 1.0}
        found = {}
        for name, raw in zip(self.priors.index, np.moveaxis(coefficients, -1, 0), strict=True):
            if name.startswith("quality"):
                found[name] = expit(raw) if self.bounded else np.exp(raw)
            elif name == "start" and not self.gompertz:
                found[name] = raw * length
            else:
                least = _LEAST_SOFTNESS if name == "softness" else 0
                found[name] = (least + np.exp(raw)) * units.get(name, length)
        return found

    def curve(self, coefficients: Floats, habitat: int = 0) -> Curve:
        values: dict[str, Any] = {"start": self.start, **self.values(coefficients)}
        shape = {name: values[name] for name in Curve.__annotations__ if name in values}
        quality = values.get(f"quality[{self.groups[1][habitat]}]", 1.0)
        return Curve(**shape, quality=quality, gompertz=self.gompertz)

    def stan_data(self, use_priors: bool = False, steps: int = COARSE_STEPS) -> dict[str, Any]:
        age, length = self.scales
        group, names = self.groups
        ages, size = self.points["age"].to_numpy() / age, len(self.priors)
        return {
            "N": ages.size,
            "age": ages,
            "observed": self.points["length"].to_numpy() / length,
            "own_sd": np.nan_to_num(self.points.get("sd", np.zeros(ages.size))) / length,
            "G": len(names),
            "habitat": group + 1,
            "bounded": int(self.bounded),
            "gompertz": int(self.gompertz),
            "indeterminate": int(self.indeterminate),
            "linear_error": int(self.error == "linear"),
            "estimates_start": int(self.start is None),
            "least_softness": _LEAST_SOFTNESS,
            "start_length": (self.start or 0) / length,
            **_grids(ages, group, steps * (1 + (len(names) == 1))),
            "P": size,
            "shift": np.zeros(size),
            "basis": np.eye(size),
            "prior_mean": self.priors["mean"].to_numpy(),
            "prior_sd": self.priors["sd"].to_numpy(),
            "use_priors": int(use_priors),
            "prior_only": 0,
        }


def _grids(ages: Floats, group: Integers, steps: int) -> dict[str, Any]:
    """For each habitat, ages that lie closest together early on, when growth bends the most."""
    oldest = np.maximum(pd.Series(ages).groupby(group).max().to_numpy(), 1e-6)
    grid = oldest[:, None] * np.linspace(0, 1, steps + 1) ** 2
    index = np.minimum((np.sqrt(ages / oldest[group]) * steps).astype(int), steps - 1)
    width = np.diff(grid)[group, index]
    s = (ages - grid[group, index]) / width
    node = group * (steps + 1) + index + 1
    hermite = [
        (1 + 2 * s) * (1 - s) ** 2,
        width * s * (1 - s) ** 2,
        s**2 * (3 - 2 * s),
        width * s**2 * (s - 1),
    ]
    return {
        "T": steps,
        "step": np.diff(grid),
        "node": node,
        "next_node": node + 1,
        "hermite": np.array(hermite),
    }
