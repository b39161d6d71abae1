"""Projections against Leslie matrices that are written out here, class by class."""

import numpy as np
import pytest

from turtle_demography import AnalysisWarning, InputError
from turtle_demography import population as pop
from turtle_demography.population.reading.life_cycles import read_life_cycle, read_population

YOUNG = [0.35] + [0.70] * 4 + [0.84] * 14 + [0.88] * 10
TWO_STAGES = {
    "young": {"survival": 0.7, "duration": "years"},
    "adult": {"survival": "s", "fecundity": 2},
}


def leslie(survivals, adult_survival, fecundity):
    matrix = np.diag(survivals, -1)
    matrix[-1, -1] = adult_survival
    matrix[0] = fecundity * matrix[-1]
    return matrix


def stable(matrix):
    values, vectors = np.linalg.eig(matrix)
    return np.abs(vectors[:, values.real.argmax()])


def adults_under(matrices, start):
    history = [start]
    for matrix in matrices:
        history.append(matrix @ history[-1])
    return np.array(history)[:, -1]


def outlook(life, runs=200, **options):
    rng = np.random.default_rng(1)
    return pop.compare_scenarios(pop.Draws(life, runs, rng), rng, runs, **options)


def small(years=4, s=0.9, **more):
    return pop.Population(
        **{"stages": TWO_STAGES, "rates": {"years": years, "s": s}, "adults": 100} | more
    )


@pytest.fixture
def nests(cases):
    return cases / "populations" / "nest_protection.yaml"


def test_protected_nests_add_no_adult_for_29_years(nests):
    found = outlook(read_population(nests))
    before, after = (leslie(YOUNG, 0.9, 68.75 * success) for success in (0.2, 0.8))
    start = 3000 * stable(before) / stable(before)[-1]
    protected = found.projections["protected"].adults[0]
    assert protected == pytest.approx(adults_under([after] * 100, start))
    assert protected[[29, 100]].round().tolist() == [1188, 2197]
    assert protected[:30] == pytest.approx(found.baseline.adults[0, :30])
    delays = found.outcomes(500).loc["protected", ["years_until_adults", "years_until_nests"]]
    assert delays.tolist() == [29, 29]


def test_the_stage_form_starts_from_the_baseline_and_leaks(nests):
    life = read_population(nests)
    before, after = (pop.build_matrix(life.with_values({"nest_success": s})) for s in (0.2, 0.8))
    start = 3000 * stable(before.entries) / stable(before.entries)[-1]
    found = outlook(life, form="stage")
    expected = adults_under([after.entries] * 100, start)
    assert found.projections["protected"].adults[0] == pytest.approx(expected)
    assert found.outcomes(500).years_until_adults["protected"] < 15


def test_a_measure_starts_and_stops_in_calendar_years(nests):
    brief = {"rates": {"nest_success": "4 * nest_success"}, "start": 2030, "stop": 2039}
    life = read_life_cycle(nests, changes={"first_year": 2025, "scenarios": {"brief": brief}})
    before, after = (leslie(YOUNG, 0.9, 68.75 * success) for success in (0.2, 0.8))
    years = [before] * 4 + [after] * 10 + [before] * 86
    found = outlook(life)
    expected = adults_under(years, 3000 * stable(before) / stable(before)[-1])
    assert found.by_year.adults["brief"].loc[2025:2125].to_numpy() == pytest.approx(expected)
    assert found.outcomes(500).years_until_adults["brief"] == 29
    with pytest.raises(InputError, match=r"'brief' lies outside the years 1 to 100.*first_year"):
        outlook(life.model_copy(update={"first_year": 0}))


def test_a_breeding_cycle_is_its_leslie_matrix_and_has_nesting_females(cases):
    life = read_population(cases / "populations" / "breeding_cycle.yaml")
    matrix = np.diag([0.35] + [0.7] * 4 + [0.86] * 14 + [0.88] * 10 + [0.93, 0.95, 0.95], -1)
    matrix[29, 32] = 0.95
    matrix[0] = 206.25 * matrix[29]
    rate, shares = np.linalg.eigvals(matrix).real.max(), stable(matrix)
    assert (
        pop.growth_rate(life) == pytest.approx(rate, abs=1e-10) == pytest.approx(1.025732, abs=5e-7)
    )
    found = outlook(life).baseline
    assert found.adults[0] == pytest.approx(3000 * rate ** np.arange(101))
    assert found.nesting[0] / found.adults[0] == pytest.approx(shares[29] / shares[29:].sum())
    survival = matrix * (np.arange(33) > 0)[:, None]
    lifetime = matrix[0] @ np.linalg.inv(np.eye(33) - survival)[:, 0]
    long_run = pop.long_run_of(pop.Draws(life, 1, np.random.default_rng(1)))
    assert long_run.estimates(1000).estimate["R0"] == pytest.approx(lifetime)


