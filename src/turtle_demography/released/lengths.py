"""The data, starts and samplers of the length programs as they were released."""

from typing import Any

import numpy as np

from turtle_demography.arrays import Floats
from turtle_demography.errors import InputError, suggestion
from turtle_demography.inference import Fit, Sampler, load_model
from turtle_demography.length_survival.growth_knowledge import KnownGrowth
from turtle_demography.length_survival.humerus import GrowthPriors, Humeri
from turtle_demography.length_survival.immigration_curve import VERSIONS, age_at_length
from turtle_demography.length_survival.joint_model import _AGE_CELLS, _EMPTY_EDGES
from turtle_demography.length_survival.length_classes import LengthClasses
from turtle_demography.length_survival.varied_growth import varied_data


def length_survival_data(
    classes: LengthClasses,
    priors: GrowthPriors,
    humeri: Humeri | None = None,
    trend: bool = False,
    asymptote_cv: float | None = None,
    truncated: bool = False,
) -> dict[str, Any]:
    empty_edges = np.empty(0) if truncated else classes.edges[-1] * _EMPTY_EDGES
    data = classes.stan_data() | priors.stan_data()
    data |= {
        "P": len(classes.populations),
        "count": classes.counts,
        "E": empty_edges.size,
        "empty_edges": empty_edges,
        "trending": int(trend),
        "trend_scale": 0.3,
        "mortality_prior": [0.15, 1.0],
        "steepness_prior": [20 / np.ptp(classes.edges), 0.7],
        "half_length_bounds": [classes.edges[0] / 2, data["reference_length"]],
        "variation_prior": [asymptote_cv or 1, 0.25],
        "G": 0,
        "share_edges": [0.0],
        "prior_only": 0,
    }
    if asymptote_cv is not None:
        if not 0.02 <= asymptote_cv <= 0.3:
            raise InputError(f"asymptote_cv is {asymptote_cv:g}. Give 0.02 to 0.3, or none.")
        youngest = classes.edges[0] / (priors.max_length + 3 * priors.max_length_sd)
        youngest = max(youngest * np.exp(-3 * asymptote_cv), 0.01)
        # Cells no wider than the spread among animals keep the curve smooth.
        cells = max(_AGE_CELLS, int(-np.log(youngest) / asymptote_cv / 0.8))
        data |= {"G": cells, "share_edges": np.geomspace(youngest, 1, cells + 1)}
        data["least_max_length"] = (data["reference_length"] + classes.quantile(0.95)) / 2
    return data | _humerus_data(humeri, priors, data["reference_length"])


def _humerus_data(humeri: Humeri | None, priors: GrowthPriors, limit: float) -> dict[str, Any]:
    if humeri is None:
        empty = dict.fromkeys(("mark_radius", "mark_width", "body_radius", "body_length"), ())
        unused = {"speed_length": 0, "humerus_priors": np.ones((3, 2))}
        return {"N_marks": 0, "N_bodies": 0, **empty, **unused}
    ratio, length_sigma = humeri.length_line()
    return {
        "N_marks": len(humeri.marks),
        "mark_radius": humeri.marks["radius"].to_numpy(),
        "mark_width": humeri.marks["width"].to_numpy(),
        "N_bodies": len(humeri.bodies),
        "body_radius": humeri.bodies["radius"].to_numpy(),
        "body_length": humeri.bodies["length"].to_numpy(),
        "speed_length": min(ratio * humeri.marks["radius"].mean(), limit),
        "humerus_priors": [[ratio, 1], [humeri.mark_line()[2], 1], [length_sigma, 1]],
        # The humeri are in the likelihood, so the priors that came from them must be vague.
        "max_length_prior": [priors.max_length, priors.max_length],
        "growth_rate_prior": [priors.growth_rate, 10 * priors.growth_rate],
    }


