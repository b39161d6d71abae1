import itertools

import numpy as np
import pytest
from scipy.special import logit

from turtle_demography import InputError
from turtle_demography import mark_recapture as mr
from turtle_demography.inference import load_model
from turtle_demography.mark_recapture.reading.mark_files import read_inp
from turtle_demography.mark_recapture.stan_data import barker_data

RATES = {"S": 0.8, "p": 0.5, "r": 0.3, "R": 0.4, "R'": 0.2, "F": 0.7, "F'": 0.3}
MARKOV = "S(.) p(.) r(.) R(.) R'(.) F(.) F'(.)"


def probabilities(histories, model, theta, engine):
    design = mr.build_design(mr.parse_model(model, histories.live_only), histories)
    stan = load_model("barker", barker_data(histories, design, probe=True), engine)
    point = np.concatenate([np.resize(theta, design.size), np.ones(len(histories.frequency))])
    return np.exp(stan.log_density({"theta": point})[1][design.size :])


@pytest.mark.parametrize("returning", ["F'(0)", "F'(F)", "F'(t)"])
def test_the_probabilities_of_all_histories_sum_to_one(rng, engine, returning):
    pairs = ["00", "01", "02", "10", "11", "12"]
    every = [h for h in itertools.product(pairs, repeat=4) if h[0][0] == "1"]
    possible = [
        "".join(h)
        for h in every
        if all(set(h[i + 1 :]) <= {"00"} for i in range(4) if h[i][1] == "1")
    ]
    histories = mr.parse_histories(possible, np.ones(len(possible))).with_intervals([1, 0.5, 2, 1])
    model = f"S(2age*t) p(t) r(t) R(t) R'(t) F(t) {returning}"
    assert probabilities(histories, model, rng.normal(size=40), engine).sum() == pytest.approx(
        1, abs=1e-12
    )


@pytest.mark.parametrize(
    ("history", "frequency", "expected"),
    [
        ("1100", 1, 0.2 * 0.3),
        ("1211", 1, 0.8 * 0.4 * 0.7 * 0.5 * 0.2 * 0.3),
        ("1010", -1, 0.8 * 0.6 * 0.7 * 0.5),
        ("1200", -1, 0.8 * 0.4 + 0.2 * 0.7 * 0.2),
        ("1002", 1, 0.8 * 0.6 * (0.7 * 0.5 + 0.3) * (0.8 * 0.4 + 0.2 * 0.7 * 0.2)),
    ],
)
def test_histories_worked_by_hand(engine, history, frequency, expected):
    histories = mr.parse_histories([history], [frequency])
    assert probabilities(histories, MARKOV, logit(list(RATES.values())), engine) == pytest.approx(
        [expected]
    )


def test_simulated_individuals_give_back_all_seven_rates(rng, engine):
    years = [1, 2, 0.5, 1, 1, 1]
    histories = mr.simulate_histories([8000] * 6, RATES, rng, years=years, loss=0.05)
    table = mr.fit_barker(histories, MARKOV, engine=engine, starts=2).estimates()
    assert (np.abs(table.estimate - list(RATES.values())) < 3.5 * table.se).all()
    assert table.se.max() < 0.03


def test_additive_groups_and_transients_are_recovered(rng, engine):
    survival = np.array([[0.4, 0.8], [0.4 * 2 / 1.4, 0.8 * 2 / 1.8]])  # twice the odds in group 2
    rates = RATES | {"S": survival[..., None], "F": 1, "r": 0, "R": 0, "R'": 0}
    histories = mr.simulate_histories([[3000] * 5] * 2, rates, rng, live_only=True)
    fit = mr.fit_barker(histories, "Phi(g+2age) p(.)", engine=engine)
    table = fit.estimates().iloc[:4]
    assert fit.design.size == 4
    assert (np.abs(table.estimate - survival.ravel()) < 3.5 * table.se).all()


