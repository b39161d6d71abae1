"""The one survival that lengths recommend, and the other models that a user may ask for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from turtle_demography.arrays import Floats, Integers
from turtle_demography.displays import Displayed
from turtle_demography.errors import InputError, warn
from turtle_demography.inference import Answer, Fit, Sampler, StanError, one_or_each, summarise
from turtle_demography.inference.answer import MOSTLY_PRIOR
from turtle_demography.inference.model import ProgramError
from turtle_demography.length_survival.growth_knowledge import KnownGrowth
from turtle_demography.length_survival.humerus import Humeri
from turtle_demography.length_survival.immigration_curve import fit_immigration_curve
from turtle_demography.length_survival.joint_model import (
    fit_length_survival,
    length_survival_check,
    modal_survival,
)
from turtle_demography.length_survival.length_classes import LengthClasses
from turtle_demography.length_survival.varied_growth import (
    MOST_CLASSES,
    fit_varied_growth,
    mortality_is_mostly_prior,
    varied_data,
)

_ONE_CURVE = "It gives all animals one growth rate, so it overstates survival if they differ."
_WHY = {
    "varied_growth": "It lets animals differ in growth rate and in asymptote, and cohorts in size, "
    "and carries the doubt about all three into the interval. One growth curve for all would take "
    "fast growers for old animals, and overstate survival.",
    "corrected": _ONE_CURVE,
    "joint": _ONE_CURVE,
    "as_printed": "It omits dt/dL, so it overstates survival.",
    "as_script": "It omits dt/dL, so it overstates survival.",
}
_ASSUMES = (
    "The growth curve is unbiased: mortality is proportional to the speed of growth.",
    "Cohorts do not grow or shrink steadily, and survival is the same at all the ages caught.",
    "Once catchable, animals stay so, and none leaves.",
)
_CAUTION = (
    "Lengths cannot tell death from leaving, from large animals avoiding the gear, or from rising "
    "recruitment."
)
_BY_AGE = (
    " If animals become catchable at a size and not at an age, and differ in growth, survival is "
    "lower: set catchable_by to size."
)
_IF_NONE_LIVE = (
    "The animals may all be far shorter than the asymptote: check that max_length is in cm, and "
    "that the gear takes large animals."
)
_IF_NONE_DIE = "Check that growth_rate is per year, and not per day or month."
_MOSTLY_PRIOR = (
    "This survival is mostly its prior: the lengths are too few, or growth is too uncertain, to "
    "narrow it much. More animals or a surer growth curve would."
)
_EQ_13 = (
    "As in the paper's Eq. 13, the errors of the asymptote and the growth rate are taken as "
    "independent, whatever their correlation."
)
# These models do not take what is known of growth as it stands, so its own caution does not apply.
_OF_GROWTH = {
    "joint": "It fits growth to the humeri, in place of the growth priors and their correlation. "
    "It takes the marks of one animal as independent, so growth looks surer than it is; the model "
    "corrected does not, if the marks name their animals.",
    "as_printed": _EQ_13,
    "as_script": _EQ_13,
}
_SCRIPTS_MOMENTUM_SD = 3
# Over all populations. The search for a mode takes about 30 kB of memory for each.
_MOST_CLASSES_TO_COMPARE = 10_000


@dataclass(frozen=True, eq=False, repr=False)
class LengthCurve(Displayed):
    """A model's posterior, with the classes and the growth that it was fitted to."""

    model: str
    classes: LengthClasses
    known: KnownGrowth
    fit: Fit
    caution: str
    is_mostly_prior: bool = False

    def mortality(self) -> Floats:
        """(chain, draw) values. Of several populations, it is the geometric mean."""
        draws = self.fit.draws["mortality"]
        by_population = draws.reshape(*draws.shape[:2], -1)
        return np.asarray(scipy.stats.gmean(by_population, axis=2))

    def answer(self) -> Answer:
        survival = np.exp(-self.mortality())
        row = summarise({"survival": survival}).iloc[0]
        is_one = len(self.classes.populations) == 1
        element = "survival[1]" if self.fit.draws["survival"].ndim > 2 else "survival"
        answer = Answer(
            "survival",
            "Apparent annual survival" + " in a typical population" * (not is_one),
            float(np.median(survival)),
            row.se,
            row.lower,
            row.upper,
            _WHY[self.model],
            _ASSUMES,
            self.caution,
            ("lengths", element) if is_one else None,
        ).checked_as_survival(_IF_NONE_LIVE, _IF_NONE_DIE)
        if self.is_mostly_prior:
            answer = answer.doubted(MOSTLY_PRIOR, _MOSTLY_PRIOR)
        return answer.flagged(self.fit.flag or self.known.flag)

    def estimates(self) -> pd.DataFrame:
        """Posterior means. Of several populations, each one's are `quantity[name]`."""
        names = ["survival", "mortality", "max_length", "growth_rate", "gain", "threshold"]
        names += [n for n in ("rate_spread", "asymptote_spread", "trend") if n in self.fit.draws]
        populations = self.classes.populations
        rows: dict[str, Floats] = {}
        for name in names:
            draws = self.fit.draws[name]
            if draws.ndim > 2 and draws.shape[2] == len(populations) > 1:
                rows |= {f"{name}[{one}]": draws[..., p] for p, one in enumerate(populations)}
            elif draws.size:
                rows[name] = draws.reshape(draws.shape[:2])
        return self.fit.flagged(summarise({"survival": np.exp(-self.mortality())} | rows))

    def predicted(self, rng: np.random.Generator) -> tuple[Integers, float] | None:
        """Predicted counts and the predictive P value, with a warning of whatever misfits."""
        if "fitted_share" not in self.fit.draws:
            return None
        predicted, p_value = length_survival_check(self.fit, self.classes, rng)
        if p_value < 0.01:
            warn("The curve does not fit the lengths. Look for a second peak, or selective gear.")
        if p_value > 0.995:
            warn(
                "The counts are smoother than random sampling would make them. If they were "
                "smoothed or edited, the intervals do not have their usual meaning."
            )
        if self.classes.total.argmax() == 0:
            warn(
                "The lengths have no rising limb, so the gain and threshold only echo their priors."
            )
        return predicted, p_value

    def _what_it_is(self) -> str:
        survival = np.median(np.exp(-self.mortality()))
        return (
            f"The '{self.model}' model, fitted to the lengths of "
            f"{self.classes.total.sum():,} animals. Its median apparent annual survival is "
            f"{survival:.3f}."
        )

    def _main_table(self) -> pd.DataFrame:
        return self.estimates()