def length_survival_start(classes: LengthClasses, data: dict[str, Any]) -> dict[str, Any]:
    populations, least = data["P"], data["least_max_length"]
    excess = max(data["max_length_prior"][0] - least, 0.03 * least)
    log_decline = -np.log(classes.quantile(0.93) - classes.quantile(0.8))
    low, high = data["half_length_bounds"]
    half_length = np.clip(classes.quantile(0.3), 0.9 * low + 0.1 * high, 0.1 * low + 0.9 * high)
    return {
        "max_length_free": excess,
        "log_speed": np.log(data["growth_rate_prior"][0] * (least + excess - data["speed_length"])),
        "log_decline": np.full(populations, log_decline),
        "steepness": np.full(populations, data["steepness_prior"][0]),
        "half_length": np.full(populations, half_length),
        "log_decline_centre": np.full(int(populations > 1), log_decline),
        "mortality_spread": np.full(int(populations > 1), 0.3),
        "trend": np.zeros(data["trending"]),
        "variation": np.full(int(data["G"] > 0), data["variation_prior"][0]),
        "humerus": np.array(data["humerus_priors"], dtype=float)[: 3 * (data["N_marks"] > 0), 0],
    }


def plain_data(data: dict[str, Any]) -> dict[str, Any] | None:
    """The plain program's data, or None if these use an extension that only the tuned one has."""
    if data["P"] > 1 or data["G"] or data["N_marks"] or data["trending"] or data["prior_only"]:
        return None
    priors = [f"{name}_prior" for name in ("max_length", "growth_rate", "mortality", "steepness")]
    shared = ["K", "parts", "E", "least_max_length", "half_length_bounds", *priors]
    edges = np.concatenate([data["edges"], data["empty_edges"]])
    return {name: data[name] for name in shared} | {"count": data["count"][0], "edges": edges}


def sample_length_survival(classes: LengthClasses, data: dict[str, Any], sampler: Sampler) -> Fit:
    start = length_survival_start(classes, data)
    has_scale_parameter = data["P"] > 1 or data["G"] > 0
    return load_model("tuned/length_survival", data, sampler.engine).sample(
        sampler, inits=start, adapt_delta=0.98 if has_scale_parameter else 0.92, metric="dense_e"
    )


def immigration_curve_data(
    classes: LengthClasses,
    priors: GrowthPriors,
    version: str,
    size_limit: float,
    momentum_sd: float = 1,
    widen: float = 1,
) -> dict[str, Any]:
    if version not in VERSIONS:
        raise InputError(f"There is no version '{version}'. {suggestion(version, VERSIONS)}")
    as_script = version == "as_script"
    power = momentum_sd**-2 if as_script else 1
    return {
        **classes.stan_data(),
        **priors.stan_data(),
        "count": classes.total,
        "integrate": int(version == "integrated"),
        "gain_bounds": [0, 10 * widen],
        "threshold_bounds": [0, 200 * widen],
        "mortality_bounds": [0 if widen == 1 else -1, 1],
        "size_bounds": [classes.total.sum() if as_script else 1e-3, size_limit],
        "likelihood_weight": power,
        "prior_weight": power * (classes.lower.size if as_script else 1),
    }


def immigration_curve_start(classes: LengthClasses, data: dict[str, Any]) -> dict[str, Any]:
    centre, spread = data["max_length_prior"]
    excess = max(centre - data["least_max_length"], spread)
    growth = data["least_max_length"] + excess, data["growth_rate_prior"][0]
    rise = age_at_length([classes.quantile(0.05), classes.quantile(0.3)], *growth)

    def inside(name: str, value: float) -> float:
        low, high = data[f"{name}_bounds"]
        return float(np.clip(value, low + (high - low) / 100, high - (high - low) / 100))

    return {
        "max_length_free": excess,
        "growth_rate": growth[1],
        "gain": inside("gain", 2 / (rise[1] - rise[0])),
        "threshold": inside("threshold", rise[1]),
        "level": np.log(np.interp(data["reference_length"], classes.lower, classes.total) + 1),
        "mortality_place": 0.6,
    }


