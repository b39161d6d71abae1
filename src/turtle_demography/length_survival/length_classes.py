"""Counts in classes of length."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from turtle_demography.arrays import Floats, Integers
from turtle_demography.displays import Displayed
from turtle_demography.errors import InputError, warn
from turtle_demography.length_survival.humerus import GrowthPriors

MAX_CLASSES = 1000
MAX_POPULATIONS = 50
_FEWEST_CLASSES = 6
# Even a sample of small juveniles has some that have reached a sixth of their final length.
_TIMES_TOO_LONG = 6
_FEWEST_CELLS = 40


@dataclass(frozen=True, eq=False, repr=False)
class LengthClasses(Displayed):
    """`counts` has a row for each of `populations`, and a column for each class between `edges`."""

    edges: Floats
    counts: Integers
    populations: tuple[str, ...] = ("all",)

    @property
    def lower(self) -> Floats:
        return self.edges[:-1]

    @property
    def total(self) -> Integers:
        return np.asarray(self.counts.sum(axis=0))

    def quantile(self, share: float) -> float:
        reached = np.concatenate([[0], np.cumsum(self.total)]) / self.total.sum()
        return float(np.interp(share, reached, self.edges))

    def describe(self) -> str:
        populations = f", of {len(self.populations)} populations" * (len(self.populations) > 1)
        return (
            f"There are {self.total.sum():,} animals{populations}, from {self.edges[0]:g} to "
            f"{self.edges[-1]:g} cm, in classes of {self.edges[1] - self.edges[0]:g} cm."
        )

    def coarser(self, most: int) -> "LengthClasses":
        """Neighbouring classes joined, so that there are at most so many. The last may be short."""
        starts = np.arange(0, self.lower.size, -(-self.lower.size // most))
        edges = np.append(self.edges[starts], self.edges[-1])
        return LengthClasses(edges, np.add.reduceat(self.counts, starts, axis=1), self.populations)

    def frame(self) -> pd.DataFrame:
        """`population`, `length` (the lower edge) and `count`."""
        index = pd.MultiIndex.from_product(
            [self.populations, self.lower], names=["population", "length"]
        )
        return pd.DataFrame({"count": self.counts.ravel()}, index=index).reset_index()

    def stan_data(self) -> dict[str, Any]:
        """What both Stan programs need to integrate over the classes."""
        parts = -(-_FEWEST_CELLS // self.lower.size)
        return {
            "K": self.lower.size,
            "parts": parts,
            "edges": np.linspace(self.edges[0], self.edges[-1], self.lower.size * parts + 1),
            "reference_length": min(self.quantile(0.8), float(self.lower[-2])),
            "least_max_length": self.lower[-1],
        }

    def check_against(self, priors: GrowthPriors, asymptote_varies: bool = False) -> None:
        """Refuse lengths that cannot give a survival, and warn of those that strain the model."""
        if priors.max_length > _TIMES_TOO_LONG * self.edges[-1]:
            raise InputError(
                f"The asymptote is {priors.max_length:.4g} cm, but no animal is longer than "
                f"{self.edges[-1]:g} cm, so it seems to be in mm. max_length and max_length_sd are "
                "always in cm, whatever the file's unit: for "
                f"{priors.max_length:.4g} mm, give {priors.max_length / 10:.4g} and "
                f"{priors.max_length_sd / 10:.3g}. If it comes from humeri, give all their "
                "measurements in one unit."
            )
        if (filled := np.count_nonzero(self.total)) < _FEWEST_CLASSES:
            raise InputError(
                f"The lengths fill {filled} classes, and the curve needs {_FEWEST_CLASSES}. Use a "
                "smaller class_width, or a wider range of sizes."
            )
        if self.quantile(0.5) > self.edges[0] + 0.85 * np.ptp(self.edges):
            raise InputError(
                "The catch is rising up to the largest lengths, so it has no descending limb to "
                "give a survival. Larger animals must be sampled."
            )
        if self.quantile(0.8) > priors.max_length + 3 * priors.max_length_sd:
            raise InputError(
                f"Over a fifth of the animals are far longer than the asymptote of "
                f"{priors.max_length:.4g} cm. Check the units, and the growth priors."
            )
        if not asymptote_varies and self.lower[-1] > priors.max_length:
            warn(
                f"The longest animal ({self.lower[-1]:g} cm) exceeds the expected asymptote "
                f"({priors.max_length:.4g} cm), and forces it up. Consider asymptote_cv."
            )

    def _what_it_is(self) -> str:
        return self.describe()

    def _main_table(self) -> pd.DataFrame:
        """Neighbouring classes are joined, so that the whole range is in view."""
        joined = self.coarser(20)
        edges = pd.MultiIndex.from_arrays(
            [joined.lower, joined.edges[1:]], names=["from_cm", "to_cm"]
        )
        names = self.populations if len(self.populations) > 1 else ["animals"]
        return pd.DataFrame(joined.counts.T, edges, list(names))


def length_classes(
    lengths: ArrayLike,
    counts: ArrayLike | None = None,
    populations: ArrayLike | None = None,
    width: float = 1.0,
    origin: float = 0.0,
) -> LengthClasses:
    """Tally lengths from the first class with an animal to the last. An edge lies on `origin`."""
    length = np.asarray(lengths, dtype=float)
    count = np.ones(length.size) if counts is None else np.asarray(counts, dtype=float)
    if width <= 0:
        raise InputError(f"class_width is {width:g}. Give a positive width in cm.")
    if not count.any():
        raise InputError("Every count is zero.")
    labels = np.full(length.size, "all") if populations is None else np.asarray(populations)
    group, names = pd.factorize(labels[count > 0])
    index = np.floor((length[count > 0] - origin) / width + 1e-6).astype(int)
    if (classes := np.ptp(index) + 1) > MAX_CLASSES:
        raise InputError(
            f"The lengths span {classes:,} classes, and the limit is {MAX_CLASSES:,}. Use a larger "
            "class_width, or check for a mistyped length."
        )
    if len(names) > MAX_POPULATIONS:
        raise InputError(f"There are {len(names)} populations; the limit is {MAX_POPULATIONS}.")
    tally = np.zeros((len(names), classes), dtype=np.int64)
    np.add.at(tally, (group, index - index.min()), count[count > 0].astype(np.int64))
    edges = origin + width * np.arange(index.min(), index.max() + 2)
    return LengthClasses(edges, tally, tuple(map(str, names)))
