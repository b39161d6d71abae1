"""What is said with each recommended estimate: what it is, what it assumes, and its limits."""

import numpy as np

from turtle_demography.inference import Fit
from turtle_demography.inference.answer import LOWER_BOUND, NOT_IDENTIFIED, UPPER_BOUND
from turtle_demography.labels import listed
from turtle_demography.mark_recapture.through_time import Periods
from turtle_demography.nesting.model import LONGEST_WAIT, Parts
from turtle_demography.nesting.patrols import Patrols

WHY = {
    "survival": "Gaps within a season show how often a female is missed, so a skipped season, a "
    "missed one and death can be told apart. Each year has its own survival, and this is their "
    "mean.",
    "survival_recent": "It is the mean of the last five years that the log can inform.",
    "remigration_interval": "It is the mean among females that live to return, seen or not.",
    "clutch_frequency": "It counts missed clutches, and females that were never seen.",
    "tag_loss": "It allows for females that lost every tag, and so were not known again. A tag's "
    "first year has a chance of its own, which is new_tag_loss among the estimates.",
}
ASSUMES = {
    "survival": (
        "Returns cannot date a death closely, so one bad year is spread over its neighbours.",
        "Females are equally easy to see.",
    ),
    "clutch_frequency": ("A female lays on a watched night as readily as on any other.",),
    "tag_loss": ("After its first year, a tag is lost at a steady rate.",),
}
IF_NONE_LIVE = "Females may get a new name each season: check the columns that were read as tags."
IF_NONE_DIE = (
    "One name may stand for several females, or the log may hold only those that came back."
)
# A number that is more than this many times what was seen is mostly the model's.
MANY_TIMES = 4
_OF_RETURNS = ("survival", "remigration", "nesting_chance", "transience", "chance_survival")
_BOUNDS = {"clutch_frequency": LOWER_BOUND, "remigration_interval": UPPER_BOUND}
_MAY_BE_MORE = (
    "Clutch frequency is higher than this if females lay elsewhere before or after their stay "
    "here, or if some are much harder to see than others."
)
_MORE_VISITORS = 0.05  # among new females than among known ones
_MUCH_OUTSIDE = 0.1  # of all clutches
_SELDOM_BACK = 0.15  # a chance of nesting, near the least that the Stan program allows


def label(quantity: str, periods: Periods, flag: str) -> str:
    name = {
        "survival": f"apparent annual survival in {periods.in_words(periods.whole)}",
        "survival_recent": f"recent survival in {periods.in_words(periods.recent)}",
        "remigration_interval": "the remigration interval (years)",
        "clutch_frequency": "clutch frequency",
        "tag_loss": "the annual chance of losing a flipper tag after its first year",
    }[quantity]
    bounds = {LOWER_BOUND: "A lower bound on ", UPPER_BOUND: "An upper bound on "}
    return bounds[flag] + name if flag in bounds else name[0].upper() + name[1:]


def limit(quantity: str, patrols: Patrols) -> tuple[str, str]:
    """The flag of an estimate that these patrols cannot give, and why; both empty if they can."""
    if patrols.lacking_sites and quantity.startswith(_OF_RETURNS):
        return NOT_IDENTIFIED, (
            f"Some sites were not visited in {listed(patrols.lacking_sites)}, and females keep to "
            "their own, so those that were out of reach pass for dead or resting. Set by to the "
            "column of sites, and each will have its own calendar."
        )
    if quantity in _BOUNDS and patrols.why_only_bounds:
        return _BOUNDS[quantity], (
            f"{patrols.why_only_bounds} So clutch frequency and the numbers of females "
            "are minima, and the remigration interval is a maximum, since a female that was missed "
            "seems to skip a season."
        )
    return "", ""


def mostly_prior(quantity: str) -> str:
    return (
        f"The estimate of {quantity} is mostly its prior: the log has too few repeated sightings "
        "to narrow it much, or the prior has been made narrower than the data."
    )


def far_beyond(quantity: str, estimate: float, patrols: Patrols) -> str:
    """A sentence, if clutch frequency is many times the clutches that were seen."""
    seen = patrols.seasons.seen[~patrols.seasons.season.isin(patrols.first_sightings_only)].mean()
    if quantity != "clutch_frequency" or estimate <= MANY_TIMES * seen:
        return ""
    return (
        f"Clutch frequency is {estimate / seen:.0f} times the {seen:.1f} clutches that "
        "were seen for each female, so it rests on the model more than on the log. Check that "
        "every sighting is in the file, and that internesting_days is right."
    )


def cautions(quantity: str, patrols: Patrols, parts: Parts, fit: Fit, flag: str) -> list[str]:
    """What no patrol log can test, and what this one leaves open."""
    if quantity == "clutch_frequency":
        return [_of_short_seasons(patrols), "" if flag else _MAY_BE_MORE, _of_single_sightings(fit)]
    if not quantity.startswith("survival"):
        return []
    found = ["A female that moves to another beach for good counts as dead."]
    if not parts.tag_loss:
        found.append("So does one that loses all her tags.")
    elif not parts.lost_together:
        found.append("If tags tend to be lost together, survival is higher.")
    found.append(
        "On simulated beaches this model's survival runs about one part in a hundred too high, "
        "since it must allow for transients and long absences even where there are none."
    )
    if np.median(fit["nesting_chance"][:, -1]) < _SELDOM_BACK:
        found.append(
            f"Females seldom come back after {LONGEST_WAIT} years away, and such females can "
            "hardly be told from dead ones. If many are only resting, survival is higher."
        )
    return found


def _of_short_seasons(patrols: Patrols) -> str:
    outside = np.average(patrols.coverage.outside, weights=patrols.by_season().females)
    if outside < _MUCH_OUTSIDE:
        return ""
    return (
        f"About {outside:.0%} of clutches are taken to fall before or after their season's "
        "patrols. That assumes the timing of the fuller seasons, and the interval of clutch "
        "frequency does not allow for a difference."
    )


def _of_single_sightings(fit: Fit) -> str:
    chances = fit["fitted_clutches"]
    new, known = chances[:, :, 0].T
    if np.median(new - known) < _MORE_VISITORS or np.quantile(new - known, 0.025) < 0:
        return ""
    of_known = chances[:, 1].mean(axis=0) @ np.arange(1, chances.shape[2] + 1)
    return (
        f"More new females than known ones seem to lay only once ({new.mean():.0%} against "
        f"{known.mean():.0%}). They may be visitors, or tags that were misread, which would also "
        f"inflate the numbers of females. Known females lay {of_known:.1f} clutches."
    )
