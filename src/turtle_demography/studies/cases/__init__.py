"""A calibration case for each way of using each Stan program.

A case draws the truth from a prior, simulates data, and fits them under the same prior. Priors
are narrowed to plausible studies: the notebooks' vague ones would mostly simulate empty samples.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from turtle_demography.catch_curve import calibration as ages
from turtle_demography.growth import calibration as growth
from turtle_demography.inference import Fit, Sampler
from turtle_demography.length_survival import calibration as humeri
from turtle_demography.length_survival import calibration as lengths
from turtle_demography.mark_recapture import calibration as encounters
from turtle_demography.nesting import calibration as nesting
from turtle_demography.population import calibration as bycatch

Case = Callable[[np.random.Generator, Sampler], tuple[dict[str, Any], Fit]]

CASES: dict[str, Case] = {
    "ages_poisson": partial(ages.replicate, likelihood="poisson", pivot_age=5.0),
    "ages_pivot": partial(ages.replicate, likelihood="negative_binomial", pivot_age="estimate"),
    "humerus_growth": humeri.growth_marks,
    "length_radius": humeri.carapace_lengths,
    "lengths_as_printed": partial(lengths.flat_priors, version="as_printed"),
    "lengths_integrated": partial(lengths.flat_priors, version="integrated"),
    "lengths_corrected": lengths.corrected,
    "lengths_joint_trend": partial(lengths.corrected, joint=True, trend=True),
    "lengths_varying": partial(lengths.corrected, asymptote_cv=0.05),
    "lengths_pooled": partial(lengths.corrected, populations=3),
    "lengths_varied_growth": lengths.varied_growth,
    "barker": partial(encounters.replicate, model="S(2age) p(.) r(.) R(.) R'(.) F(.) F'(.)"),
    "live_recaptures": partial(encounters.replicate, model="Phi(.) p(t)"),
    "multistate": encounters.two_sites,
    "nesting_females": nesting.replicate,
    "bycatch": bycatch.replicate,
    "growth_plain": partial(growth.replicate, name="von_bertalanffy"),
    "growth_indeterminate": partial(growth.replicate, name="indeterminate_gompertz"),
    "growth_gompertz": partial(growth.replicate, name="gompertz"),
    "growth_indeterminate_von_bertalanffy": partial(
        growth.replicate, name="indeterminate_von_bertalanffy"
    ),
    "growth_remeasured": growth.remeasured,
}