def fit_lengths(
    classes: LengthClasses,
    known: KnownGrowth,
    sampler: Sampler,
    model: str = "varied_growth",
    *,
    humeri: Humeri | None = None,
    catchable_by: str = "age",
    age_trend: bool = False,
    asymptote_cv: float | None = None,
    truncated: bool = False,
) -> LengthCurve:
    """Fit a model by its name. `humeri` are for `joint` alone."""
    if model not in _WHY:
        raise InputError(f"model is '{model}'. Give {', '.join(_WHY)}.")
    if catchable_by not in ("age", "size"):
        raise InputError(f"catchable_by is '{catchable_by}'. Give age or size.")
    if model == "varied_growth" and not age_trend:
        by_size = catchable_by == "size"
        fit = fit_varied_growth(
            classes, known, sampler, asymptote_cv=asymptote_cv, truncated=truncated, by_size=by_size
        )
        caution = f"{_CAUTION}{_BY_AGE * (not by_size)} {known.caution}".strip()
        data = varied_data(classes.coarser(MOST_CLASSES), known, asymptote_cv, truncated, by_size)
        is_mostly_prior = mortality_is_mostly_prior(fit, classes, data)
        return LengthCurve(
            model, classes.coarser(MOST_CLASSES), known, fit, caution, is_mostly_prior
        )

    model = "corrected" if model == "varied_growth" else model  # only that has a trend
    if model == "joint" and humeri is None:
        raise InputError("The joint model needs humeri. Give marks_file and bodies_file.")
    if not model.startswith("as_"):
        fit = fit_length_survival(
            classes,
            known.means_and_sds(),
            sampler,
            humeri=humeri if model == "joint" else None,
            trend=age_trend,
            asymptote_cv=asymptote_cv,
            truncated=truncated,
            correlation=known.correlation,
        )
    elif age_trend or asymptote_cv or len(classes.populations) > 1:
        raise InputError("age_trend, asymptote_cv and populations need model corrected or joint.")
    else:
        warn("This version omits dt/dL, so it overstates survival. The default model does not.")
        limit = max(1e5, 100 * classes.total.sum())
        fit = fit_immigration_curve(
            classes,
            known.priors,
            sampler,
            model,
            size_limit=limit,
            momentum_sd=_SCRIPTS_MOMENTUM_SD,
        )
    caution = f"{_WHY[model]} {_CAUTION} {_OF_GROWTH.get(model, known.caution)}".strip()
    return LengthCurve(model, classes, known, fit, caution)


def with_one_curve(
    curve: LengthCurve, classes: LengthClasses, truncated: bool, engine: str
) -> pd.DataFrame:
    """A curve's estimates, and the survival that one growth curve for all animals would give."""
    estimates, known = curve.estimates(), curve.known
    classes = classes.coarser(_MOST_CLASSES_TO_COMPARE // len(classes.populations))
    try:
        survival = modal_survival(
            classes, known.means_and_sds(), truncated, engine, known.correlation
        )
    except ProgramError:
        raise
    except StanError:  # a comparison with no mode must not cost the user the answer
        return estimates
    estimates.loc["survival_one_curve", "estimate"] = np.exp(-scipy.stats.gmean(-np.log(survival)))
    return estimates


def shared_or_separate(curves: Mapping[str, LengthCurve]) -> pd.DataFrame:
    """One mortality for all levels against one for each."""
    # An error in a growth rate that all share moves them together, and is no difference.
    share_growth = len({each.known for each in curves.values()}) == 1
    logs = [
        np.log(each.mortality() / (each.fit.draws["growth_rate"] if share_growth else 1))
        for each in curves.values()
    ]
    return one_or_each([each.mean() for each in logs], [each.std() for each in logs], "survival")
