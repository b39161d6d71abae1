"""The Bayesian fit of a mark-recapture model, and its predictive check."""

from dataclasses import replace

import numpy as np

from turtle_demography.arrays import Floats
from turtle_demography.inference import Fit, Sampler, load_model, tail_probability
from turtle_demography.mark_recapture.bootstrap import deviance
from turtle_demography.mark_recapture.design import Design, real_parameters
from turtle_demography.mark_recapture.histories import Histories
from turtle_demography.mark_recapture.simulation import simulate_like
from turtle_demography.mark_recapture.stan_data import barker_data


def sample_barker(histories: Histories, design: Design, sampler: Sampler) -> Fit:
    """Sample with a uniform prior on each rate. `rate` holds them in `rate_names` order.

    Survival is also given alone, as `survival`.
    """
    model = load_model("barker", barker_data(histories, design, use_priors=True), sampler.engine)
    fit = model.sample(sampler, inits={"theta": np.zeros(design.size)}, adapt_delta=0.9)
    where = np.array(list(real_parameters([design.model], histories).values()))
    chosen = replace(design, terms=design.terms[:, *where.T], fixed=design.fixed[*where.T])
    rates = chosen.rates(fit.draws["theta"])
    draws = {"theta": fit.draws["theta"], "rate": rates, "survival": rates[..., where[:, 0] == 0]}
    return replace(fit, draws={name: values for name, values in draws.items() if values.size})


def rate_names(histories: Histories, design: Design) -> list[str]:
    return list(real_parameters([design.model], histories))


def predictive_check(
    histories: Histories, design: Design, fit: Fit, rng: np.random.Generator, studies: int = 200
) -> tuple[Floats, float]:
    """`Histories.summary` for studies simulated from the posterior, and a predictive P value.

    The discrepancy is the deviance over whole histories, at each draw's own rates.
    """

    def discrepancy(study: Histories, theta: Floats) -> float:
        model = load_model("barker", barker_data(study, design), fit.engine)
        return deviance(study, model.log_density({"theta": theta})[0], design.size)[0]

    chosen = fit["theta"][:: max(1, len(fit["theta"]) // studies)][:studies]
    copies = [simulate_like(histories, design.rates(theta), rng) for theta in chosen]
    p_value = tail_probability(
        [discrepancy(histories, theta) for theta in chosen], list(map(discrepancy, copies, chosen))
    )
    return np.array([copy.summary() for copy in copies], float), p_value
