"""The plain Stan programs, against their tuned twins and against SciPy."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from turtle_demography import growth
from turtle_demography.growth.remeasurements import PARAMETERS, remeasurement_data
from turtle_demography.growth.stan_inputs import plain_data, plain_point
from turtle_demography.inference import load_model

CURVE = growth.Curve(rate=3.5, asymptote=20, start=6, speed=30, transition=105, softness=-15)
HABITATS = {
    "captive": {"points": 20, "youngest": 0, "oldest": 3, "quality": 1},
    "wild": {"points": 20, "youngest": 1, "oldest": 30, "quality": 0.4},
}


def model_of(name, rng, **options):
    points = growth.simulate_lengths_at_age(CURVE, 0.03, 0.1, HABITATS, rng)
    shuffled = points.assign(sd=np.resize([np.nan, 0.5], 40)).sample(frac=1, random_state=1)
    return growth.GrowthModel(shuffled, name, "one", **options)


@pytest.mark.parametrize("name", growth.MODELS)
@pytest.mark.parametrize(
    "options", [{"start": 6, "bounded": True}, {"error": "constant", "prior_width": 2}]
)
def test_plain_and_tuned_densities_differ_by_a_constant_and_the_leans_jacobian(
    name, options, rng, engine
):
    model = model_of(name, rng, **options)
    size = len(model.priors)
    centre = growth.fit_growth(model, starts=3).coefficients.clip(-6, 6)
    basis, bend = (
        np.tril(rng.normal(0, 0.01, (size, size))) + 0.03 * np.eye(size),
        np.zeros((size, 2 * size)),
    )
    bend[0, [1, size + 1]] = 0.01 * model.indeterminate
    lean = rng.uniform(-0.5, 0.5, size)
    data = model.stan_data(True, steps=600) | {
        "shift": centre,
        "basis": basis,
        "bend": bend,
        "lean": lean,
    }
    tuned, plain = (
        load_model("tuned/growth", data, engine),
        load_model(name, plain_data(model), engine),
    )
    gaps, densities = [], []
    for theta in rng.normal(size=(8, size)):
        leant = theta + lean * (np.hypot(1, theta) - 1)
        jacobian = np.log1p(lean * theta / np.hypot(1, theta)).sum()
        z = basis @ leant / np.linalg.norm(basis, axis=1)
        coefficients = centre + basis @ leant + bend @ np.sqrt(2 + np.append(z - 2, z + 2) ** 2)
        densities.append(plain.log_density(plain_point(model, coefficients))[0])
        gaps.append(tuned.log_density({"theta": theta})[0] - densities[-1] - jacobian)
    assert np.ptp(densities) > 1
    assert np.ptp(gaps) < (0.01 if model.indeterminate else 1e-8)


def test_the_released_program_takes_its_released_data(rng, engine):
    model = model_of("indeterminate_gompertz", rng)
    data, point = model.stan_data(True), {"theta": model.priors["mean"].to_numpy()}
    released = load_model(
        "growth", {n: v for n, v in data.items() if n not in ("bend", "lean")}, engine
    )
    tuned = load_model("tuned/growth", data, engine)
    assert released.log_density(point)[0] == pytest.approx(tuned.log_density(point)[0])


def test_the_remeasurement_programs_agree_with_each_other_and_with_scipy(rng, engine):
    sizes = rng.integers(2, 6, 12)
    years = [np.append(0, rng.uniform(0.2, 3, n - 1).cumsum()) for n in sizes]
    lengths = [rng.normal(95 - rng.uniform(20, 60) * np.exp(-0.1 * t), 1) for t in years]
    columns = {"years": np.concatenate(years), "length": np.concatenate(lengths)}
    data = remeasurement_data(pd.DataFrame({"animal": np.repeat(range(12), sizes), **columns}), 1.5)
    plain, tuned = (load_model(n, data, engine) for n in ("remeasurements", "tuned/remeasurements"))
    typical, found = data["typical"], []
    prior_means = [
        1,
        np.log(0.15),
        0,
        *np.log([0.2 * typical, 0.07 * typical, 0.15, 0.01 * typical]),
    ]
    for free in rng.normal([0.7, -2.3, 0, 2.5, 1.5, -2, 0, 0], 0.3, (8, 8)):
        g, k, m = 0.1 * typical * free[0], np.exp(free[1]), typical * (1 + 0.1 * free[2])
        (sx, sa, cv, sd), share = np.exp(free[3:7]), special.expit(free[7])
        point = dict(zip(PARAMETERS, (g, k, m, sx, sa, cv, sd, share), strict=True))
        # The covariance of an animal's first length and asymptote, carried through the curve.
        own = np.array([[sx**2 + (share * sa) ** 2, share * sa**2], [share * sa**2, sa**2]])
        lead = cv * (typical + g / k - m) * share * (1 + share)
        exact = stats.norm.logpdf(
            free[:7], prior_means, 1.5 * np.array([5, 1.25, 5, 1, 1, 1, 1])
        ).sum()
        exact += stats.logistic.logpdf(free[7])
        for t, y in zip(years, lengths, strict=True):
            weights = np.column_stack([np.exp(-k * t), 1 - np.exp(-k * t)])
            gap = typical + g / k + own[0, 1] / (own[0, 0] + lead**2) * (y[0] - m) - y[0]
            quicker = (lead + cv * k * gap * t) * np.exp(-k * t)
            covariance = (
                weights @ own @ weights.T + np.outer(quicker, quicker) + sd**2 * np.eye(t.size)
            )
            exact += stats.multivariate_normal.logpdf(y, weights @ [m, typical + g / k], covariance)
        found.append(
            [plain.log_density(point)[0] - exact, tuned.log_density({"theta": free})[0] - exact]
        )
    assert np.ptp(found, axis=0) == pytest.approx([0, 0], abs=1e-7)


@pytest.mark.slow
def test_the_plain_ode_and_its_twin_give_one_posterior(rng, sampler, monkeypatch):
    model = replace(model_of("indeterminate_gompertz", rng, start=6), prior_width=0.5)
    short = replace(sampler, chains=1, warmup=150, draws=150)
    tuned = growth.sample_growth(model, short)
    monkeypatch.setenv("TURTLE_PLAIN_STAN", "1")
    plain = growth.sample_growth(model, short)
    assert (plain.program, tuned.program) == ("indeterminate_gompertz", "tuned/growth")
    one, other = plain.summary("coefficient"), tuned.summary("coefficient")
    assert ((one.estimate - other.estimate).abs() < 4 * np.hypot(one.mcse, other.mcse)).all()
