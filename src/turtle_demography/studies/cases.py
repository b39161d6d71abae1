"""A calibration case for each way of using each Stan program.

A case draws the truth from a prior, simulates data, and fits them under the same prior. Priors
are narrowed to plausible studies: the notebooks' vague ones would mostly simulate empty samples.
Each method has its own, as `CASES` in its module `calibration`. A case's name seeds it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from turtle_demography.inference import Fit, Sampler
from turtle_demography.method_folders import method_modules

Case = Callable[[np.random.Generator, Sampler], tuple[dict[str, Any], Fit]]

CASES: dict[str, Case] = {
    name: case
    for module in method_modules("calibration").values()
    for name, case in module.CASES.items()
}
