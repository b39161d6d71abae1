"""Observed counts against those that the model predicts, where it is not bound to fit them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from turtle_demography.arrays import Floats
from turtle_demography.displays import Displayed, counted
from turtle_demography.errors import warn
from turtle_demography.inference import tail_probability
from turtle_demography.nesting.expected import Expected

_MISFIT = 0.01
_LONGEST_GAP, _LONGEST_ABSENCE = 5, 10


@dataclass(frozen=True, eq=False, repr=False)
class Check(Displayed):
    """`predicted` has a row for each draw. The index of `observed` says what is counted."""

    observed: pd.Series
    predicted: Floats
    p_value: float
    misfit: str

    def _what_it_is(self) -> str:
        return (
            f"A predictive check of '{self.observed.index.name}' against "
            f"{counted(len(self.predicted), 'simulated log')}. It gives P = {self.p_value:.2g}."
        )

    def _main_table(self) -> pd.DataFrame:
        median, lower, upper = np.quantile(self.predicted, [0.5, 0.025, 0.975], axis=0)
        return self.observed.to_frame("observed").assign(predicted=median, lower=lower, upper=upper)


def predictive_checks(expected: Expected, rng: np.random.Generator) -> list[Check]:
    """With a warning for each that fails."""
    checks = []
    if expected.parts.clutches:
        checks += _within_seasons(expected, rng)
    if expected.parts.survival:
        checks += _between_seasons(expected, rng)
    for check in checks:
        if check.p_value < _MISFIT:
            warn(f"The model misfits {check.misfit}")
    return checks


def _compared(observed: pd.Series, mean: Floats, predicted: Floats, misfit: str) -> Check:
    """By Freeman and Tukey's statistic."""
    real, simulated = (
        ((np.sqrt(counts) - np.sqrt(mean)) ** 2).sum(axis=1)
        for counts in (observed.to_numpy(), predicted)
    )
    return Check(observed, predicted, tail_probability(real, simulated), misfit)


def _shared_out(values: pd.Series, weights: Floats, rng: np.random.Generator, misfit: str) -> Check:
    """How many values are 1, 2 and so on. The last class takes any that are larger."""
    classes = pd.RangeIndex(1, weights.shape[1] + 1, name=values.name)
    observed = values.clip(upper=classes[-1]).value_counts().reindex(classes, fill_value=0)
    shares = weights / weights.sum(axis=1, keepdims=True)
    predicted = rng.multinomial(observed.sum(), shares).astype(float)
    return _compared(observed, observed.sum() * shares, predicted, misfit)


def _pooled_from(weights: Floats, last: int) -> Floats:
    last = min(last, weights.shape[1])
    return np.column_stack([weights[:, : last - 1], weights[:, last - 1 :].sum(axis=1)])


def _within_seasons(expected: Expected, rng: np.random.Generator) -> list[Check]:
    counts, seasons = expected.patrols.by_season(), expected.patrols.seasons
    seen = np.array([counts.new_females, counts.females - counts.new_females])
    females = seen / np.maximum(expected.draws("fitted_seen"), 1e-12)
    laying = np.einsum("dgt,dgn->dtn", females, expected.draws("fitted_clutches"))
    detection = expected.draws("fitted_detection")[..., None]
    laid = np.arange(1, laying.shape[2] + 1)
    by_seen = [(laying * scipy.stats.binom.pmf(k, laid, detection)).sum(axis=(1, 2)) for k in laid]
    by_gap = [
        (laying * np.maximum(laid - k, 0) * detection**2 * (1 - detection) ** (k - 1)).sum(
            axis=(1, 2)
        )
        for k in laid
    ]
    return [
        _shared_out(
            seasons.seen.rename("Clutches seen in a season"),
            _pooled_from(np.transpose(by_seen), seasons.seen.max()),
            rng,
            "the clutches seen for each female, so clutch frequency is less sure than it looks.",
        ),
        _shared_out(
            expected.patrols.clutches.gaps.clutches.rename("Gap between sightings (intervals)"),
            _pooled_from(np.transpose(by_gap), _LONGEST_GAP),
            rng,
            "the gaps between clutches. Some females may be harder to see, or lay elsewhere too.",
        ),
    ]


def _between_seasons(expected: Expected, rng: np.random.Generator) -> list[Check]:
    seasons, years = expected.patrols.seasons, expected.patrols.years
    back = expected.nests_unseen_since * expected.draws("fitted_seen")[:, 1, None]
    kinds = [(counts, stays * back * known) for counts, stays, known in expected.releases()]
    returns = sum(counts[:, None] * chances for counts, chances in kinds)
    by_wait = np.transpose([np.trace(returns, k, 1, 2) for k in range(1, len(years))])
    ever = [(counts.astype(int), chances.sum(axis=2)) for counts, chances in kinds]
    observed = seasons.groupby("season").years_away.count().reindex(years, fill_value=0)
    return [
        _shared_out(
            seasons.years_away.dropna().rename("Years until seen again"),
            _pooled_from(by_wait, _LONGEST_ABSENCE),
            rng,
            "the years between returns. Females may differ in how often they nest here.",
        ),
        _compared(
            observed.rename_axis("Season (its females that were ever seen again)"),
            np.sum([counts * chance for counts, chance in ever], axis=0),
            np.sum([rng.binomial(counts, chance) for counts, chance in ever], axis=0, dtype=float),
            "how many of each season's females came back. Survival may have changed with time.",
        ),
    ]
