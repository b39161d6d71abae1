"""Maximum likelihood for one mark-recapture model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.special import expit, logit, ndtri

from turtle_demography.arrays import Floats
from turtle_demography.errors import InputError, warn
from turtle_demography.inference import (
    MaximumLikelihood,
    StanError,
    load_model,
    maximise_likelihood,
)
from turtle_demography.mark_recapture.design import Design, build_design, real_parameters
from turtle_demography.mark_recapture.histories import Histories
from turtle_demography.mark_recapture.notation import Model, parse_model
from turtle_demography.mark_recapture.stan_data import barker_data

AT_BOUND, NOT_IDENTIFIED, FIXED = "at a bound", "not identified", "fixed"
_NEAR_BOUND = 1e-4


@dataclass(frozen=True, eq=False)
class BarkerFit:
    """A fitted model. The columns of `confounded` span what its histories cannot tell apart."""

    histories: Histories
    design: Design
    maximum: MaximumLikelihood
    confounded: Floats

    @property
    def neg2_log_lik(self) -> float:
        return -2 * self.maximum.log_likelihood

    @property
    def estimable(self) -> int:
        """The parameters that can be told apart. One that lies at a bound still counts."""
        return int(self.design.size - self.confounded.shape[1])

    def estimates(
        self, c_hat: float = 1.0, rates: Mapping[str, tuple[int, ...]] | None = None
    ) -> pd.DataFrame:
        """Each rate with its SE, a 95% interval from the logit scale, and a `flag` if it has none.

        Errors are inflated by the square root of `c_hat`.
        """
        rates = rates or real_parameters([self.design.model], self.histories)
        where = tuple(np.array(list(rates.values())).T)
        value = self.design.rates(self.maximum.estimate)[where]
        # The logit of a rate is a sum of coefficients, so this is its gradient.
        gradient = np.eye(self.design.size + 1)[self.design.terms[:, *where]].sum(axis=0)[:, :-1]
        se = self.maximum.standard_errors(gradient) * np.sqrt(c_hat) * value * (1 - value)
        flag = np.select(
            [
                ~np.isnan(self.design.fixed[where]),
                np.linalg.norm(gradient @ self.confounded, axis=1) > 1e-4,
                np.minimum(value, 1 - value) < _NEAR_BOUND,
                np.isnan(se),
            ],
            [FIXED, NOT_IDENTIFIED, AT_BOUND, NOT_IDENTIFIED],
            "",
        )
        table = pd.DataFrame({"estimate": value, "se": np.where(flag == "", se, np.nan)}, [*rates])
        table.loc[flag == AT_BOUND, "estimate"] = value[flag == AT_BOUND].round()
        return with_logit_interval(table).assign(flag=flag).rename_axis("quantity")


def with_logit_interval(table: pd.DataFrame) -> pd.DataFrame:
    value = table["estimate"].where(table["estimate"].between(0, 1, inclusive="neither"))
    margin = ndtri(0.975) * table["se"] / (value * (1 - value))
    return table.assign(lower=expit(logit(value) - margin), upper=expit(logit(value) + margin))


def fit_barker(
    histories: Histories,
    model: Model | str,
    *,
    starts: int = 4,
    seed: int = 1,
    engine: str = "auto",
) -> BarkerFit:
    """Maximise the likelihood from several starts."""
    if isinstance(model, str):
        model = parse_model(model, histories.live_only)
    design = build_design(model, histories)
    if (histories.live.sum(axis=1) + histories.between.sum(axis=1)).max() < 2:
        raise InputError("No animal was encountered after its release, so survival is unknown.")
    rng = np.random.default_rng(seed)
    points = [np.zeros(design.size), *rng.normal(0, 1, (starts - 1, design.size))]
    try:
        maximum = maximise_likelihood(
            load_model("barker", barker_data(histories, design), engine), points
        )
    except StanError as error:
        if all(structure.fixed is None for structure in model.structures.values()):
            raise
        raise InputError(
            f"Under the model '{model}' some histories are impossible, such as a resighting with "
            "R and R' fixed at 0, or a missed capture with p fixed at 1. Free the parameter."
        ) from error
    if starts > 1 and maximum.starts_agreeing == 1:
        warn(f"Only one of {starts} starts reached the best fit of '{model}'. Try more starts.")
    return BarkerFit(histories, design, maximum, confounded_directions(histories, design, engine))


def confounded_directions(histories: Histories, design: Design, engine: str = "auto") -> Floats:
    """The changes of coefficients that leave the probability of every history as it is.

    They are found at an arbitrary interior point. At the maximum itself, a parameter at a bound
    would look the same as a confounded one.
    """
    model = load_model("barker", barker_data(histories, design, probe=True), engine)
    rng = np.random.default_rng(0)
    point = rng.uniform(-0.5, 1.5, design.size)
    weights = rng.normal(size=(design.size + 5, histories.frequency.size))
    scores = [model.log_density({"theta": np.concatenate([point, w])})[1] for w in weights]
    return np.asarray(linalg.null_space(np.array(scores)[:, : design.size], rcond=1e-10))