@pytest.mark.parametrize("years", [1.5, 4.25, 200.5])
def test_a_fractional_duration_keeps_lambda_and_its_delay(years):
    life = small(years, scenarios={"more": {"supplement": "1e9"}})
    found = outlook(life, years=160)
    steady = 100 * pop.growth_rate(life) ** np.arange(161)
    assert found.baseline.adults[0] == pytest.approx(steady, rel=1e-4)
    if years < 100:
        gap = found.projections["more"].adults[0] > steady * 1.001
        assert gap.argmax() == 1 + int(years)


def test_each_run_has_the_leslie_matrix_of_its_own_duration():
    years = {"uncertainty": {"distribution": "empirical", "values": [3, 6]}}
    found = outlook(small(years, scenarios={"safer": {"rates": {"s": 0.95}}}), runs=20, years=30)
    assert set(found.draws.drawn["years"]) == {3, 6}
    for adults, drawn in zip(
        found.projections["safer"].adults, found.draws.drawn["years"], strict=True
    ):
        before, after = (leslie([0.7] * int(drawn), s, 2) for s in (0.9, 0.95))
        assert adults == pytest.approx(
            adults_under([after] * 30, 100 * stable(before) / stable(before)[-1])
        )


def test_counts_by_stage_are_the_start():
    found = outlook(small(counts={"young": 0, "adult": 50}), years=20)
    expected = adults_under([leslie([0.7] * 4, 0.9, 2)] * 20, np.array([0, 0, 0, 0, 50]))
    assert found.baseline.adults[0] == pytest.approx(expected)
    with pytest.warns(AnalysisWarning, match="no count of young"):
        partial = outlook(small(counts={"adult": 100}, adults=None))
    assert partial.baseline.adults == pytest.approx(outlook(small()).baseline.adults)


def test_scenarios_share_their_draws_and_their_years():
    spread = {"distribution": "beta", "sd": 0.05}
    life = small(
        s={"value": 0.85, "uncertainty": spread, "yearly": spread},
        scenarios={"same": {"rates": {"s": 0.85}}, "slightly": {"rates": {"s": "s + 0.001"}}},
    )
    found = outlook(life)
    assert found.projections["same"].adults == pytest.approx(found.baseline.adults)
    assert found.outcomes(10).chance_of_beating_baseline[1:].tolist() == [0, 1]


def test_a_measure_of_uncertain_effect_beats_the_baseline_as_often_as_it_helps():
    effect = {"uncertainty": {"distribution": "uniform", "lower": 0.99, "upper": 1.03}}
    life = small(
        rates={"years": 4, "s": 0.9, "effect": effect},
        scenarios={"hooks": {"rates": {"s": "s * effect"}}},
    )
    chance = outlook(life, 2000, years=5).outcomes(10).chance_of_beating_baseline["hooks"]
    assert chance == pytest.approx(0.75, abs=0.03)


def test_a_scenario_may_end_all_births(nests):
    life = read_life_cycle(nests, changes={"scenarios": {"lost": {"rates": {"nest_success": 0}}}})
    assert outlook(life).outcomes(500)["lambda"]["lost"] == pytest.approx(0.9)


def test_the_newborns_that_hold_a_population_do_so_age_by_age(nests, rng):
    draws = pop.Draws(read_population(nests), 1, rng)
    needed = pop.long_run_of(draws).estimates(5000).estimate["hatchlings_to_hold"]
    life = read_life_cycle(nests, changes={"scenarios": {"hatchery": {"supplement": needed}}})
    assert outlook(life, years=900).projections["hatchery"].adults[0, -1] == pytest.approx(5000)


def test_each_source_of_variation_is_projected_alone(rng):
    spread = {"distribution": "lognormal", "sd": 0.04}
    rates = {"s": {"value": 0.8, "uncertainty": spread, "yearly": spread}}
    life = pop.Population(stages={"all": {"survival": "s", "fecundity": 0.25}}, rates=rates)
    sources = pop.by_source_of_variation(pop.Draws(life, 2000, rng), rng, 2000, 100)
    assert pop.growth_of_runs(sources).se.tolist() == pytest.approx([0.05, 0.005, 0.05], rel=0.06)
