"""The posterior of a growth model: how it is sampled, and what is estimated and checked by it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from turtle_demography.arrays import Floats, Integers
from turtle_demography.growth.fitting import NOT_IDENTIFIED, starting_points
from turtle_demography.growth.models import GrowthModel
from turtle_demography.growth.stan_inputs import TUNED, coefficients_of, plain_data, plain_point
from turtle_demography.inference import (
    Fit,
    MaximumLikelihood,
    Sampler,
    load_model,
    maximise_likelihood,
    plain_is_chosen,
    psis_loo,
)

# Each point takes three numbers a draw, so a large sample is checked on some of its points.
MOST_CHECKED = 1000

# A posterior that keeps more of its prior's SD than this mostly repeats the prior.
_MOST_PRIOR_KEPT = 0.7
_CURVE_AGES = 40

# The indeterminate posterior has two thin, curved ridges. A smaller K0 goes with a quicker rate
# and a greater speed; a softer bend or a richer habitat goes with an earlier transition.
_LEADING = ["asymptote", "softness"]
_FOLLOWING = ["rate", "speed", "transition"]
# With more points, a plain curve's posterior is so narrow that the sampler is slow to adapt to it.
_MANY_POINTS = 1000


def sample_growth(model: GrowthModel, sampler: Sampler) -> Fit:
    """Sample the parameters, in the data's units, under `model.priors`.

    `fitted_curve` is the reference habitat's length at each `fitted_curve_age`. The setting
    `habitats` gives each habitat's element of `quality`, or 0 where its quality is one.
    """
    # A rate has a long tail, which takes more draws to cover.
    fit = draw_coefficients(model, sampler.longer(2))
    coefficients, rows = fit.draws["coefficient"], checked_rows(model)
    draws = _named(model, coefficients)
    # A habitat that is richer than the reference needs more of its curve.
    pace = np.append(1, np.median(draws["quality"], axis=(0, 1)) if "quality" in draws else [])
    reach = (model.points["age"] * np.maximum(pace, 1)[model.groups[0]]).max()
    ages = 1.5 * reach * np.linspace(0, 1, _CURVE_AGES) ** 2
    curves = model.mean_lengths(coefficients, ages)
    mean, sd = model.predicted(coefficients, rows)
    residuals = (model.points["length"].to_numpy()[rows] - mean) / sd
    draws |= {
        "coefficient": coefficients,
        "fitted_length": mean,
        "fitted_sd": sd,
        "log_lik": -0.5 * (residuals**2 + np.log(2 * np.pi)) - np.log(sd),
        "fitted_curve": curves,
        "fitted_curve_age": np.broadcast_to(ages, curves.shape),
    }
    habitats = dict(zip(model.points.get("habitat", ()), model.groups[0].tolist(), strict=False))
    return replace(fit, draws=draws, settings={**fit.settings, "habitats": habitats})


def checked_rows(model: GrowthModel) -> Integers:
    """The points that have pointwise output: all of them, or an even spread over the ages."""
    by_age = np.lexsort((model.points["age"], model.groups[0]))
    places = np.linspace(0, by_age.size - 1, min(by_age.size, MOST_CHECKED))
    return np.sort(by_age[places.round().astype(int)])


def with_other_priors(model: GrowthModel, fit: Fit, times: float) -> Fit:
    """The parameters under priors so many times as wide, by importance resampling.

    Beyond the square root of two, the weights could have infinite variance.
    """
    coefficients = fit["coefficient"]
    distance = (
        (coefficients - model.priors["mean"].to_numpy()) / model.priors["sd"].to_numpy()
    ) ** 2
    weights = softmax(0.5 * (1 - times**-2) * distance.sum(axis=1))
    chosen = np.searchsorted(weights.cumsum(), (np.arange(weights.size) + 0.5) / weights.size)
    resampled = coefficients[chosen].reshape(fit.draws["coefficient"].shape)
    return replace(fit, draws=_named(model, resampled))


def _named(model: GrowthModel, coefficients: Floats) -> dict[str, Floats]:
    values = model.values(coefficients)
    qualities = [values.pop(name) for name in list(values) if name.startswith("quality")]
    return values | ({"quality": np.stack(qualities, axis=-1)} if qualities else {})


def prior_curves(model: GrowthModel, ages: Floats, rng: np.random.Generator) -> Floats:
    """The reference habitat's curve under each of 400 draws from the priors."""
    draws = rng.normal(model.priors["mean"], model.priors["sd"], (400, len(model.priors)))
    return model.mean_lengths(draws, ages)


