"""Each method's default, and its peers, in worlds that break its assumptions.

A method's module `worlds` has `METHOD`, its notebook's name, which seeds the study; `TRUTH`, by
quantity; `WORLDS`, simulators by name, the first of them clean; `ESTIMATORS`, which take a world's
data and a sampler to an `Answer`, the first named `default`; and optionally `UNSEEN`, the worlds
whose violation no data of that kind can show.
"""

import warnings
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from turtle_demography.errors import AnalysisWarning, InputError, suggestion
from turtle_demography.inference import Answer, Sampler, StanError
from turtle_demography.method_folders import method_modules
from turtle_demography.studies.execution import Execution, Rows, run_tasks

__all__ = ["COVERAGE_GOAL", "stress_summary", "stress_test"]

COVERAGE_GOAL = 0.9
WORLDS_BY_METHOD = {module.METHOD: module for module in method_modules("worlds").values()}
_COLUMNS = ["method", "world", "replicate", "estimator", "truth", "estimate", "lower", "upper"]


def stress_test(
    methods: Sequence[str] = (), replicates: int = 200, execution: Execution | None = None
) -> pd.DataFrame:
    """A row for each estimator on each simulated sample. With no `methods`, all are tried."""
    if replicates < 1:
        raise InputError("Give at least one replicate.")
    tasks = [
        {"method": method, "world": world, "replicate": number}
        for method in dict.fromkeys(methods or WORLDS_BY_METHOD)
        for world in _module(method).WORLDS
        for number in range(replicates)
    ]
    table = run_tasks(stress_replicate, tasks, execution or Execution())
    table = table.reindex(columns=[*_COLUMNS, "warned", "refusal", "error"])
    return table.fillna({"estimator": "default", "refusal": ""})


def stress_summary(fits: pd.DataFrame) -> pd.DataFrame:
    """Bias, coverage of the 95% interval, and the share of samples on which the user was warned.

    `answered` counts the samples that got an estimate of the quantity, which the rest are of.
    """
    answered = fits["estimate"].notna()
    covered = fits["truth"].between(fits["lower"], fits["upper"])
    measures = fits.assign(
        miss=fits["estimate"] - fits["truth"],
        width=fits["upper"] - fits["lower"],
        covered=covered.astype(float).where(answered),
        warned=fits["warned"].astype(float).where(answered),
    )
    summary = measures.groupby(["method", "world", "estimator"], sort=False).agg(
        samples=("miss", "size"),
        answered=("miss", "count"),
        truth=("truth", "first"),
        bias=("miss", "mean"),
        bias_mcse=("miss", "sem"),
        interval_width=("width", "median"),
        coverage=("covered", "mean"),
        warned=("warned", "mean"),
    )
    unseen = [world in getattr(_module(method), "UNSEEN", ()) for method, world, _ in summary.index]
    return summary.assign(data_can_show_it=np.logical_not(unseen))


def stress_replicate(task: dict[str, Any], rng: np.random.Generator, engine: str) -> Rows:
    module = _module(task["method"])
    data = module.WORLDS[task["world"]](rng)
    sampler = Sampler(engine, int(rng.integers(2**31)), chains=2, warmup=200, draws=300, cores=1)
    return [
        {"estimator": name} | _tried(estimator, data, sampler, module.TRUTH)
        for name, estimator in module.ESTIMATORS.items()
    ]


def _tried(
    estimator: Callable[[Any, Sampler], Answer],
    data: Any,
    sampler: Sampler,
    truth: dict[str, float],
) -> dict[str, Any]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AnalysisWarning)
        try:
            answer = estimator(data, sampler)
        except (InputError, StanError) as refusal:
            return {"refusal": str(refusal)[:200]}
    if answer.quantity not in truth:
        return {"refusal": f"It answered with {answer.quantity}."}
    warned = any(issubclass(each.category, AnalysisWarning) for each in caught)
    return answer.row() | {"truth": truth[answer.quantity], "warned": warned}


def _module(method: str) -> ModuleType:
    if method not in WORLDS_BY_METHOD:
        raise InputError(
            f"There is no stress test of '{method}'. {suggestion(method, WORLDS_BY_METHOD)}"
        )
    return WORLDS_BY_METHOD[method]
