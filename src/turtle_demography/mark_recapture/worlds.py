"""Mark-recapture's default, and the textbook CJS, on animals followed one by one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from turtle_demography import mark_recapture
from turtle_demography.errors import InputError
from turtle_demography.inference import Answer, Sampler
from turtle_demography.mark_recapture import Histories

METHOD = "mark_recapture"
TRUTH = {"survival": 0.85}
UNSEEN = {"5% lose their tags each year", "reports come only from near the study"}


@dataclass(frozen=True)
class World:
    """Chances are annual. `capture_sd` is the spread among animals on the logit scale.

    An animal that is here goes away with chance `leaves`, and one that is away `returns`.
    With `cycle`, it is instead here again after one of those numbers of years. Only with a
    `resighting` or `recovery` chance are there reports.
    """

    marked_each_year: int = 100
    years: int = 10
    capture: float = 0.4
    capture_sd: float = 0.0
    transients: float = 0.0
    leaves: float = 0.0
    returns: float = 0.0
    cycle: tuple[int, ...] = ()
    tag_loss: float = 0.0
    resighting: float = 0.0
    recovery: float = 0.0
    reports_are_local: bool = False


def study(world: World, rng: np.random.Generator) -> Histories:
    marked_in = np.repeat(np.arange(world.years), world.marked_each_year)

    def happens(chance: float | np.ndarray) -> np.ndarray:
        return rng.random(marked_in.size) < chance

    # The easily caught are the likelier to be marked, which shifts their normal spread upwards.
    odds = world.capture / (1 - world.capture) * rng.lognormal(0, world.capture_sd, 10_000)
    catchability = rng.choice(
        chances := odds / (1 + odds), marked_in.size, p=chances / sum(chances)
    )
    passing_through = happens(world.transients)
    tagged, here = np.zeros((2, marked_in.size), dtype=bool)
    due, digits = marked_in.copy(), []
    for year in range(world.years):
        is_new = marked_in == year
        caught = is_new | (tagged & here & happens(catchability))
        tagged, here = (tagged | is_new) & ~happens(world.tag_loss), here | is_new
        here = np.where(here, ~happens(world.leaves), happens(world.returns)) & ~passing_through
        if world.cycle:
            due += (due == year) * rng.choice(world.cycle, due.size)
            here = due == year + 1
        reportable = tagged & (here | (not world.reports_are_local))
        lives = happens(TRUTH["survival"])
        found = reportable & ~lives & happens(world.recovery)
        seen = reportable & happens(np.where(lives, world.resighting, world.resighting / 2))
        tagged &= lives
        digits += [caught.astype(int), np.where(found, 1, 2 * seen)]

    has_reports = world.resighting + world.recovery > 0
    strings = ["".join(map(str, row)) for row in np.transpose(digits[:: 1 if has_reports else 2])]
    kind = "live_dead" if has_reports else "live"
    return mark_recapture.parse_histories(strings, np.ones(len(strings)), kind)


_reported = partial(World, resighting=0.15, recovery=0.1)
_WORLDS = {
    "clean": World(),
    "clean, 25 marked a year": World(marked_each_year=25),
    "30% are transients": World(transients=0.3),
    "animals skip years": World(capture=0.7, leaves=0.85, returns=0.45),
    "animals return after 2 to 4 years": World(capture=0.7, cycle=(2, 2, 3, 3, 4)),
    "unequal catchability": World(capture_sd=0.8),
    "5% lose their tags each year": World(tag_loss=0.05),
    "15% leave each year, with reports from everywhere": _reported(leaves=0.15),
    "animals skip years, with reports": _reported(capture=0.7, leaves=0.85, returns=0.45),
    "reports come only from near the study": _reported(leaves=0.15, reports_are_local=True),
}
WORLDS: dict[str, Callable[[np.random.Generator], Histories]] = {
    name: partial(study, world) for name, world in _WORLDS.items()
}


def default(histories: Histories, sampler: Sampler) -> Answer:
    analysis = mark_recapture.analyse(histories, engine=sampler.engine)
    if answer := mark_recapture.recommend(analysis, partial(analysis.sample_best, sampler)):
        return answer
    raise InputError("The models fix survival.")


def textbook_cjs(histories: Histories, sampler: Sampler) -> Answer:
    """Constant survival, with a chance of capture for each year, on the captures alone."""
    fit = mark_recapture.fit_barker(histories.captures_only(), "Phi(.) p(t)", engine=sampler.engine)
    row = fit.estimates().loc["Phi"]
    return Answer("survival", "Phi(.) p(t)", row.estimate, row.se, row.lower, row.upper, "")


ESTIMATORS = {"default": default, "textbook CJS": textbook_cjs}
