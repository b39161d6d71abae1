"""From vital rates to the entries of a stage matrix, for one set of rates or thousands at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from turtle_demography.arrays import Floats
from turtle_demography.errors import InputError
from turtle_demography.population.expressions import evaluate
from turtle_demography.population.specification import Population
from turtle_demography.population.stage_matrix import StageMatrix

# A number, or an array with an element for each run.
Values = Mapping[str, Any]

_MOST_ITERATIONS = 100


def leaving_share(survival: Any, duration: Any, growth_rate: Any) -> Any:
    """The share of a stage's survivors that complete it in a year (Crowder et al. 1994, Eq. A1).

    With r = survival / growth rate, it is (r^T - r^(T-1)) / (r^T - 1), which tends to 1/T at r = 1.
    """
    log_ratio = np.log(growth_rate / survival) + 1e-14  # the offset steps off 0/0
    with np.errstate(over="ignore"):
        return np.expm1(log_ratio) / np.expm1(duration * log_ratio)


@dataclass(frozen=True, eq=False)
class Flows:
    """The entries of a stage matrix that are not zero. `moves` are (to, from, share)."""

    stays: list[Any]
    moves: list[tuple[int, int, Any]]
    births: list[tuple[int, Any]]

    def step(self, numbers: Floats) -> Floats:
        """Next year's numbers, from an array of (stage, run)."""
        later = np.empty_like(numbers)
        for stage, share in enumerate(self.stays):
            np.multiply(numbers[stage], share, out=later[stage])
        for target, stage, share in self.moves:
            later[target] += share * numbers[stage]
        for stage, offspring in self.births:
            later[0] += offspring * numbers[stage]
        return later


class LifeCycle:
    """A population's stages, ready to be evaluated at any rates."""

    def __init__(self, population: Population) -> None:
        self._population = population
        self._stages = list(population.stages.values())
        self._index = {name: index for index, name in enumerate(population.stages)}
        self._order = [self._index[name] for name in population.order()]

    def leaving(self, values: Values, growth_rate: Any) -> list[Any]:
        """Each stage's `leaving_share`."""
        value = _remembering(values)

        @cache
        def share(survival: str, duration: str) -> Any:
            return leaving_share(
                _survival(value(survival)), np.maximum(value(duration), 1), growth_rate
            )

        return [share(s.survival, s.duration) if s.duration else 0.0 for s in self._stages]

    def flows(self, values: Values, leaving: list[Any]) -> Flows:
        value, population = _remembering(values), self._population
        young: list[Any] = [
            np.maximum(value(s.fecundity), 0) if s.fecundity else None for s in self._stages
        ]
        flows = Flows([], [], [])
        for index, stage in enumerate(self._stages):
            survival = _survival(value(stage.survival))
            leaves = survival * leaving[index]
            flows.stays.append(survival - leaves)
            onward = [(self._index[name], leaves * value(s)) for name, s in stage.next.items()]
            flows.moves.extend((target, index, share) for target, share in onward)
            if population.census == "pre_breeding":
                breeders = [(index, 1.0)]
            elif stage.fecundity or population.newly_mature_breed:
                # Survivors breed in the stage that they reach; in a last stage, before they die.
                breeders = [(index, flows.stays[-1] if onward else survival), *onward]
            else:
                breeders = []
            if terms := [share * young[at] for at, share in breeders if young[at] is not None]:
                flows.births.append((index, sum(terms[1:], terms[0])))
        return flows

    def stable_numbers(self, flows: Flows, growth_rate: Any) -> list[Any]:
        """The number in each stage for one birth a year, when all grow at `growth_rate`."""
        numbers: list[Any] = [1.0] + [0.0] * (len(self._stages) - 1)
        onward: dict[int, list[tuple[int, Any]]] = {}
        for target, stage, share in flows.moves:
            onward.setdefault(stage, []).append((target, share))
        for stage in self._order:
            numbers[stage] = numbers[stage] / (growth_rate - flows.stays[stage])
            for target, share in onward.get(stage, ()):
                numbers[target] = numbers[target] + share * numbers[stage]
        return numbers

    def growth_rate(self, values: Values, guess: Any = 1.0, tolerance: float = 1e-12) -> Any:
        """The lambda at which the leaving shares and the matrix that they make agree.

        This is the fixed point of Crowder's iteration, found as the root of the renewal equation:
        at the right lambda, the stable numbers for one birth give one birth.
        """
        lifelong = [_survival(evaluate(s.survival, values)) for s in self._stages if not s.duration]
        floor = np.max(np.broadcast_arrays(0.0, *lifelong), axis=0)

        def log_births(log_excess: Any) -> Any:
            rate = floor + np.exp(log_excess)
            flows = self.flows(values, self.leaving(values, rate))
            numbers = self.stable_numbers(flows, rate)
            with np.errstate(divide="ignore"):
                return np.log(sum(offspring * numbers[stage] for stage, offspring in flows.births))

        point = np.log(np.maximum(guess - floor, 0.01))
        height = log_births(point)
        slope = np.full(np.shape(height), -30.0)
        if not np.isfinite(height).all():
            raise InputError(
                "No newborn lives to breed. Check the next stages and the fecundities."
            )
        for _ in range(_MOST_ITERATIONS):  # the secant method
            step = np.clip(-height / slope, -0.5, 0.5)
            point = point + step
            if np.max(np.abs(step)) < tolerance:
                return floor + np.exp(point)
            previous, height = height, log_births(point)
            moved = np.abs(step) > 1e-13
            secant = (height - previous) / np.where(moved, step, 1)
            slope = np.where(moved & (secant < 0), secant, slope)
        raise InputError(
            "The growth rate cannot be found. A stage that has no duration and no fecundity may "
            "outlast the rest; give it a duration."
        )


def _remembering(values: Values) -> Callable[[str], Any]:
    return cache(lambda expression: evaluate(expression, values))


def _survival(drawn: Any) -> Any:
    return np.minimum(np.maximum(drawn, 1e-9), 1.0)


def growth_rate(population: Population, values: Values | None = None) -> Any:
    """Lambda at the rates' own values, or with some replaced by numbers or arrays of draws."""
    return LifeCycle(population).growth_rate({**population.values, **(values or {})})


def build_matrix(population: Population) -> StageMatrix:
    """The stage matrix at the rates' own values."""
    cycle, values = LifeCycle(population), population.values
    flows = cycle.flows(values, cycle.leaving(values, cycle.growth_rate(values)))
    survival = np.diag(np.array(flows.stays, dtype=float))
    fertility = np.zeros_like(survival)
    for target, stage, share in flows.moves:
        survival[target, stage] = share
    for stage, offspring in flows.births:
        fertility[0, stage] = offspring
    return StageMatrix(tuple(population.stages), survival, fertility)


def vital_rate_elasticities(population: Population) -> dict[str, float]:
    """The proportional change in lambda for each rate, with the leaving shares following it."""
    names, step = list(population.rates), 1e-6
    # Rates are stepped down, since a survival of one cannot go up.
    factors = np.hstack([np.ones((len(names), 1)), 1 - step * np.eye(len(names))])
    changed = {n: population.values[n] * row for n, row in zip(names, factors, strict=True)}
    rates = np.broadcast_to(growth_rate(population, changed), len(names) + 1)
    return dict(zip(names, ((1 - rates[1:] / rates[0]) / step).round(7).tolist(), strict=True))
