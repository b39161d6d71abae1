import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from turtle_demography import InputError
from turtle_demography.population.reading.earlier_runs import habitat_quality, years_between
from turtle_demography.results.folder import sha256

DRAWS = {"quality": np.array([[0.5, 0.25]])}


def results(fit, inputs=(), **parameters):
    priors = pd.DataFrame({"coefficient": ["rate", "quality[bay]", "quality[sea]"]})
    record = {
        "diagnostics": {"fit": fit},
        "parameters": parameters,
        "tables": {},
        "inputs": dict(inputs),
    }
    return SimpleNamespace(record=json.loads(json.dumps(record)), table=lambda name: priors)


def test_each_habitat_has_its_pace_and_a_choice_is_asked_for():
    saved = results({"habitats": {"tank": 0, "bay": 1, "sea": 2}})
    assert [habitat_quality(saved, "fit", DRAWS, n, "")[0] for n in ("tank", "Bay", "sea")] == [
        1,
        0.5,
        0.25,
    ]
    for habitat in (None, "lake"):
        with pytest.raises(InputError, match="habitat as one of: tank, bay, sea"):
            habitat_quality(saved, "fit", DRAWS, habitat, "")


def test_a_released_folder_takes_its_reference_habitat_from_its_data_file(write, tmp_path):
    path = write("age,length,habitat\n1,5,tank\n2,6,bay\n3,7,sea\n")
    saved = results({}, {str(path): sha256(path)}, data_file=str(path))
    saved.folder = tmp_path
    assert habitat_quality(saved, "fit", DRAWS, "tank", "") == 1
    path.unlink()
    assert habitat_quality(saved, "fit", DRAWS, "sea", "") == 0.25
    with pytest.raises(InputError, match="one of: reference, bay, sea"):
        habitat_quality(saved, "fit", DRAWS, "tank", "")


def test_a_duration_from_remeasurements_is_the_closed_form():
    draws = {"asymptote": np.array([100.0]), "rate": np.array([0.1])}
    assert years_between(draws, 20, 60, "") == pytest.approx(10 * np.log(2))