def test_under_random_emigration_capture_and_presence_are_confounded(rng, engine):
    fit = mr.fit_barker(
        mr.simulate_histories([200] * 5, RATES, rng),
        MARKOV.replace("F'(.)", "F'(F)"),
        engine=engine,
    )
    assert (fit.design.size, fit.estimable) == (6, 5)
    assert list(mr.average_models([fit]).query("flag == 'not identified'").index) == [
        "p",
        "F",
        "F'",
    ]


@pytest.mark.parametrize(
    ("model", "neg2_log_lik", "estimable"),
    [
        ("Phi(.) p(.)", 666.83766, 2),
        ("Phi(t) p(.)", 659.73009, 7),
        ("Phi(t) p(t)", 656.95021, 11),
        ("Phi(g) p(.)", 666.67620, 3),
    ],
)
def test_the_dipper_agrees_with_mark(outside, engine, model, neg2_log_lik, estimable):
    fit = mr.fit_barker(read_inp(outside / "peers" / "dipper.inp", "live", 2), model, engine=engine)
    row = mr.compare_models([fit]).iloc[0]
    assert (row.neg2_log_lik, row.parameters, row.n) == pytest.approx(
        (neg2_log_lik, estimable, 426), abs=1e-3
    )
    if model == "Phi(.) p(.)":
        found = *fit.estimates().loc["Phi"].iloc[:4], fit.estimates().estimate["p"]
        assert found == pytest.approx((0.560243, 0.025133, 0.510549, 0.608758, 0.902584), abs=3e-6)
        assert row.aicc == pytest.approx(670.86603, abs=1e-4)
    if model == "Phi(t) p(t)":
        assert row.aicc == pytest.approx(679.58789, abs=1e-4)
        assert list(fit.estimates().query("flag != ''").index) == ["Phi[6]", "p[7]"]


def test_the_geese_agree_with_mark(outside, engine):
    histories = read_inp(outside / "peers" / "geese_live_dead.inp")
    fit = mr.fit_barker(histories, "S(.) p(.) r(.) R(0) R'(0) F(.) F'(0)", engine=engine)
    table = fit.estimates()
    assert (fit.neg2_log_lik, histories.sample_size) == pytest.approx((2768.1323, 7075), abs=1e-3)
    assert table.estimate.tolist() == pytest.approx([0.063442, 0.031977, 0.042921, 1], abs=3e-6)
    assert table.flag["F"] == "at a bound"


def test_the_bootstrap_and_the_predictive_check_see_unequal_catchability(rng, sampler):
    def study(capture):
        rates = RATES | {"p": np.array(capture)[:, None, None], "F": 1}
        both = mr.simulate_histories([[120] * 6] * 2, rates, rng, live_only=True)
        histories = mr.parse_histories(both.strings(), both.frequency, "live")
        fit = mr.fit_barker(histories, "Phi(.) p(.)", engine=sampler.engine)
        posterior = mr.sample_barker(histories, fit.design, sampler)
        return mr.bootstrap(fit, 60, rng, sampler.engine), mr.predictive_check(
            histories, fit.design, posterior, rng, 40
        )[1]

    (alike, alike_p), (unlike, unlike_p) = study([0.5, 0.5]), study([0.2, 0.95])
    assert min(alike.p_value, alike_p) > 0.02
    assert 0.6 < alike.c_hat < 1.4 < unlike.c_hat
    assert unlike.p_value == unlike_p == 0


@pytest.mark.parametrize(
    ("strings", "model", "cause"),
    [
        (["1200", "1010"], "S(.) p(.) r(.) R(0) R'(0) F(1) F'(0)", "impossible"),
        (["1000", "0010"], MARKOV, "No animal was encountered"),
        (["1010"], MARKOV.replace("S(.)", "S(g)"), "one group"),
    ],
)
def test_a_model_that_cannot_be_fitted_says_why(engine, strings, model, cause):
    with pytest.raises(InputError, match=cause):
        mr.fit_barker(mr.parse_histories(strings, [5] * len(strings)), model, engine=engine)