def plain_program(data: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The plain program that has the posterior of the tuned one on these data, and its own data."""
    shared = ["K", "count", "max_length_prior", "growth_rate_prior", "gain_bounds"]
    plain = {name: data[name] for name in (*shared, "threshold_bounds", "size_bounds")}
    plain["lower_edge"] = data["edges"][: -1 : data["parts"]]
    plain["survival_rate_bounds"] = 1 - np.flip(data["mortality_bounds"])
    if data["integrate"]:
        return "length_catch_curve_integrated", plain | {n: data[n] for n in ("parts", "edges")}
    if data["prior_weight"] != 1:
        return "length_catch_curve_as_script", plain | {"power": data["likelihood_weight"]}
    return "length_catch_curve", plain


def sample_immigration_curve(classes: LengthClasses, data: dict[str, Any], sampler: Sampler) -> Fit:
    # The integrated version presses on the limit of Nf, and mixes more slowly there.
    sampler = sampler.longer(1 + data["integrate"])
    start = immigration_curve_start(classes, data)
    model = load_model("tuned/length_catch_curve", data, sampler.engine)
    return model.sample(sampler, inits=start, adapt_delta=0.93, metric="dense_e")


def varied_growth_data(
    classes: LengthClasses,
    known: KnownGrowth,
    asymptote_cv: float | None = None,
    truncated: bool = False,
    by_size: bool = False,
) -> dict[str, Any]:
    data = varied_data(classes, known, asymptote_cv, truncated, by_size)
    return data | {
        "asymptote_spread_prior": [asymptote_cv, 0.25] if asymptote_cv else [0.03, 0.4],
        "mortality_prior": [3 * data["known_rate"], 0.6],
        "rise_prior": [15 / data["typical_age"], 0.6],
        "mean_age_prior": [data["typical_age"], 0.4],
        "total_prior": data["count"].sum(axis=1),
    }


def varied_growth_start(classes: LengthClasses, data: dict[str, Any]) -> dict[str, Any]:
    start = {n: data[f"{n}_prior"][0] for n in ("max_length", "growth_rate", "asymptote_spread")}
    start["max_length"] = max(start["max_length"], classes.quantile(0.99))
    ends = [classes.quantile(0.7), classes.quantile(0.89)]  # numbers fall e-fold between these
    years = np.ptp(age_at_length(ends, start["max_length"], start["growth_rate"]))
    return start | {
        "rate_spread": data["rate_spread_prior"][0],
        "mortality": np.full(data["P"], 1 / years),
        "rise": np.full(data["P"], data["rise_prior"][0]),
        "mean_age": np.full(data["P"], data["mean_age_prior"][0]),
        "total": data["total_prior"],
        "dispersion": 0.1,
    }


def sheared(point: dict[str, Any]) -> Floats:
    """The tuned twin's coordinates for a point's `rate_spread`, `mortality` and `rise`."""
    ages = 1 / np.concatenate([point[name] * point["mean_age"] for name in ("mortality", "rise")])
    width = np.sqrt(2 * np.mean(ages**2) + point["rate_spread"] ** 2)
    logs = np.log([point["rate_spread"], *ages])
    return np.asarray(logs - logs.mean() + np.log(width))


def sample_varied_growth(classes: LengthClasses, data: dict[str, Any], sampler: Sampler) -> Fit:
    start = varied_growth_start(classes, data)
    program = "varied_growth"
    # Where animals arrive at a size, the spread does not widen the catch, so no shear is needed.
    if not data["by_size"]:
        program = "tuned/varied_growth"
        start["sheared"] = sheared(start)
        del start["rate_spread"], start["mortality"], start["rise"]
    model = load_model(program, data, sampler.engine)
    return model.sample(sampler, inits=start, adapt_delta=0.95, max_depth=7, metric="dense_e")
