"""The plain Stan programs, against SciPy, their twin and the programs of the last release."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

from turtle_demography import growth
from turtle_demography.growth.density import Density
from turtle_demography.growth.remeasurements import PARAMETERS, remeasurement_data
from turtle_demography.growth.stan_inputs import plain_data, plain_point, program_data, twin_data
from turtle_demography.inference import ledger, load_model
from turtle_demography.inference.likelihood import jacobian

CURVE = growth.Curve(rate=3.5, asymptote=20, start=6, speed=30, transition=105, softness=-15)
HABITATS = {
    "captive": {"points": 20, "youngest": 0, "oldest": 3, "quality": 1},
    "wild": {"points": 20, "youngest": 1, "oldest": 30, "quality": 0.4},
}


def model_of(name, rng, **options):
    points = growth.simulate_lengths_at_age(CURVE, 0.03, 0.1, HABITATS, rng)
    shuffled = points.assign(sd=np.resize([np.nan, 0.5], 40)).sample(frac=1, random_state=1)
    return growth.GrowthModel(shuffled, name, "one", **options)


OPTIONS = [{"start": 6, "bounded": True}, {"error": "constant", "prior_width": 2}]


def near_the_priors_centre(model, rng):
    return rng.normal(model.priors["mean"], 0.2, (5, len(model.priors)))


def by_scipy(model, coefficients):
    """The means and SDs of Eq. 1 to 5, with each point's curve solved on its own."""
    v = {"start": model.start, "sd_slope": 0, "speed": 0, "transition": 0, "softness": -1}
    v |= model.values(coefficients)

    def slopes(_, state):
        x, k = state
        pull = x * np.log(k / x) if model.gompertz else k - x
        return v["rate"] * pull, v["speed"] * special.expit((x - v["transition"]) / v["softness"])

    points = model.points
    times = points.age * points.habitat.map(lambda name: v.get(f"quality[{name}]", 1))
    path = integrate.solve_ivp(
        slopes, (0, times.max()), (v["start"], v["asymptote"]), "LSODA", None, True, rtol=1e-11
    )
    mean = path.sol(times)[0]
    return mean, np.hypot(v["sd_slope"] * np.abs(mean) + v["sd_intercept"], points.sd.fillna(0))


@pytest.mark.parametrize("name", growth.MODELS)
@pytest.mark.parametrize("options", OPTIONS)
def test_predictions_likelihood_and_priors_are_scipys(name, options, rng, engine):
    model = model_of(name, rng, **options)
    likelihood, posterior = Density(model, engine), Density(model, engine, use_priors=True)
    gaps, rescaling = [], 40 * np.log(model.scales[1])
    for theta in near_the_priors_centre(model, rng):
        mean, sd = by_scipy(model, theta)
        exact = stats.norm.logpdf(model.points.length, mean, sd)
        assert np.array(model.predicted(theta)) == pytest.approx(np.array([mean, sd]), abs=1e-3)
        assert model.log_likelihoods(theta).sum() == pytest.approx(exact.sum(), rel=1e-4)
        value, gradient = likelihood.log_density({"theta": theta})
        assert value - rescaling == pytest.approx(exact.sum(), rel=1e-5)
        prior = stats.norm.logpdf(theta, model.priors["mean"], model.priors["sd"]).sum()
        gaps.append(posterior.log_density({"theta": theta})[0] - value - prior)
    slopes = jacobian(lambda at: np.array([likelihood.log_density({"theta": at})[0]]), theta, 1e-4)
    assert gradient == pytest.approx(slopes[0], abs=1e-3 * np.abs(gradient).max())
    assert np.ptp(gaps) < 1e-6


def test_points_of_one_age_share_one_solution(rng):
    model = model_of("indeterminate_gompertz", rng, start=6)
    tripled = replace(model, points=pd.concat([model.points] * 3))
    point = {"theta": model.priors["mean"].to_numpy()}
    once, thrice = (Density(one, "stanli").log_density(point)[0] for one in (model, tripled))
    assert (program_data(tripled)["T"], thrice) == (40, pytest.approx(3 * once))