def posterior_estimates(model: GrowthModel, fit: Fit) -> pd.DataFrame:
    """Posterior summaries. One that mostly repeats its prior gets a `flag` and no number."""
    names = dict.fromkeys(name.partition("[")[0] for name in model.priors.index)
    table = fit.summary(*names).set_axis(model.priors.index).iloc[:, :5]
    kept = fit["coefficient"].std(axis=0) / model.priors["sd"]
    table.loc[kept > _MOST_PRIOR_KEPT] = np.nan
    flag = np.where(kept > _MOST_PRIOR_KEPT, NOT_IDENTIFIED, "")
    return table.assign(prior_sd_kept=kept, flag=flag).rename_axis("quantity")


def compare_by_loo(posteriors: dict[str, Fit]) -> pd.DataFrame:
    table = pd.DataFrame({name: psis_loo(fit.to_arviz()) for name, fit in posteriors.items()})
    return table.T.rename_axis("model")


def ages_at_lengths(
    model: GrowthModel, fit: Fit, lengths: Sequence[float] | None
) -> pd.DataFrame | None:
    """When the mean curve reaches each length. Ten times the oldest age counts as never."""
    if not lengths:
        return None
    rows = {}
    for index, habitat in enumerate(model.groups[1]):
        ages = model.curve(fit["coefficient"][::4], index).ages(lengths, 10 * model.scales[0])
        for length, draws in zip(lengths, ages.T, strict=True):
            ends = np.quantile(draws, [0.5, 0.025, 0.975], method="inverted_cdf")
            rows[habitat, length] = [*ends, np.isinf(draws).mean()]
    table = pd.DataFrame(rows, ["estimate", "lower", "upper", "never_reached"]).T
    return table.rename_axis(["habitat", "length"])


def standardised_residuals(model: GrowthModel, fit: Fit) -> Floats:
    """Draws of each checked point's residual over its SD, which should be standard normal."""
    lengths = model.points["length"].to_numpy()[checked_rows(model)]
    return np.asarray((lengths - fit["fitted_length"]) / fit["fitted_sd"])


def residual_run_check(model: GrowthModel, fit: Fit, rng: np.random.Generator) -> float:
    """The predictive P value for the likeness of residuals at neighbouring ages."""
    rows = checked_rows(model)
    # Points of one age are shuffled, since a file is often sorted by length.
    ties = np.random.default_rng(0).random(rows.size)
    order = np.lexsort((ties, model.points["age"].iloc[rows], model.groups[0][rows]))
    observed = standardised_residuals(model, fit)[:, order]
    likeness = [
        np.mean(r[:, 1:] * r[:, :-1], axis=1) for r in (observed, rng.normal(size=observed.shape))
    ]
    return float(np.mean(likeness[1] >= likeness[0]))


def draw_coefficients(model: GrowthModel, sampler: Sampler) -> Fit:
    """Draws of `coefficient`, from chains that start at the posterior's mode."""
    data = model.stan_data(use_priors=True)
    starts = [data["prior_mean"], *starting_points(model, np.random.default_rng(sampler.seed), 6)]
    mode = maximise_likelihood(load_model(TUNED, data, sampler.engine), starts)
    if plain_is_chosen() or not (model.indeterminate or len(model.points) > _MANY_POINTS):
        return _sample_plain(model, mode, sampler)
    basis = np.linalg.cholesky(mode.covariance + 1e-9 * np.eye(data["P"]))
    rounded = data | {"shift": mode.estimate, "basis": basis}
    if model.indeterminate:
        fit = _sample_along_ridges(model, rounded, sampler)
    else:
        fit = _sample_tuned(rounded, sampler, 0.85)
    return replace(fit, draws={"coefficient": fit.draws["coefficient"]})


