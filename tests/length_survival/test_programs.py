"""The length programs against the released ones, and the default model against a simulator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from turtle_demography.inference import load_model
from turtle_demography.inference.programs import edited_programs
from turtle_demography.length_survival import (
    GrowthPriors,
    KnownGrowth,
    LifeHistory,
    fit_humerus_growth,
    fit_length_survival,
    length_classes,
    plots,
    simulate_humeri,
    simulate_lengths,
)
from turtle_demography.length_survival.immigration_curve import version_and_data
from turtle_demography.length_survival.joint_model import program_and_data
from turtle_demography.length_survival.varied_growth import sample_varied, varied_data
from turtle_demography.released.lengths import (
    immigration_curve_data,
    length_survival_data,
    varied_growth_data,
    varied_growth_start,
)

LIFE = LifeHistory(mortality=0.16, max_length=104, growth_rate=0.04, gain=0.7, threshold=28)
PRIORS = GrowthPriors(104, 3, 0.04, 0.004)


@pytest.fixture
def classes(rng):
    return length_classes(simulate_lengths(LIFE, 800, rng), width=2)


def logit_jacobian(value, low, high):
    return np.log((value - low) * (high - value) / (high - low))


def soft_bound(excess, width):
    """The free value that gives an excess over the bound, and the log Jacobian there."""
    free = width * np.log(np.expm1(excess / width))
    return free, special.log_expit(free / width)


@pytest.mark.parametrize("version", ["as_printed", "as_script", "integrated"])
def test_eq_19_and_its_released_twin_differ_by_the_jacobian_of_level_and_place(
    version, classes, rng, engine
):
    data = immigration_curve_data(classes, PRIORS, version, 1e5, momentum_sd=3)
    plain = load_model(*version_and_data(classes, PRIORS, version, 1e5, momentum_sd=3), engine)
    tuned = load_model("tuned/length_catch_curve", data, engine)
    gaps = []
    for _ in range(8):
        excess, rate, gain, threshold, mortality, size = rng.uniform(
            [2, 0.03, 0.5, 24, 0.1, 5e3], [15, 0.05, 1, 32, 0.2, 4e4]
        )
        shared = {"growth_rate": rate, "gain": gain, "threshold": threshold}
        max_length = data["least_max_length"] + excess
        own = {"max_length": max_length, "survival_rate": 1 - mortality, "size_coefficient": size}
        plain_jacobian = np.log(excess) + logit_jacobian(mortality, 0, 1)
        plain_jacobian += logit_jacobian(size, int(data["size_bounds"][0]), 1e5)

        age = -np.log(1 - data["reference_length"] / max_length) / rate
        level = np.log(size) - mortality * age
        room = np.clip((np.log(data["size_bounds"]) - level) / age, 0, 1)
        free, softening = soft_bound(excess, PRIORS.max_length_sd / 3)
        place = (mortality - room[0]) / np.ptp(room)
        twin = {"max_length_free": free, "level": level, "mortality_place": place}
        tuned_jacobian = softening + np.log(size) + logit_jacobian(mortality, *room)
        gaps.append(
            (plain.log_density(shared | own)[0] - plain_jacobian)
            - (tuned.log_density(shared | twin)[0] - tuned_jacobian)
        )
    assert np.ptp(gaps) < 1e-6


@pytest.mark.parametrize(
    ("program", "design"),
    [
        ("length_survival", {}),
        ("length_survival", {"truncated": True}),
        ("length_survival_joint", {"joint": True}),
        ("length_survival_trend", {"trend": True}),
        ("length_survival_trend", {"trend": True, "joint": True}),
        ("length_survival_varying", {"asymptote_cv": 0.05, "joint": True}),
        ("length_survival_pooled", {"populations": 2}),
        ("length_survival_combined", {"populations": 2, "trend": True, "asymptote_cv": 0.05}),
    ],
)
def test_each_design_has_the_posterior_of_the_released_program_with_switches(
    program, design, classes, rng, sampler
):
    design = dict(design)
    size, is_joint = design.pop("populations", 1), design.pop("joint", False)
    names = tuple("AB"[:size])
    classes = replace(classes, counts=classes.counts.repeat(size, axis=0), populations=names)
    design["humeri"] = (
        simulate_humeri(20, 0.04, 5.2, (0.14, 4), (200, 50), rng) if is_joint else None
    )
    fit = fit_length_survival(
        classes, PRIORS, replace(sampler, chains=1, warmup=40, draws=6), **design
    )
    assert (fit.program, fit["survival"].shape) == (program, (6, size))

    data = length_survival_data(classes, PRIORS, **design)
    plain = load_model(*program_and_data(classes, PRIORS, **design), sampler.engine)
    released = load_model("tuned/length_survival", data, sampler.engine)
    least, gaps = data["least_max_length"], []
    for draw in range(6):
        point = {name: fit[name][draw] for name in (*fit.draws, *fit.retired)}
        own = point if size > 1 else {name: np.squeeze(value) for name, value in point.items()}
        if program == "length_survival_pooled":
            own = own | {name: own[name][0] for name in ("typical_mortality", "mortality_spread")}
        density = plain.log_density(own)[0] - np.log(point["max_length"] - least)
        if not is_joint and "ratio" in point:  # with no humeri, these have only their priors
            density += (
                sum(np.log(point[n]) ** 2 for n in ("ratio", "width_sigma", "length_sigma")) / 2
            )
        softness = min(data["max_length_prior"][1] / 3, least / 50)
        unused = dict.fromkeys(
            ("log_decline_centre", "mortality_spread", "trend", "variation", "humerus"), ()
        )
        twin = released.log_density(unused | point)[0]
        gaps.append(density - twin + soft_bound(point["max_length"] - least, softness)[1])
    assert np.ptp(gaps) < 1e-5


def test_varied_growth_has_the_density_that_it_had_with_its_priors_as_data(classes, rng, engine):
    was, now = (make(classes, KnownGrowth(PRIORS)) for make in (varied_growth_data, varied_data))
    del was["known_rate"]  # only today's program takes this
    models, gaps = [load_model("varied_growth", data, engine) for data in (was, now)], []
    assert models[0].source.sha256 != models[1].source.sha256
    for _ in range(8):
        start = varied_growth_start(classes, was)
        point = {n: v * rng.lognormal(0, 0.1, np.shape(v)) for n, v in start.items()}
        gaps.append(models[0].log_density(point)[0] - models[1].log_density(point)[0])
    assert np.ptp(gaps) < 1e-6


def test_varied_growth_gives_the_shares_of_simulated_animals(classes, rng, sampler):
    data = varied_data(classes, KnownGrowth(PRIORS, rate_spread=(0.2, 0.01)))
    firm = {"3 * known_rate), 0.6": "0.16), 0.01", "15 / typical_age), 0.6": "0.4), 0.01"}
    with edited_programs({"varied_growth": firm}):
        fit = sample_varied(classes, data, replace(sampler, chains=1, warmup=30, draws=5))
    names = ["mortality", "max_length", "growth_rate", "gain", "threshold"]
    life = LifeHistory(*(fit[n][-1].item() for n in (*names, "asymptote_spread", "rate_spread")))
    counts = np.histogram(simulate_lengths(life, 50_000, rng), data["edges"])[0]
    assert fit["fitted_share"][-1, 0] == pytest.approx(counts / counts.sum(), abs=0.005)


def test_the_figure_of_the_marks_draws_an_edited_curve(rng, sampler):
    humeri = simulate_humeri(20, 0.04, 5.2, (0.14, 4), (200, 50), rng)
    flat = {
        "(max_radius - radius)": "(max_radius - 0 * radius)",
        "- fitted_radius)": "- 0 * fitted_radius)",
    }
    with edited_programs({"humerus_growth": flat}):
        fit = fit_humerus_growth(humeri, replace(sampler, chains=1, warmup=100, draws=20))
    lines = plots.growth_marks(humeri, fit).axes[0].collections[0].get_segments()
    assert {np.ptp(line[:, 1]) for line in lines} == {0}


def test_released_program_names_take_their_released_data(classes, engine):
    for name, data in [
        ("length_catch_curve", immigration_curve_data(classes, PRIORS, "as_printed", 1e5)),
        ("length_survival", length_survival_data(classes, PRIORS, trend=True)),
    ]:
        assert load_model(name, data, engine).program == name