def test_a_quick_gompertz_curve_is_solved_though_a_trial_step_passes_below_zero(rng):
    model = model_of("indeterminate_gompertz", rng, start=6)
    thetas = near_the_priors_centre(model, rng)
    thetas[:, 0] = np.log(model.scales[0] * np.array([20, 30, 50, 70, 100]))
    exact = [by_scipy(model, theta)[0] for theta in thetas]
    assert model.predicted(thetas)[0] == pytest.approx(np.array(exact), abs=0.01)


@pytest.mark.parametrize("name", ["indeterminate_gompertz", "indeterminate_von_bertalanffy"])
@pytest.mark.parametrize("options", OPTIONS)
def test_the_twin_has_the_plain_programs_likelihood(name, options, rng, engine):
    model = model_of(name, rng, **options)
    twin, plain = load_model("tuned/growth", twin_data(model, 1000), engine), Density(model, engine)
    assert twin.source.file == "stan/tuned/growth.stan"
    for theta in near_the_priors_centre(model, rng):
        found, exact = (one.log_density({"theta": theta})[0] for one in (twin, plain))
        assert found == pytest.approx(exact, rel=1e-4)


def test_the_twin_has_no_corner_where_a_mean_length_is_zero(engine):
    """Stan's line search never leaves a corner, and the SD of lengths has one at zero."""
    points = pd.DataFrame({"age": [0, 0, 1, 2, 4, 8], "length": [4, 6, 15, 24, 40, 55]})
    model = growth.GrowthModel(points, "indeterminate_von_bertalanffy")
    twin = load_model("tuned/growth", twin_data(model, 50), engine)
    is_start, centre = model.priors.index == "start", model.priors["mean"].to_numpy()
    below, above = (
        twin.log_density({"theta": np.where(is_start, start, centre)})[1][is_start]
        for start in (-1e-9, 1e-9)
    )
    assert below == pytest.approx(above, rel=1e-3)


def test_an_ode_is_not_solved_where_length_would_follow_its_asymptote_at_once(rng, engine):
    model = model_of("indeterminate_von_bertalanffy", rng, start=6)
    density, theta = Density(model, engine), near_the_priors_centre(model, rng)[0]
    heights = [
        density.log_density({"theta": np.append(np.log(rate), theta[1:])})[0]
        for rate in (5_000, 20_000)
    ]
    assert np.isfinite(heights[0])
    assert heights[1] == -np.inf


def test_the_twin_only_finds_starting_values(rng):
    with ledger.set_aside():
        ledger.clear()
        growth.fit_growth(model_of("indeterminate_gompertz", rng, start=6), starts=3)
        tasks = {(entry["program"], entry["task"]) for entry in ledger.entries()}
    assert tasks == {
        ("tuned/growth", "searched for starting values"),
        ("indeterminate_gompertz", "maximised"),
        ("gompertz", "maximised"),
    }


@pytest.mark.parametrize("name", growth.MODELS)
def test_the_last_releases_data_still_give_the_same_posterior(name, rng, engine):
    model = model_of(name, rng)
    today = Density(model, engine, use_priors=True)
    plain = load_model(name, plain_data(model), engine)
    tuned = load_model("tuned/growth", model.stan_data(True, steps=1000), engine)
    densities = [
        [
            today.log_density({"theta": theta})[0],
            plain.log_density(plain_point(model, theta))[0],
            tuned.log_density({"theta": theta})[0],
        ]
        for theta in near_the_priors_centre(model, rng)
    ]
    changes = np.diff(densities, axis=0).T
    assert changes[1:] == pytest.approx(changes[[0, 0]], abs=1e-4 * np.abs(densities).max())


def test_the_released_program_takes_its_released_data(rng, engine):
    model = model_of("indeterminate_gompertz", rng)
    data, point = model.stan_data(True), {"theta": model.priors["mean"].to_numpy()}
    released = load_model(
        "growth", {n: v for n, v in data.items() if n not in ("bend", "lean")}, engine
    )
    tuned = load_model("tuned/growth", data, engine)
    assert released.log_density(point)[0] == pytest.approx(tuned.log_density(point)[0])


def test_the_remeasurement_program_and_its_released_twin_agree_with_scipy(rng, engine):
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
