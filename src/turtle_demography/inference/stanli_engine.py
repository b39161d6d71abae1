"""The embedded engine, which needs no C++ toolchain."""

import threading
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import stanli

from turtle_demography.arrays import Floats
from turtle_demography.inference.fit import Sampler
from turtle_demography.inference.model import Optimum, StanError, StanModel, Tuning, Values
from turtle_demography.inference.programs import program_path, program_source

# stanli prepares only the thread that loaded it, and crashes the process on any other.
_OWN_THREAD = threading.get_ident()


@cache
def _compiled(source: str) -> Any:
    return stanli.stan_to_mir(source)


class StanliModel(StanModel):
    engine = "stanli"

    def __init__(self, program: str | Path, data: Values) -> None:
        self.program = program_path(program).stem
        if threading.get_ident() != _OWN_THREAD:
            raise StanError("stanli runs on one thread of a process. Use processes, not threads.")
        with self._stan_errors():
            self._model = stanli.Model(mir=_compiled(program_source(program)), data=dict(data))

    def maximise(self, start: Values) -> Optimum:
        with self._stan_errors():
            mode = self._model.optimize(init=self._model.unconstrain(dict(start)))
        values = {name: np.asarray(mode[name], dtype=float) for name in mode.variables}
        return Optimum(values, float(mode.lp))

    def log_density(self, point: Values) -> tuple[float, Floats]:
        with self._stan_errors():
            value, gradient = self._model.log_prob_grad(self._model.unconstrain(dict(point)))
        return float(value), gradient

    def _sample(
        self, sampler: Sampler, tuning: Tuning, starts: Sequence[Values] | None
    ) -> tuple[dict[str, Floats], dict[str, Floats]]:
        with self._stan_errors():
            inits = np.array([self._model.unconstrain(dict(s)) for s in starts]) if starts else None
            fit = self._model.sample(
                seed=sampler.seed,
                chains=sampler.chains,
                parallel_chains=sampler.parallel_chains,
                warmup=sampler.warmup,
                samples=sampler.draws,
                delta=tuning.adapt_delta,
                max_depth=tuning.max_depth,
                metric=tuning.metric,
                inits=inits,
                refresh=0,
            )
        by_chain = (sampler.chains, sampler.draws)
        draws = {name: fit[name].reshape(*by_chain, *dims) for name, dims in fit.variables.items()}
        return draws, {name: fit[name].reshape(by_chain) for name in stanli.SAMPLER_COLUMNS}
