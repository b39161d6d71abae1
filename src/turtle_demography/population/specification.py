"""A population as its file describes it: stages, rates and scenarios."""

import graphlib
import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeFloat, model_validator

from turtle_demography.errors import InputError, suggestion
from turtle_demography.population.expressions import evaluate, names_in
from turtle_demography.population.rates import Rate, Strict

MAX_STAGES = 300
_STAGE_RATES = ("survival", "duration", "fecundity")
_FOR_EVER = ("inf", ".inf", "infinite", "infinity")


class Stage(Strict):
    """Each number is an expression in the population's rates.

    After `duration` years an animal moves to the `next` stages in the given shares, or dies if
    there are none. Without a duration it stays for life. `fecundity` is female offspring a year.
    """

    label: str = ""
    survival: str
    duration: str | None = None
    fecundity: str | None = None
    next: dict[str, str] = Field(default_factory=dict)


class Scenario(Strict):
    """New values for some `rates`, a yearly `supplement` of newborns, or linked `productivity`."""

    label: str = ""
    rates: dict[str, float] = Field(default_factory=dict)
    supplement: str | None = None
    productivity: bool = False


class Population(Strict):
    """Newborns enter the first stage. `adults` is the starting number in stages that breed.

    In a post-breeding census, a female must survive the year to breed. `newly_mature_breed` says
    whether she can do so in the year in which she enters her first breeding stage. `bycatch`
    gives the share by which each named survival rate would rise if all bycatch ended.
    """

    name: str = "Population"
    species: str | None = None
    census: Literal["post_breeding", "pre_breeding"] = "post_breeding"
    newly_mature_breed: bool = True
    stages: dict[str, Stage] = Field(min_length=1, max_length=MAX_STAGES)
    rates: dict[str, Rate] = Field(default_factory=dict)
    adults: str | None = None
    nests_per_adult: str | None = None
    bycatch: dict[str, NonNegativeFloat] = Field(default_factory=dict)
    scenarios: dict[str, Scenario] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _written_briefly(cls, given: Any) -> Any:
        """Give a name to each rate written in place, and fill in the next stage."""
        stages = given.get("stages") if isinstance(given, dict) else None
        if isinstance(stages, list) and all(isinstance(s, dict) and "name" in s for s in stages):
            named = {str(s["name"]): {k: v for k, v in s.items() if k != "name"} for s in stages}
            if len(named) < len(stages):
                raise ValueError("two stages have the same name")
            stages = named
        if not isinstance(stages, dict) or not isinstance(rates := given.get("rates") or {}, dict):
            return given
        rates, names, filled = dict(rates), [str(name) for name in stages], {}
        for index, (name, stage) in enumerate(zip(names, stages.values(), strict=True)):
            filled[name] = stage = dict(stage) if isinstance(stage, dict) else stage
            if not isinstance(stage, dict):
                continue
            for field in _STAGE_RATES:
                value = stage.get(field)
                for_ever = field == "duration" and str(value).lower() in _FOR_EVER
                if for_ever or (field == "fecundity" and value == 0):
                    del stage[field]
                elif isinstance(value, int | float | dict):
                    stage[field] = _spare_name(f"{name}_{field}", rates)
                    rates[stage[field]] = value
            following = names[index + 1 : index + 2] if stage.get("duration") else []
            onward = stage.get("next", following[0] if following else None)
            stage["next"] = {onward: 1} if isinstance(onward, str | int) else onward or {}
        return {**given, "stages": filled, "rates": rates}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for place, expression in self._expressions():
            try:
                unknown = sorted(names_in(expression) - set(self.rates))
                if not unknown and not np.isfinite(evaluate(expression, self.values)):
                    raise ValueError(f"'{expression}' is not a finite number")
            except (ValueError, ZeroDivisionError) as error:
                raise ValueError(f"{place}: {error}") from None
            if unknown:
                hint = suggestion(unknown[0], self.rates)
                raise ValueError(f"{place}: there is no rate '{unknown[0]}'. {hint}")
        for name, stage in self.stages.items():
            if problem := self._stage_problem(stage):
                raise ValueError(f"stage '{name}': {problem}")
        changes = {f"scenario '{name}'": each.rates for name, each in self.scenarios.items()}
        for place, changed in (changes | {"bycatch": self.bycatch}).items():
            for rate in set(changed) - set(self.rates):
                raise ValueError(
                    f"{place}: there is no rate '{rate}'. {suggestion(rate, self.rates)}"
                )
        if not any(self.breeds):
            raise ValueError("no stage has a fecundity")
        self.order()
        return self

    @property
    def values(self) -> dict[str, float]:
        return {name: rate.value for name, rate in self.rates.items()}

    @property
    def breeds(self) -> list[bool]:
        """Whether each stage is an adult one."""
        return [stage.fecundity is not None for stage in self.stages.values()]

    def order(self) -> list[str]:
        """The stages, each after all that lead to it."""
        sorter: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
        for name, stage in self.stages.items():
            sorter.add(name)
            for onward in stage.next:
                sorter.add(onward, name)
        try:
            return list(sorter.static_order())
        except graphlib.CycleError as error:
            raise ValueError(
                f"stages {' > '.join(error.args[1])} form a loop, so they have no durations. Give "
                "such a life cycle as a matrix_file"
            ) from None

    def with_values(self, values: Mapping[str, float]) -> "Population":
        """The population with new values for some rates. Their distributions move with them."""
        rates = dict(self.rates)
        for name, value in values.items():
            if name not in rates:
                raise InputError(f"There is no rate '{name}'. {suggestion(name, rates)}")
            rates[name] = rates[name].moved_to(value)
        changed = self.model_copy(update={"rates": rates})
        for name, stage in changed.stages.items():
            if problem := changed._stage_problem(stage):
                raise InputError(f"With the changed rates, stage '{name}': {problem}.")
        return changed

    def with_spread(self, factors: Mapping[str, float]) -> "Population":
        """The population with some rates' SDs multiplied. A factor of zero fixes the rate."""
        scaled = {name: self.rates[name].scaled(factor) for name, factor in factors.items()}
        return self.model_copy(update={"rates": self.rates | scaled})

    def rate_table(self) -> pd.DataFrame:
        """Each rate's value and distributions, with where they come from."""
        rows = {
            name: {
                "value": rate.value,
                "basis": rate.basis,
                "source": rate.source,
                "uncertainty": str(rate.uncertainty or ""),
                "yearly": str(rate.yearly or ""),
            }
            for name, rate in self.rates.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("rate")

    def stage_table(self) -> pd.DataFrame:
        """Each stage's label, survival, duration (years) and fecundity, at the rates' values."""
        rows = {
            name: {"label": stage.label}
            | {
                f: evaluate(e, self.values) if (e := getattr(stage, f)) else np.nan
                for f in _STAGE_RATES
            }
            for name, stage in self.stages.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("stage")

    def _expressions(self) -> Iterator[tuple[str, str]]:
        for name, stage in self.stages.items():
            for field in _STAGE_RATES:
                if expression := getattr(stage, field):
                    yield f"stage '{name}', {field}", expression
            yield from ((f"stage '{name}', next", share) for share in stage.next.values())
        for name, scenario in self.scenarios.items():
            if scenario.supplement:
                yield f"scenario '{name}'", scenario.supplement
        for field in ("adults", "nests_per_adult"):
            if expression := getattr(self, field):
                yield field, expression

    def _stage_problem(self, stage: Stage) -> str | None:
        values = self.values
        shares = [evaluate(share, values) for share in stage.next.values()]
        if not 0 < (survival := evaluate(stage.survival, values)) <= 1:
            return f"survival is {survival:g}. Give an annual probability above 0 and up to 1"
        if stage.duration and (duration := evaluate(stage.duration, values)) < 1:
            return f"duration is {duration:g}. The time step is a year, so give at least 1"
        if stage.fecundity and evaluate(stage.fecundity, values) < 0:
            return "fecundity is negative"
        if unknown := [name for name in stage.next if name not in self.stages]:
            return f"there is no next stage '{unknown[0]}'. {suggestion(unknown[0], self.stages)}"
        if shares and not stage.duration:
            return "it has a next stage but no duration, so nothing leaves it. Give a duration"
        if shares and (min(shares) < 0 or abs(sum(shares) - 1) > 1e-3):
            return f"the shares of its next stages add up to {sum(shares):g}. Make them add up to 1"
        return None


def _spare_name(wanted: str, taken: Mapping[str, Any]) -> str:
    name = re.sub(r"\W+", "_", wanted, flags=re.ASCII).strip("_")
    name = f"stage_{name}" if name[0].isdigit() else name
    while name in taken:
        name += "_"
    return name
