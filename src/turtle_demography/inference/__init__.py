"""Stan on either engine, with diagnostics, maximum likelihood and model selection."""

from turtle_demography.inference.answer import Answer
from turtle_demography.inference.diagnostics import Diagnostics
from turtle_demography.inference.engines import load_model, resolve_engine
from turtle_demography.inference.fit import Fit, Sampler
from turtle_demography.inference.likelihood import MaximumLikelihood, maximise_likelihood
from turtle_demography.inference.model import Optimum, StanError, StanModel
from turtle_demography.inference.posterior import hdi, psis_loo, summarise, tail_probability
from turtle_demography.inference.priors import prior_sensitivity
from turtle_demography.inference.programs import program_source
from turtle_demography.inference.selection import (
    aic,
    aicc,
    akaike_weights,
    model_average,
    one_or_each,
)

__all__ = [
    "Answer",
    "Diagnostics",
    "Fit",
    "MaximumLikelihood",
    "Optimum",
    "Sampler",
    "StanError",
    "StanModel",
    "aic",
    "aicc",
    "akaike_weights",
    "hdi",
    "load_model",
    "maximise_likelihood",
    "model_average",
    "one_or_each",
    "prior_sensitivity",
    "program_source",
    "psis_loo",
    "resolve_engine",
    "summarise",
    "tail_probability",
]
