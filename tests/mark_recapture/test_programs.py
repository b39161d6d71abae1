"""The plain programs against their twins, the released program, and sums over hidden paths."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logit

from turtle_demography import mark_recapture as mr
from turtle_demography.inference import load_model
from turtle_demography.mark_recapture.fitting import models_for
from turtle_demography.mark_recapture.programs import load_likelihood
from turtle_demography.released.barker import barker_data

RATES = {"S": 0.8, "p": 0.5, "r": 0.3, "R": 0.4, "R'": 0.2, "F": 0.7, "F'": 0.3}
LIVE = RATES | {"r": 0, "R": 0, "R'": 0, "F": 1}
WAYS = st.sampled_from([".", "t", "T", "g", "2age", "3age", "g*t", "g+2age", "size", "0.6"])


def study(rng, rates, **options):
    years = rng.choice([0.5, 1, 2], 5)
    found = mr.simulate_histories([[8] * 5] * 2, rates, rng, years=years, loss=0.1, **options)
    sizes = pd.DataFrame({"size": rng.integers(5, size=found.frequency.size)})
    return replace(found, covariates=sizes)


def assert_same_density(histories, text, programs, rng):
    design = mr.build_design(models_for(histories, text)[0], histories)
    point, scale = {"theta": rng.normal(size=design.size)}, rng.choice([0, 1.5])
    (one, gradient), (other, its_gradient) = (
        load_likelihood(histories, design, "stanli", scale, program).log_density(point)
        for program in programs
    )
    assert one == pytest.approx(other, rel=1e-10)
    assert gradient == pytest.approx(its_gradient, abs=1e-8)


@given(st.tuples(WAYS, WAYS, WAYS), st.sampled_from(["0", "F", ".", "t"]), st.integers(0, 999))
def test_plain_and_tuned_barker_have_one_density(ways, returns, seed):
    rng, (survival, reports, stays) = np.random.default_rng(seed), ways
    text = f"S({survival}) p(t) r({reports}) R({stays}) R'(.) F({stays}) F'({returns})"
    assert_same_density(study(rng, RATES), text, ("barker", "tuned/barker"), rng)


@given(WAYS, WAYS.filter(lambda way: way != "0.6"), st.integers(0, 999))
def test_cjs_is_barker_without_reports(survival, capture, seed):
    rng = np.random.default_rng(seed)
    histories = study(rng, LIVE, live_only=True)
    assert_same_density(histories, f"Phi({survival}) p({capture})", ("cjs", "barker"), rng)


def test_the_released_program_runs_under_its_name_on_its_own_data(rng):
    histories = mr.simulate_histories([30] * 5, RATES, rng, loss=0.1)
    design = mr.build_design(mr.parse_model("S(2age) p(t) r(.) R(t) R'(.) F(.) F'(.)"), histories)
    point = {"theta": rng.normal(size=design.size)}
    released = load_model("barker", barker_data(histories, design), "stanli")
    plain = load_likelihood(histories, design, "stanli", program="barker")
    assert released.log_density(point)[0] == pytest.approx(plain.log_density(point)[0])


@given(WAYS, st.sampled_from(["0", "F", ".", "t"]), st.integers(0, 999))
def test_they_have_one_density_for_captures_alone_too(survival, returns, seed):
    rng = np.random.default_rng(seed)
    text = f"Phi({survival}) p(t) F(2age) F'({returns})"
    assert_same_density(study(rng, LIVE, live_only=True), text, ("barker", "tuned/barker"), rng)


@pytest.mark.parametrize("history", ["AB0A", "A000", "0B0B", "BA00"])
def test_a_multistate_history_is_the_sum_over_its_hidden_paths(engine, history):
    survival, capture, leaves = {"A": 0.9, "B": 0.6}, {"A": 0.7, "B": 0.3}, {"A": 0.2, "B": 0.45}

    def step(here, there, seen):
        if here == "-" or there == "-":
            return (seen == "0") * (there == "-") * (1 - survival.get(here, 0))
        moves = leaves[here] if there != here else 1 - leaves[here]
        detected = 1 - capture[there] if seen == "0" else capture[there] * (seen == there)
        return survival[here] * moves * detected

    first, *later = history.lstrip("0")
    expected = sum(
        np.prod(list(map(step, (first, *path), path, later)))
        for path in itertools.product("AB-", repeat=len(later))
    )
    # Animals marked at the last occasion add nothing, but show that there are two states.
    histories = mr.parse_histories([history, "000A", "000B"], [1, 1, 1], "multistate")
    design = mr.build_design(models_for(histories, "S(state) p(state) Psi(state)")[0], histories)
    theta = logit([*survival.values(), *capture.values(), *leaves.values()])
    found = load_likelihood(histories, design, engine).log_density({"theta": theta})[0]
    assert np.exp(found) == pytest.approx(expected)
