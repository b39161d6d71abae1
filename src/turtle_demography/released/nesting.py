"""What a posterior of the package's own nesting program expects, worked out without Stan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from turtle_demography.arrays import Floats
from turtle_demography.inference import Fit
from turtle_demography.nesting.checks import Check, check_predictions, warn_of_misfit
from turtle_demography.nesting.model import LONGEST_WAIT, Parts, between_seasons
from turtle_demography.nesting.patrols import Patrols
from turtle_demography.nesting.seasons import numbers_by_season

_MOST_DRAWS = 500


@dataclass(frozen=True, eq=False)
class Expected:
    """Arrays have draws first. [s, t] is about season t, for a female that nested in season s."""

    patrols: Patrols
    parts: Parts
    fit: Fit

    def draws(self, name: str) -> Floats:
        values = self.fit[name]
        return values[:: -(-len(values) // _MOST_DRAWS)]

    @cached_property
    def years_away(self) -> Floats:
        season = np.arange(len(self.patrols.years), dtype=float)
        return np.maximum(season - season[:, None], 0)

    @cached_property
    def next_nesting(self) -> Floats:
        """She lives, and next nests in t."""
        good_year = self.draws("fitted_good_year")
        wait = np.clip(self.years_away, 1, LONGEST_WAIT).astype(int) - 1
        log_odds = special.logit(self.draws("nesting_chance"))[:, wait] + good_year[:, None]
        chance = special.expit(log_odds) * (self.years_away > 0)
        waited = np.cumprod(1 - chance, axis=2) / (1 - chance)
        log_survival = np.log(self.draws("fitted_survival"))
        log_lived = log_survival.cumsum(axis=1) - log_survival
        return np.asarray(waited * chance * np.exp(log_lived[:, None] - log_lived[:, :, None]))

    @cached_property
    def nests_unseen_since(self) -> Floats:
        missed = self.next_nesting * (1 - self.draws("fitted_seen")[:, 1, None])
        return np.asarray(
            np.linalg.solve(np.eye(missed.shape[1]) - missed, self.next_nesting), float
        )

    @cached_property
    def stays(self) -> Floats:
        """(draw, 1, 1): a new female is no transient."""
        return 1 - self.parts.transients * self.draws("transience")[:, None, None]

    def releases(self) -> list[tuple[Floats, Floats, Floats]]:
        """By kind of female: the numbers seen, and her chances to stay and to be known again."""
        released = between_seasons(self.patrols, self.parts)["released"]
        known = self.draws("fitted_known")[:, np.maximum(self.years_away.astype(int) - 1, 0)]
        return [
            (counts, self.stays ** (group == 0), known[..., marking])
            for group, by_marking in enumerate(released)
            for marking, counts in enumerate(by_marking.T)
            if counts.any()
        ]

    def numbers(self, rng: np.random.Generator) -> pd.DataFrame:
        """By season: the nesting `females`, seen or not, and the `recruit_share` among them."""
        return numbers_by_season(self.patrols, self.parts, self.fit)


def predictive_checks(expected: Expected, rng: np.random.Generator) -> list[Check]:
    return warn_of_misfit(check_predictions(expected.patrols, expected.parts, expected.fit, rng))
