"""Elasticities and response experiments, against eigenvectors and printed results."""

import numpy as np
import pytest

from turtle_demography import population as pop
from turtle_demography.population.reading.life_cycles import read_life_cycle, read_population
from turtle_demography.resources import DATA

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


def caswells_ltre(reference, treatment):
    """Equation 10.4 of Caswell (2001), as popbio's LTRE has it."""
    midway = (reference + treatment) / 2
    values, right = np.linalg.eig(midway)
    top = values.real.argmax()
    return (treatment - reference) * np.outer(np.linalg.inv(right)[top], right[:, top]).real


def test_a_stages_survival_has_the_elasticity_that_popbio_prints(outside, rng):
    life = read_life_cycle(None, outside / "peers" / "crowder1994_matrix.csv")
    found = pop.rate_elasticities(pop.Draws(life, 1, rng)).estimate
    assert found[list(life.stages.values())[-1].survival] == pytest.approx(0.279641, abs=2e-6)
    assert found.sum() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "file", ["roast2023/boa_vista.yaml", "examples/viability/simulated_population.yaml"]
)
def test_elasticities_are_those_of_solving_for_lambda_again(file, rng):
    life = read_population(DATA / file)
    found = pop.rate_elasticities(pop.Draws(life, 200, rng)).estimate.drop(
        "hatchling_duration", errors="ignore"
    )
    solved = pop.vital_rate_elasticities(life)
    assert found.to_dict() == pytest.approx({name: solved[name] for name in found.index}, abs=1e-5)


def test_an_elasticitys_interval_is_that_of_its_draws(rng):
    births = {"uncertainty": {"distribution": "uniform", "lower": 0, "upper": 1}}
    life = pop.Population(stages={"all": {"survival": 0.5, "fecundity": births}})
    row = pop.rate_elasticities(pop.Draws(life, 4000, rng)).loc["all_fecundity"]
    expected = [f / (1 + f) for f in (0.5, 0.025, 0.975)]
    assert [row.estimate, row.lower, row.upper] == pytest.approx(expected, abs=0.005)


def test_contributions_are_caswells(write, rng):
    reference = np.array([[0, 0, 9], [0.5, 0.6, 0], [0, 0.1, 0.8]])
    treatment = np.array([[0, 0, 12], [0.4, 0.6, 0], [0, 0.1, 0.9]])
    path = write(pop.split_matrix(reference, "abc").labelled().to_csv())
    changed = {"a_survival": 0.4, "c_survival": 0.9, "c_fertility": 12}
    life = read_life_cycle(None, path, changes={"scenarios": {"new": {"rates": changed}}})
    found = pop.response_experiments(pop.Draws(life, 1, rng)).estimate["new"]
    expected = caswells_ltre(reference, treatment)
    assert found[list(changed)].tolist() == pytest.approx(expected[[1, 2, 0], [0, 2, 2]], abs=1e-6)
    rates = [np.linalg.eigvals(each).real.max() for each in (reference, treatment)]
    assert found["change in lambda"] == pytest.approx(rates[1] - rates[0])
    assert found["sum of these"] == pytest.approx(found["change in lambda"], rel=0.03)
