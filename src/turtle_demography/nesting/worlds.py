"""Nesting females, and the textbook CJS, on beaches followed night by night."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from turtle_demography import nesting
from turtle_demography.errors import AnalysisWarning, InputError
from turtle_demography.inference import Answer, Sampler
from turtle_demography.nesting.reading import read_patrols

_BEACH = nesting.Beach(seasons=12, recruits=20)
METHOD = "nesting_females"
TRUTH = {"survival": _BEACH.survival}
UNSEEN = {"tags lost together, and no PIT"}


def patrolled(beach: nesting.Beach, rng: np.random.Generator) -> nesting.Patrols:
    """Through the log's reader, which must work out from the tags who is who."""
    with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
        return read_patrols(nesting.simulate_patrols(beach, rng)[0]).patrols


def _world(rng: np.random.Generator, **changes: Any) -> nesting.Patrols:
    return patrolled(replace(_BEACH, **changes), rng)


WORLDS: dict[str, Callable[[np.random.Generator], nesting.Patrols]] = {
    "clean": partial(_world, tag_loss=0.0),
    "tag loss of 20% a year": partial(_world, tag_loss=0.2),
    "30% transients": partial(_world, transience=0.3),
    "few and unequal sightings": partial(_world, detection=0.3, wariness=1.0),
    "tags lost together": partial(_world, tag_loss=0.15, lost_together=0.5),
    "tags lost together, and no PIT": partial(
        _world, tag_loss=0.15, lost_together=0.5, pit_share=0
    ),
}


def default(patrols: nesting.Patrols, sampler: Sampler) -> Answer:
    found = nesting.fit_nesting(patrols, sampler)
    found.checks(np.random.default_rng(sampler.seed))
    if not (answer := found.answer()):
        raise InputError("The log gave no survival.")
    return answer


def textbook(patrols: nesting.Patrols, sampler: Sampler) -> Answer:
    row = nesting.cjs_survival(patrols, sampler.engine)
    return Answer("survival", "Survival", row.estimate, row.se, row.lower, row.upper, "")


ESTIMATORS = {"default": default, "textbook CJS": textbook}
