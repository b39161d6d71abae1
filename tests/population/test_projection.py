import numpy as np
import pandas as pd
import pytest
from scipy import stats

from turtle_demography import population as pop
from turtle_demography.population.rates import Distribution
from turtle_demography.population.reading.life_cycles import read_population
from turtle_demography.resources import DATA

LIFE = read_population(DATA / "roast2023" / "boa_vista.yaml")
FIXED = {"runs": 2, "uncertainty": False, "yearly": False}


def scalar(survival, **more):
    """One stage, whose lambda is 1.25 times its survival."""
    return pop.Population(
        stages={"all": {"survival": "s", "fecundity": 0.25}}, rates={"s": survival}, **more
    )


def test_fixed_rates_follow_a_plain_loop_over_the_matrix(rng):
    matrix = pop.build_matrix(LIFE)
    numbers = pop.analyse(matrix).stable_stages
    numbers = numbers * 8900 / numbers[LIFE.breeds].sum()
    for _ in range(100):
        numbers = matrix.entries @ numbers + 32543 * np.eye(13)[0]
    projected = pop.project(LIFE, rng, LIFE.scenarios["hatchery"], **FIXED)
    assert projected.adults[:, -1] == pytest.approx(numbers[LIFE.breeds].sum(), rel=1e-6)


def test_the_supplement_holds_the_population_where_it_says(rng):
    scenario = pop.Scenario(supplement=str(pop.supplement_to_hold(LIFE, 10_000)))
    assert pop.project(LIFE, rng, scenario, years=600, **FIXED).adults[0, -1] == pytest.approx(
        10_000
    )


def test_yearly_variation_averages_out_and_uncertainty_does_not(rng):
    spread = {"distribution": "lognormal", "sd": 0.04}
    log_sd = np.sqrt(np.log1p(0.05**2))
    varying = np.log(pop.project(scalar({"value": 0.8, "yearly": spread}), rng).growth_rates)
    unknown = np.log(pop.project(scalar({"value": 0.8, "uncertainty": spread}), rng).growth_rates)
    assert varying.mean() == pytest.approx(-(log_sd**2) / 2, abs=4 * log_sd / 500_000**0.5)
    assert (varying.std(), unknown.std()) == pytest.approx((log_sd / 10, log_sd), rel=0.05)


@pytest.mark.parametrize(
    ("given", "reference"),
    [
        (
            {"distribution": "normal", "sd": 0.1, "lower": 0.7, "upper": 1},
            stats.truncnorm(-1, 2, 0.8, 0.1),
        ),
        ({"distribution": "beta", "sd": 0.1}, stats.beta(12, 3)),
        ({"distribution": "gamma", "sd": 0.1}, stats.gamma(64, scale=0.0125)),
        ({"distribution": "uniform", "lower": 1, "upper": 3}, stats.uniform(1, 2)),
    ],
)
def test_distributions_agree_with_scipy(given, reference):
    shares = np.array([0.01, 0.5, 0.9])
    assert Distribution(**given).quantiles(shares, 0.8) == pytest.approx(reference.ppf(shares))


def test_risk_counts_a_run_once_it_has_fallen():
    assert pop.Projection(np.array([[9, 4, 9], [9, 9, 9]]), None).risk(5).tolist() == [0, 0.5, 0.5]


def test_a_rich_year_moves_each_linked_rate_and_solves_the_stages_again(rng):
    series = np.array([0.75, 1.0, 1.25])
    rich = {
        "productivity": series,
        "observed_productivity": np.full(400, 1.25),
        "years": 400,
        **FIXED,
    }
    adults = pop.project(LIFE, rng, pop.Scenario(productivity=True), **rich).adults[0]
    remigration = stats.gamma.ppf(1 / 6, (3.06 / 1.12) ** 2, scale=1.12**2 / 3.06)
    rates = {"immature_duration": 18.75 * 0.75, "clutches": 4.333 + 0.803 * 5 / 6}
    rates |= {f"remigration_{size}": remigration for size in ("small", "medium", "large")}
    assert adults[-1] / adults[-2] == pytest.approx(pop.growth_rate(LIFE, rates), abs=1e-4)


def test_productivity_is_averaged_and_then_lagged():
    months = pd.date_range("2001-01-01", "2004-12-01", freq="MS")
    lagged = pop.lagged_productivity(pd.Series(months.year - 2000.0, months), 24, 3)
    assert lagged.to_dict() == {2005: 1.5, 2006: 2.5, 2007: 3.5}


def test_the_bycatch_reduction_worked_by_hand():
    needed = pop.bycatch_reduction_needed(
        scalar(0.8, bycatch={"s": 0.1}), {"s": np.array([0.9, 0.76, 0.7])}
    )
    assert needed == pytest.approx([0, (0.8 / 0.76 - 1) / 0.1, np.inf], abs=1e-3)


def test_variance_shares_of_a_sum(rng):
    draws = {"small": rng.normal(0, 1, 20_000), "large": rng.normal(0, 3, 20_000)}
    shares = pop.value_of_measuring(draws, draws["small"] + draws["large"]).variance_share
    assert shares.to_dict() == pytest.approx({"large": 0.9, "small": 0.1}, abs=0.01)


def test_bycatch_is_raised_as_worked_by_hand_and_stan_recovers_its_rate(rng, sampler):
    design = {"sets": 1500, "typical_effort": [1, 800], "rate": [0.3, 1e-4], "clustering": 2.0}
    fleet = {"fleet_effort": [1000, 2e6], "mortality": 0.4, "stock_share": [1, 0.25]}
    strata = pd.DataFrame(design | fleet, ["a", "b"])
    sets = pop.simulate_sets(strata, rng)
    sums = sets.groupby("stratum").sum()
    raised, fit = pop.raise_bycatch(sets, strata, rng), pop.fit_bycatch(sets, strata, sampler)
    assert raised.estimate["total"] == pytest.approx((sums.captures / sums.effort) @ [400, 2e5])
    modelled = pop.posterior_deaths(fit, strata)
    assert (np.abs(modelled.estimate - [120, 20, 140]) < 3 * modelled.se).all()
    assert modelled.se.to_numpy() == pytest.approx(raised.se, rel=0.2)
    assert pop.bycatch_check(fit, sets, strata, rng).p_value.between(0.01, 0.99).all()
