"""Matrices whose births are not just the first row, and scenarios on a matrix."""

import numpy as np
import pytest

from turtle_demography import AnalysisWarning, InputError
from turtle_demography import population as pop
from turtle_demography.population.reading.life_cycles import read_life_cycle
from turtle_demography.population.reading.matrices import read_matrix
from turtle_demography.population.recognition import population_input_kind
from turtle_demography.resources import DATA

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")

# In another order than the matrix, as a second file may be.
BIRTHS = "stage,adult,small,large\nadult,0,0,0\nsmall,{},0,0\nlarge,{},0,0\n"


@pytest.fixture
def files(cases):
    return cases / "populations"


def summary(matrix):
    found = pop.analyse(matrix).summary()
    return [found["lambda"], found["R0"], found["generation_time"]]


def test_an_age_matrix_is_recognised_and_its_first_class_breeds(files):
    with pytest.warns(AnalysisWarning, match=r"age matrix, so its first entry \(0.65\)"):
        matrix = read_matrix(files / "first_class_breeds.csv")
    assert summary(matrix) == pytest.approx([1.092584, 1.145, 1.5292], rel=3e-5)


def test_a_first_stage_that_lasts_is_not_taken_for_an_age_class():
    assert not pop.split_matrix([[0.5, 0, 9], [0.1, 0, 0], [0, 0.5, 0.8]], "abc").fertility[0, 0]
    assert not pop.split_matrix([[0.5, 2], [0.1, 0.8]], "ab").fertility[0, 0]


@pytest.mark.parametrize(
    ("size", "births", "expected"),
    [
        ("small", (1.2, 0.3), [0.988547, 0.942857, 5.1083]),
        ("large", (6, 2), [1.140915, 2.166667, 5.8650]),
    ],
)
def test_births_into_two_stages(files, write, rng, size, births, expected):
    path, fertility = files / f"births_two_rows_{size}.csv", write(BIRTHS.format(*births))
    matrix = read_matrix(path, fertility_file=fertility)
    assert summary(matrix) == pytest.approx(expected, rel=1e-5)
    life = read_life_cycle(None, path, fertility)
    assert pop.build_matrix(life).fertility == pytest.approx(matrix.fertility)
    adults = pop.compare_scenarios(pop.Draws(life, 1, rng), rng).baseline.adults[0]
    assert adults[1:] / adults[:-1] == pytest.approx(expected[0], abs=1e-6)


def test_without_a_fertility_file_the_reading_is_stated_or_the_file_asked_for(files, write):
    with pytest.warns(AnalysisWarning, match=r"first row was read as births.*fertility_file"):
        read_matrix(files / "births_two_rows_small.csv")
    with pytest.raises(InputError, match=r"'adult' adds up to 2.8.*fertility_file"):
        read_matrix(files / "births_two_rows_large.csv")
    with pytest.raises(InputError, match=r"'adult' to 'small' are 6, but the whole entry is 1.2"):
        read_matrix(files / "births_two_rows_small.csv", None, write(BIRTHS.format(6, 0)))


def test_stages_may_share_a_name(files):
    life = read_life_cycle(None, files / "repeated_stage_names.csv")
    assert pop.growth_rate(life) == pytest.approx(0.969001, abs=5e-7)
    assert life.stages_named("adults") == ["adult (1)", "adult (2)"]


def test_an_infinite_r0_is_explained(files):
    with pytest.warns(AnalysisWarning, match=r"never die.*'breeder', 'resting'.*R0 is infinite"):
        life = read_life_cycle(None, files / "immortal_loop.csv")
    assert summary(pop.build_matrix(life))[:2] == pytest.approx([1.048809, np.inf], abs=5e-7)


def test_a_matrix_has_scenarios(files, rng):
    path = files / "repeated_stage_names.csv"
    scenarios = {"eggs": {"rates": {"adult_1_fertility": 40}, "start": 3}}
    life = read_life_cycle(None, path, changes={"adults": 100, "scenarios": scenarios})
    before = read_matrix(path)
    numbers = pop.analyse(before).stable_stages
    numbers = np.linalg.matrix_power(before.entries, 2) @ numbers * 100 / numbers[4:].sum()
    numbers = np.linalg.matrix_power(before.entries + before.fertility, 18) @ numbers
    found = pop.compare_scenarios(pop.Draws(life, 1, rng), rng, years=20)
    assert found.projections["eggs"].adults[0, -1] == pytest.approx(numbers[4:].sum())


def test_any_life_cycle_comes_back_from_its_stages(rng, write):
    for _ in range(20):
        size = rng.integers(2, 7)
        survival = rng.dirichlet(np.ones(size + 1), size).T[:size] * (
            rng.random((size, size)) < 0.6
        )
        survival += np.diag(0.05 * (1 - survival.sum(axis=0))[:-1], -1)
        births = np.zeros((size, size))
        births[:2, -1] = rng.lognormal(0, 2, 2)
        names = list("abcdef"[:size])
        matrix = pop.split_matrix(survival + births, names, births)
        paths = [
            write(matrix.labelled(m).to_csv(), f"{n}.csv") for n, m in enumerate((None, births))
        ]
        rate = pop.growth_rate(read_life_cycle(None, *paths))
        assert rate == pytest.approx(np.linalg.eigvals(survival + births).real.max())


def test_each_kind_of_file_is_told_apart(files, cases):
    examples = DATA / "examples" / "population"
    kinds = {
        files / "repeated_stage_names.csv": "matrix_file",
        files / "births_two_rows_large.csv": "matrix_file",
        files / "fitted_rates.yaml": "population_file",
        examples / "simulated_sets.csv": "sets_file",
        examples / "parameters.yaml": None,
        files / "fitted_rates_ages.csv": None,
        files / "absent.csv": None,
    }
    others = [
        path for folder in ("tags", "growth", "catch_curves") for path in (cases / folder).iterdir()
    ]
    kinds |= dict.fromkeys(others)
    assert {path: population_input_kind(path) for path in kinds} == kinds


def test_a_matrix_of_a_hundred_ages_even_without_births(write):
    entries = np.diag([0.9] * 99, -1)
    entries[0, 99] = 2
    path = write(pop.split_matrix(entries, [f"age {n}" for n in range(100)]).labelled().to_csv())
    life = read_life_cycle(None, path)
    assert pop.growth_rate(life) == pytest.approx((2 * 0.9**99) ** 0.01)
    assert pop.growth_rate(life, {"age_99_fertility": 0}) < 0.001
