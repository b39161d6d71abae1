"""The estimates of a patrol log, beside the naive ones that are usually reported."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from turtle_demography import mark_recapture
from turtle_demography.displays import Displayed, counted
from turtle_demography.errors import InputError, warn
from turtle_demography.inference import Answer, Fit, Sampler, StanError, one_or_each, summarise
from turtle_demography.inference.model import ProgramError
from turtle_demography.nesting.checks import Check, check_predictions
from turtle_demography.nesting.model import LONGEST_WAIT, Parts, informed_parts, sample_nesting
from turtle_demography.nesting.patrols import Patrols
from turtle_demography.nesting.seasons import numbers_by_season

_LABELS = {
    "survival": "Apparent annual survival",
    "remigration_interval": "The remigration interval (years)",
    "clutch_frequency": "Clutch frequency",
    "tag_loss": "The annual chance of losing a flipper tag",
}
_WHY = {
    "survival": "Gaps within a season show how often a female is missed, so a skipped season, a "
    "missed one and death can be told apart.",
    "remigration_interval": "It is the mean among females that live to return, seen or not.",
    "clutch_frequency": "It counts missed clutches, and females that were never seen.",
    "tag_loss": "It allows for females that lost every tag, and so were not known again.",
}
_ASSUMES = {
    "survival": ("Survival is the same in all years.", "Females are equally easy to see."),
    "clutch_frequency": ("Patrols cover the whole season.",),
    "tag_loss": ("Old tags are lost as often as new ones.",),
}
_CAUTIONS = {
    "survival": "A female that moves to another beach for good counts as dead.",
    "clutch_frequency": "Clutches laid before or after a female's stay here are not counted.",
}
_TAGS_UNCOUNTED = " So does one that loses all her tags."
_LOST_AT_ONCE = " If tags tend to be lost together, survival is higher."
_NOTABLY_TOGETHER = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class NestingFit(Displayed):
    """A posterior, with the log that it was fitted to and the parts that were switched on."""

    patrols: Patrols
    parts: Parts
    fit: Fit

    def answer(self, quantity: str = "survival") -> Answer | None:
        """One of the four results, or None if the log cannot inform it."""
        if quantity not in self._informed():
            return None
        row = self.fit.summary(quantity).iloc[0]
        caution = _CAUTIONS.get(quantity, "")
        if quantity == "survival" and not self.parts.lost_together:
            caution += _LOST_AT_ONCE if self.parts.tag_loss else _TAGS_UNCOUNTED
        return Answer(
            quantity,
            _LABELS[quantity],
            row.estimate,
            row.se,
            row.lower,
            row.upper,
            _WHY[quantity],
            _ASSUMES.get(quantity, ()),
            caution,
            ("nesting", quantity),
        ).flagged(self.fit.flag)

    def estimates(self) -> pd.DataFrame:
        draws = {name: self.fit.draws[name] for name in self._informed()}
        if self.parts.survival:
            waits = [*range(1, LONGEST_WAIT), f"{LONGEST_WAIT}_or_more"]
            chances = np.moveaxis(self.fit.draws["nesting_chance"], 2, 0)
            draws |= {f"nesting_chance_after_{k}": c for k, c in zip(waits, chances, strict=True)}
        return self.fit.flagged(summarise(draws))

    def numbers(self, rng: np.random.Generator | None = None) -> pd.DataFrame:
        """Nesting females, detection and the share of recruits by season, with 95% intervals.

        The Stan program draws them, so `rng` has no effect.
        """
        return numbers_by_season(self.patrols, self.parts, self.fit)

    def checks(self, rng: np.random.Generator) -> list[Check]:
        return check_predictions(self.patrols, self.parts, self.fit, rng)

    def beside_naive(self, engine: str = "auto") -> pd.DataFrame:
        """Each result, beside what the sightings give when they are taken at face value."""
        seasons = self.patrols.seasons
        back = seasons.dropna(subset="years_away")
        lost = (back.tags - back.kept).sum() / max((back.tags * back.years_away).sum(), 1)
        naive = pd.DataFrame(
            [
                ("survival", np.nan, "Cormack-Jolly-Seber, constant rates"),
                ("remigration_interval", back.years_away.mean(), "Mean years between seasons seen"),
                ("clutch_frequency", seasons.seen.mean(), "Mean clutches seen (OCF)"),
                ("clutch_frequency", seasons.span.mean(), "The same, with gaps filled in (ECF)"),
                ("tag_loss", lost, "Tags missing on return, per tag and year"),
            ],
            columns=["quantity", "naive", "naive_method"],
        ).set_index("quantity")
        if self.parts.survival:
            try:
                naive.loc["survival", "naive"] = cjs_survival(self.patrols, engine).estimate
            except (InputError, StanError) as error:  # a comparison must not cost the answer
                if isinstance(error, ProgramError):
                    raise
        return self.estimates()[["estimate", "lower", "upper"]].join(naive, how="inner")

    def _informed(self) -> list[str]:
        parts = self.parts
        switches = {
            "survival": parts.survival,
            "remigration_interval": parts.survival,
            "clutch_frequency": parts.clutches,
            "tag_loss": parts.tag_loss,
            "interval": parts.clutches,
            "transience": parts.transients,
            "lost_together": parts.lost_together,
        }
        return [name for name, is_on in switches.items() if is_on]

    def _what_it_is(self) -> str:
        females, years = self.patrols.seasons.animal.nunique(), self.patrols.years
        return (
            f"The model of nesting females, fitted to {counted(females, 'female')} over "
            f"{counted(len(years), 'season')}."
        )

    def _main_table(self) -> pd.DataFrame:
        return self.estimates()


def fit_nesting(patrols: Patrols, sampler: Sampler, transients: bool = True) -> NestingFit:
    parts = informed_parts(patrols, transients)
    fit = sample_nesting(patrols, parts, sampler)
    together = fit["lost_together"]
    if parts.lost_together and np.quantile(together, 0.025) > _NOTABLY_TOGETHER:
        warn(
            f"Tags tend to be lost together: {together.mean():.0%} of losses take all of a "
            "female's at once. The model allows for it, but a second tag helps less than it seems."
        )
    return NestingFit(patrols, parts, fit)


def cjs_survival(patrols: Patrols, engine: str = "auto") -> pd.Series:
    """The textbook estimate, under Phi(.) p(.), from the seasons in which each female was seen."""
    seen = pd.crosstab(patrols.seasons.animal, patrols.seasons.season)
    strings = seen.astype(str).agg("".join, axis=1).value_counts()
    histories = mark_recapture.parse_histories(list(strings.index), strings.to_numpy(), "live")
    histories = histories.with_intervals(np.diff(seen.columns).tolist())
    fit = mark_recapture.fit_barker(histories, "Phi(.) p(.)", starts=1, engine=engine)
    return fit.estimates().loc["Phi"]


def shared_or_separate(fits: Mapping[str, NestingFit]) -> pd.DataFrame | None:
    """For each result that two levels have, one value for all against one for each."""
    tables = []
    for quantity in _LABELS:
        answers = [answer for each in fits.values() if (answer := each.answer(quantity))]
        if len(answers) > 1:
            estimates, errors = np.transpose([(each.estimate, each.se) for each in answers])
            tables.append(one_or_each(estimates, errors, quantity))
    return pd.concat(tables, ignore_index=True) if tables else None
