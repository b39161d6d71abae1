"""A growth model bound to its data: its coefficients, their priors, and its predictions."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit

from turtle_demography.arrays import Floats, Integers
from turtle_demography.displays import Displayed
from turtle_demography.errors import InputError, suggestion
from turtle_demography.growth.curves import Curve, quick_lengths
from turtle_demography.growth.stan_inputs import LEAST_SOFTNESS, tuned_data

MODELS = ("gompertz", "indeterminate_gompertz", "von_bertalanffy", "indeterminate_von_bertalanffy")
HABITATS = ("none", "one", "each")
ERRORS = ("linear", "constant")
MAX_HABITATS = 30
COARSE_STEPS, FINE_STEPS = 32, 96


@dataclass(frozen=True, eq=False, repr=False)
class GrowthModel(Displayed):
    """`points` has `age` and `length`, and may have `habitat`, `sd` and `animal`.

    `habitat` gives the habitats other than `reference` no quality of their own, `one` for all, or
    one `each`; with `bounded` it must be under one. `start` is the length at age zero, or None to
    estimate it. Coefficients are logs of values scaled by the largest age and length.
    `prior_width` multiplies the SD of each one's prior.
    """

    points: pd.DataFrame
    name: str
    habitat: str = "none"
    error: str = "linear"
    start: float | None = None
    reference: str | None = None
    bounded: bool = False
    prior_width: float = 1.0

    def __post_init__(self) -> None:
        for what, value, known in (
            ("model", self.name, MODELS),
            ("habitat", self.habitat, HABITATS),
            ("error", self.error, ERRORS),
        ):
            if value not in known:
                raise InputError(f"There is no {what} '{value}'. {suggestion(value, known)}")
        if not self.prior_width > 0:
            raise InputError(f"prior_width is {self.prior_width:g}. Give a positive number.")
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
        priors = pd.DataFrame.from_dict(rows, orient="index", columns=["mean", "sd"])
        return priors.assign(sd=priors["sd"] * self.prior_width)

    def unit_of(self, name: str) -> float:
        """What a parameter is divided by, to scale it."""
        age, length = self.scales
        units = {"rate": 1 / age, "speed": length / age, "softness": -length, "sd_slope": 1.0}
        return 1.0 if name.startswith("quality") else units.get(name, length)

    def values(self, coefficients: Floats) -> dict[str, Floats]:
        """Parameters in the data's own units, from coefficients along the last axis."""
        found = {}
        for name, raw in zip(self.priors.index, np.moveaxis(coefficients, -1, 0), strict=True):
            if name.startswith("quality"):
                found[name] = expit(raw) if self.bounded else np.exp(raw)
            elif name == "start" and not self.gompertz:
                found[name] = raw * self.unit_of(name)
            else:
                least = LEAST_SOFTNESS if name == "softness" else 0
                found[name] = (least + np.exp(raw)) * self.unit_of(name)
        return found

    def curve(self, coefficients: Floats, habitat: int = 0) -> Curve:
        values: dict[str, Any] = {"start": self.start, **self.values(coefficients)}
        shape = {name: values[name] for name in Curve.__annotations__ if name in values}
        quality = values.get(f"quality[{self.groups[1][habitat]}]", 1.0)
        return Curve(**shape, quality=quality, gompertz=self.gompertz)

    def mean_lengths(
        self, coefficients: Floats, ages: ArrayLike, habitats: ArrayLike = 0
    ) -> Floats:
        """The curve at each age, in the habitat of that index, along a new last axis."""
        at, where = np.broadcast_arrays(np.asarray(ages, dtype=float), habitats)
        lengths = np.empty((*coefficients.shape[:-1], at.size))
        for habitat in np.unique(where):
            here = where == habitat
            lengths[..., here] = quick_lengths(self.curve(coefficients, habitat), at[here])
        return lengths

    def predicted(self, coefficients: Floats, rows: Any = slice(None)) -> tuple[Floats, Floats]:
        """The mean and SD (Eq. 5) of the points' lengths."""
        points, values = self.points.iloc[rows], self.values(coefficients)
        mean = self.mean_lengths(coefficients, points["age"], self.groups[0][rows])
        a, b = (np.expand_dims(values.get(n, 0.0), -1) for n in ("sd_slope", "sd_intercept"))
        return mean, np.hypot(a * np.abs(mean) + b, np.nan_to_num(points.get("sd", 0.0)))

    def log_likelihoods(self, coefficients: Floats) -> Floats:
        mean, sd = self.predicted(coefficients)
        residual = (self.points["length"].to_numpy() - mean) / sd
        return np.asarray(-0.5 * (residual**2 + np.log(2 * np.pi)) - np.log(sd))

    def nested(self) -> list["GrowthModel"]:
        """The models that are this one with one thing less."""
        simpler = []
        if self.indeterminate:
            simpler.append(replace(self, name=self.name.removeprefix("indeterminate_")))
        if self.habitat != "none":
            simpler.append(replace(self, habitat=HABITATS[HABITATS.index(self.habitat) - 1]))
        if self.error == "linear":
            simpler.append(replace(self, error="constant"))
        return simpler

    def stan_data(self, use_priors: bool = False, steps: int = COARSE_STEPS) -> dict[str, Any]:
        """For the tuned program."""
        return tuned_data(self, use_priors, steps)

    @property
    def title(self) -> str:
        """Such as `von Bertalanffy curve with a quality for each habitat`."""
        qualities = {
            "none": "",
            "one": " with one habitat quality",
            "each": " with a quality for each habitat",
        }
        return f"{self.curve_name} curve{qualities[self.habitat]}"

    @property
    def curve_name(self) -> str:
        return self.name.replace("_", " ").replace("gomp", "Gomp").replace("bert", "Bert")

    def _what_it_is(self) -> str:
        start = "estimated" if self.start is None else f"fixed at {self.start:g}"
        return (
            f"The {self.title}, for {len(self.points):,} lengths at age. Its error is "
            f"{self.error}, and the length at age zero is {start}."
        )
