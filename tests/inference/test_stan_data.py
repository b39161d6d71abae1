"""Every program's real data and starts, as cmdstanpy writes them, against what it declares.

stanli forgives much that CmdStan refuses, and this finds it with no compiler.
"""

import json
import re
from contextlib import suppress

import cmdstanpy
import numpy as np
import pandas as pd
import pytest

from turtle_demography import growth, length_survival, mark_recapture, population
from turtle_demography.inference import Sampler
from turtle_demography.inference.model import for_stan
from turtle_demography.inference.programs import read_program
from turtle_demography.inference.stanli_engine import StanliModel
from turtle_demography.resources import STAN
from turtle_demography.studies.cases import CASES

SAMPLER = Sampler("stanli", chains=1)
DECLARATION = re.compile(
    r"(?:array\s*\[(?P<array>[^;]*?)\]\s*)?(?P<type>int|real|(?:row_)?vector|matrix)\s*(?:<[^;]*>)?"
    r"\s*(?:\[(?P<size>[^;]*)\])?\s*(?P<name>\w+)\s*;"
)


class StoppedError(Exception):
    pass


def declared(program, block):
    body = re.search(rf"(?ms)^{block} \{{(.*?)^\}}", program.code)[1]
    found = list(DECLARATION.finditer(body))
    assert len(found) == body.count(";"), program.name
    return found


def mismatches(program, block, values, sizes):
    for each in declared(program, block):
        name = each["name"]
        if name not in values:
            yield f"{name} is missing"
            continue
        value = np.array(values[name])
        if value.dtype.kind not in ("i" if each["type"] == "int" and value.size else "if"):
            yield f"{name} is {values[name]}, and not {each['type']}"
        dimensions = ", ".join(filter(None, (each["array"], each["size"])))
        dimensions = re.sub(r"\[(\d+)\]", r"[\1 - 1]", dimensions)  # Stan counts from 1
        with suppress(NameError):  # a size that is worked out in transformed data
            shape = eval(f"({dimensions},)", {}, sizes) if dimensions else ()
            if value.shape != shape and not (0 in shape and value.size == 0):
                yield f"{name} has the shape {value.shape}, and not {shape}"


@pytest.fixture
def written(tmp_path):
    def as_cmdstan_gets_them(values):
        cmdstanpy.write_stan_json(tmp_path / "values.json", values)
        return json.loads((tmp_path / "values.json").read_text())

    return as_cmdstan_gets_them


def other_analyses(rng):
    """The uses that no calibration case has."""
    humeri = length_survival.simulate_humeri(20, 0.04, 5.2, (0.14, 4), (200, 50), rng, animals=20)
    life = length_survival.LifeHistory(0.16, 104, 0.04, 0.7, 28)
    classes = length_survival.length_classes(length_survival.simulate_lengths(life, 500, rng))
    priors = length_survival.GrowthPriors(104, 3, 0.04, 0.004)
    rates = {"S": 0.8, "p": 0.5, "r": 0.3, "R": 0.4, "R'": 0.2, "F": 0.7, "F'": 0.3}
    histories = mark_recapture.simulate_histories([30] * 4, rates, rng)
    model = "S(.) p(.) r(.) R(0.4) R'(.) F(.) F'(F)"
    sets = {"stratum": ["a"] * 4, "effort": [1.0, 2, 1, 2], "captures": [0, 1, 0, 3]}
    ages = np.linspace(0.5, 20, 30)
    points = pd.DataFrame({"age": ages, "length": rng.normal(60 - 55 * np.exp(-ages / 5) + ages)})
    curve = growth.GrowthModel(points, "indeterminate_von_bertalanffy", start=5)
    return [
        lambda: growth.fit_growth(curve, starts=1, engine="stanli"),
        lambda: length_survival.fit_humerus_by_animal(humeri, SAMPLER),
        lambda: length_survival.fit_immigration_curve(
            classes, priors, SAMPLER, "as_script", size_limit=1e5
        ),
        lambda: mark_recapture.fit_barker(histories, model, engine="stanli"),
        lambda: population.fit_bycatch(
            pd.DataFrame(sets), pd.DataFrame(index=["a"]), SAMPLER, catch_prior=(0.05, 2.5)
        ),
    ]


def test_every_programs_data_and_starts_are_what_it_declares(written, monkeypatch, rng):
    load, checked = StanliModel.__init__, set()

    def checked_load(model, program, data):
        load(model, program, data)
        model.written = written(for_stan(data))
        assert list(mismatches(model.source, "data", model.written, model.written)) == []
        checked.add(model.program)

    def checked_start(model, sampler, tuning, starts):
        for start in starts or ():
            values = written(for_stan(start))
            assert list(mismatches(model.source, "parameters", values, model.written)) == []
        raise StoppedError

    monkeypatch.setattr(StanliModel, "__init__", checked_load)
    monkeypatch.setattr(StanliModel, "_sample", checked_start)
    cases = [lambda case=case: case(np.random.default_rng(1), SAMPLER) for case in CASES.values()]
    for analysis in (*cases, *other_analyses(rng)):
        with suppress(StoppedError):
            analysis()
    programs = [*STAN.glob("*.stan"), *STAN.glob("tuned/*.stan")]
    assert checked == {path.relative_to(STAN).with_suffix("").as_posix() for path in programs}


def test_the_check_finds_a_tuple_a_real_for_an_integer_and_a_wrong_size(written):
    program = read_program("catch_curve")
    data = {"N": 3, "age": (1, 2, 3), "count": [9.0, 4, 2], "prior_scale": [1], "prior_only": True}
    as_given, as_converted = written(data), written(for_stan(data))
    assert {each.split()[0] for each in mismatches(program, "data", as_given, as_given)} >= {"age"}
    left = mismatches(program, "data", as_converted, as_converted)
    assert [each.split()[0] for each in left] == ["count", "prior_scale"]


def test_no_program_scales_a_vector_by_other_parameters():
    """CmdStan 2.35 gave a wrong density for an offset or a multiplier of that kind."""
    for path in (*STAN.glob("*.stan"), *STAN.glob("tuned/*.stan")):
        program = read_program(path)
        names = "|".join(program.declared("parameters"))
        for each in declared(program, "parameters"):
            scalings = re.findall(r"(?:offset|multiplier)\s*=(.*)>", each[0], re.DOTALL)
            assert not re.search(rf"\b({names})\b", "".join(scalings)), (path.name, each["name"])