def _sample_along_ridges(model: GrowthModel, data: dict[str, Any], sampler: Sampler) -> Fit:
    short = replace(sampler, chains=1, warmup=150, draws=600, most_draws=None)
    pilot = _sample_tuned(data, short, 0.9)
    fit = _sample_tuned(data | straightened(model, pilot["coefficient"]), sampler, 0.99)
    if sampler.most_draws and (divergences := fit.diagnostics.divergences):
        # All those draws map the ridges better than the pilot did.
        fit = _sample_tuned(data | straightened(model, fit["coefficient"]), sampler, 0.998)
        causes = [f"{divergences} divergent transitions", *fit.settings.get("repeated_because", ())]
        fit = replace(fit, settings={**fit.settings, "repeated_because": causes})
    return fit


def straightened(model: GrowthModel, draws: Floats) -> dict[str, Floats]:
    """The tuned program's `shift`, `basis`, `bend` and `lean`, which round out some draws."""
    names = model.priors.index
    leading = np.flatnonzero(names.isin(_LEADING) | names.str.startswith("quality"))[:4]
    following = np.flatnonzero(names.isin(_FOLLOWING))
    z = (draws - draws.mean(axis=0)) / (draws.std(axis=0, ddof=1) + 1e-9)
    hinges = np.sqrt(2 + np.hstack([z - 2, z + 2]) ** 2)
    used = np.append(leading, leading + names.size)
    design = np.column_stack([hinges[:, used], z[:, leading], np.ones(len(draws))])
    slopes = np.linalg.lstsq(design, draws[:, following])[0]
    bend = np.zeros((names.size, 2 * names.size))
    bend[np.ix_(following, used)] = slopes[: used.size].T
    straight = draws - hinges @ bend.T
    # With the leading coefficients first, each has an element of theta that can lean with it.
    order = np.append(leading[::-1], np.setdiff1d(range(names.size), leading))
    basis, lean = np.zeros((names.size, names.size)), np.zeros(names.size)
    basis[order] = np.linalg.cholesky(np.cov(straight[:, order].T) + 1e-9 * np.eye(names.size))
    shift = straight.mean(axis=0)
    skew = (np.linalg.solve(basis, (straight - shift).T) ** 3).mean(axis=1)
    lean[: leading.size] = np.clip(skew[: leading.size] / 1.5, -0.6, 0.6)
    return {"shift": shift, "basis": basis, "bend": bend, "lean": lean}


def _sample_tuned(data: dict[str, Any], sampler: Sampler, adapt_delta: float) -> Fit:
    return load_model(TUNED, data, sampler.engine).sample(
        sampler, inits={"theta": np.zeros(data["P"])}, adapt_delta=adapt_delta
    )


def _sample_plain(model: GrowthModel, mode: MaximumLikelihood, sampler: Sampler) -> Fit:
    fit = load_model(model.name, plain_data(model), sampler.engine).sample(
        sampler,
        inits=plain_point(model, mode.estimate),
        adapt_delta=0.98 if model.indeterminate else 0.95,
        metric="dense_e",
    )
    shape = fit.draws["rate"].shape
    named = model.priors.index[~model.priors.index.str.startswith("quality")]
    scaled = coefficients_of(model, {name: fit.draws[name].reshape(shape) for name in named})
    effects = fit.draws.get("habitat_effect", np.empty((*shape, 0)))
    return replace(fit, draws={"coefficient": np.concatenate([scaled, effects], axis=-1)})
