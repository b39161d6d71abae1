"""A population file that names an earlier run's recommended estimate."""

import json
from dataclasses import asdict

import numpy as np
import pytest

from turtle_demography import AnalysisWarning, InputError
from turtle_demography import population as pop
from turtle_demography.inference import Answer
from turtle_demography.population.reading.life_cycles import read_population
from turtle_demography.results.draws import write_draws

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")


@pytest.fixture
def population(tmp_path, write):
    """Reads a file with these rates, beside a run with an answer of each kind."""
    survival = np.linspace(0.8, 0.9, 200).reshape(2, 100)
    draws = {"survival": np.stack([survival / 2, survival], -1), "interval": 3 * survival}
    answers = [
        Answer(
            "survival",
            "Survival",
            0.85,
            0.03,
            0.8,
            0.9,
            "",
            (),
            "Apparent.",
            ("fit", "survival[2]"),
        ),
        Answer("remigration_interval", "Years", 2.5, 0.1, 2.4, 2.7, "", draws=("fit", "interval")),
        Answer("clutch_frequency", "Clutches", 5, 0.5, 4.2, 6.5, ""),
        Answer("tag_loss", "Loss", 0.98, 0.02, 0.9, 1, ""),
    ]
    record = {
        "format_version": 1,
        "species": None,
        "basis": "user",
        "diagnostics": {"fit": {"passed": True, "basis": "user"}},
        "recommended": {answer.quantity: asdict(answer) for answer in answers},
    }
    (tmp_path / "run" / "posterior").mkdir(parents=True)
    write(json.dumps(record), "run/run.json")
    write_draws({"posterior": draws}, tmp_path / "run" / "posterior" / "fit.nc", "user")

    def read(**wanted):
        rates = {name: {"uncertainty": {"results": "run", **more}} for name, more in wanted.items()}
        path = write("stages: {all: {survival: 0.5, fecundity: 1}}", "p.yaml")
        return read_population(path, tmp_path, rates)

    return read


def test_answers_with_draws_need_no_element_and_stay_paired(population, rng):
    with pytest.warns(AnalysisWarning, match="Survival. Apparent."):
        life = population(s={}, years={"estimate": "remigration_interval"})
    drawn = pop.draw_rates(life, 100, rng)
    assert life.values["s"] == pytest.approx(0.85)
    assert drawn["years"] == pytest.approx(3 * drawn["s"])


@pytest.mark.parametrize(
    ("name", "expected"), [("clutch_frequency", [4.2, 5, 6.5]), ("tag_loss", [0.9, 0.98, 1])]
)
def test_an_answer_without_draws_keeps_its_estimate_and_interval(population, name, expected):
    rate = population(rate={"estimate": name}).rates["rate"]
    assert rate.value == expected[1]
    assert np.quantile(rate.uncertainty.values, [0.025, 0.5, 0.975]) == pytest.approx(
        expected, rel=1e-3
    )


def test_an_unknown_estimate_is_answered_with_the_known(population):
    with pytest.raises(
        InputError, match="one of: survival, remigration_interval, clutch_frequency"
    ):
        population(rate={"estimate": "clutches"})
