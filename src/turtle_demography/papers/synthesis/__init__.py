"""What only the synthesis notebook needs."""

from turtle_demography.papers.synthesis.tables import (
    BoaVista,
    borrowing,
    by_stage,
    earlier_results,
    model_inputs,
    published_survival,
    quoted_survival,
    refitted_survival,
)

__all__ = [
    "BoaVista",
    "borrowing",
    "by_stage",
    "earlier_results",
    "model_inputs",
    "published_survival",
    "quoted_survival",
    "refitted_survival",
]
