"""What a stage matrix implies in the long run (Caswell 2001)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.sparse.csgraph import breadth_first_order

from turtle_demography.arrays import Flags, Floats
from turtle_demography.errors import InputError, warn
from turtle_demography.population.stage_matrix import StageMatrix


@dataclass(frozen=True, eq=False)
class EigenAnalysis:
    """`stable_stages` adds up to one, and `reproductive_values` is one for the first stage."""

    matrix: StageMatrix
    growth_rate: float
    stable_stages: Floats
    reproductive_values: Floats
    damping_ratio: float

    @property
    def sensitivities(self) -> Floats:
        value, share = self.reproductive_values, self.stable_stages
        return np.asarray(np.outer(value, share) / (value @ share))

    @property
    def elasticities(self) -> Floats:
        return self.sensitivities * self.matrix.entries / self.growth_rate

    def by_stage(self) -> pd.DataFrame:
        columns = {
            "stable_share": self.stable_stages,
            "reproductive_value": self.reproductive_values,
            "survival_elasticity": self._elasticity_of(self.matrix.survival),
            "fertility_elasticity": self._elasticity_of(self.matrix.fertility),
        }
        return pd.DataFrame(columns, pd.Index(self.matrix.stages, name="stage"))

    def summary(self) -> dict[str, float]:
        """Lambda, R0 (lifetime female offspring), and three generation times in years.

        `generation_time` is the time to grow by the factor R0. `mean_age_of_parents` is that of
        this year's newborns in the stable population. `cohort_generation_time` is the mean age at
        which one cohort has its offspring.
        """
        survival, births = self.matrix.survival, self.matrix.fertility[0]
        parents = 1 / self._elasticity_of(self.matrix.fertility).sum()
        lifetime = cohort = growth_time = np.inf
        if np.abs(np.linalg.eigvals(survival)).max() < 1 - 1e-12:
            years_in_stage = np.linalg.inv(np.eye(len(survival)) - survival)
            lifetime = births @ years_in_stage[:, 0]
            cohort = births @ years_in_stage @ years_in_stage[:, 0] / lifetime
            steady = abs(self.growth_rate - 1) < 1e-8
            growth_time = parents if steady else np.log(lifetime) / np.log(self.growth_rate)
        return {
            "lambda": self.growth_rate,
            "R0": float(lifetime),
            "generation_time": float(growth_time),
            "mean_age_of_parents": float(parents),
            "cohort_generation_time": float(cohort),
            "damping_ratio": self.damping_ratio,
        }

    def _elasticity_of(self, part: Floats) -> Floats:
        return np.asarray((self.sensitivities * part).sum(axis=0) / self.growth_rate)


def analyse(matrix: StageMatrix) -> EigenAnalysis:
    """The eigen-analysis. A stage outside the cycle of births is named in a warning or an error."""
    entries = matrix.entries
    reached, contributes = _connected(entries.T), _connected(entries)

    def named(chosen: Flags) -> str:
        return ", ".join(f"'{name}'" for name in np.array(matrix.stages)[chosen])

    if not matrix.fertility[0, reached].any():
        raise InputError(
            "No newborn lives to breed: from the first stage, animals reach only "
            f"{named(reached)}. Check the transitions out of these stages, and the births in the "
            "first row."
        )
    values, left, right = linalg.eig(entries, left=True)
    top = int(values.real.argmax())
    rate = float(values[top].real)
    if (outside := ~(reached & contributes)).any():
        if np.abs(np.linalg.eigvals(entries[np.ix_(outside, outside)])).max() >= rate - 1e-9:
            raise InputError(
                f"The matrix is reducible: stage {named(outside)} is outside the cycle of births, "
                "and would set the growth rate by outlasting it. Remove it, or correct its entries."
            )
        if not reached.all():
            warn(f"Nothing reaches stage {named(~reached)}, so its stable share is zero.")
        if not contributes.all():
            warn(
                f"Stage {named(~contributes)} leads to no births, so its reproductive value is "
                "zero."
            )
    if (immortal := matrix.survival.diagonal() >= 1).any():
        warn(f"Nothing dies in or leaves stage {named(immortal)}, so R0 is infinite.")
    second = np.abs(np.delete(values, top)).max(initial=0)
    if second > rate - 1e-9:
        warn("The life cycle is periodic, so numbers cycle about the stable stages for ever.")
    share, value = np.abs(right[:, top]) * reached, np.abs(left[:, top]) * contributes
    damping = float(rate / second) if second else np.inf
    return EigenAnalysis(matrix, rate, share / share.sum(), value / value[0], damping)


def _connected(links: Floats) -> Flags:
    found = np.zeros(len(links), dtype=bool)
    found[breadth_first_order(links > 0, 0, return_predecessors=False)] = True
    return found
