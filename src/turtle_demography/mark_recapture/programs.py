"""Which Stan program fits a model, behind one vector of coefficients, `theta`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from turtle_demography.arrays import Floats
from turtle_demography.inference import Optimum, Sampler, StanModel, load_model, plain_is_chosen
from turtle_demography.inference.model import Tuning, Values
from turtle_demography.mark_recapture import stan_data
from turtle_demography.mark_recapture.design import Design
from turtle_demography.mark_recapture.histories import Histories
from turtle_demography.mark_recapture.notation import Model
from turtle_demography.mark_recapture.tuned_data import tuned_barker_data

_TUNED = "tuned/barker"
_DATA = {
    "barker": stan_data.plain_barker_data,
    "cjs": stan_data.cjs_data,
    "multistate": stan_data.multistate_data,
    _TUNED: tuned_barker_data,
}
# Beyond this, dense design matrices cost more than the tuned program's extra states.
_MOST_FOR_CJS = 500_000


def plain_program(model: Model) -> str:
    """The program to read for a model."""
    return "multistate" if model.multistate else "cjs" if len(model.names) == 2 else "barker"


def load_likelihood(
    histories: Histories,
    design: Design,
    engine: str = "auto",
    prior_scale: float = 0.0,
    program: str | None = None,
) -> StanModel:
    """A model's program, bound to the histories. With no `prior_scale` it is the likelihood."""
    program = program or _fastest(design)
    data = _DATA[program](histories, design)
    model = load_model(program, data | {"prior_scale": prior_scale}, engine)
    if program == _TUNED:
        return model
    names = [f"beta_{key.removeprefix('X_')}" for key in data if key.startswith("X_")]
    return _Joined(model, dict(zip(names, data["P"], strict=True)))


def _fastest(design: Design) -> str:
    plain = plain_program(design.model)
    is_small = design.fixed["S"].size * design.size < _MOST_FOR_CJS
    is_fast = plain == "multistate" or (plain == "cjs" and is_small)
    return plain if is_fast or plain_is_chosen() else _TUNED


class _Joined(StanModel):
    """A program with a vector of coefficients for each rate, as if they were one."""

    def __init__(self, model: StanModel, sizes: dict[str, int]) -> None:
        self._model, self._sizes = model, sizes
        self.program, self.source, self.engine = model.program, model.source, model.engine

    def maximise(self, start: Values) -> Optimum:
        mode = self._model.maximise(self._split(start))
        return Optimum({"theta": self._joined(mode.values)}, mode.log_density)

    def log_density(self, point: Values) -> tuple[float, Floats]:
        return self._model.log_density(self._split(point))

    def _sample(
        self, sampler: Sampler, tuning: Tuning, starts: Sequence[Values] | None
    ) -> tuple[dict[str, Floats], dict[str, Floats]]:
        split = [self._split(start) for start in starts] if starts else None
        draws, statistics = self._model._sample(sampler, tuning, split)
        self.engine = self._model.engine
        return {"theta": self._joined(draws)}, statistics

    def _split(self, point: Values) -> dict[str, Floats]:
        parts = np.split(point["theta"], np.cumsum(list(self._sizes.values()))[:-1])
        return dict(zip(self._sizes, parts, strict=True))

    def _joined(self, values: Any) -> Floats:
        parts = [np.atleast_1d(values[name]) for name, size in self._sizes.items() if size]
        return np.concatenate(parts, axis=-1)
