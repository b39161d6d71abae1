"""What a notebook reports through: its run, which shows and saves tables, figures and fits."""

from turtle_demography.report.methods import start_method
from turtle_demography.report.papers import start_paper
from turtle_demography.results.folder import Results, open_results
from turtle_demography.results.tables import with_interval
from turtle_demography.scoring import half_digit

__all__ = [
    "Results",
    "half_digit",
    "open_results",
    "start_method",
    "start_paper",
    "with_interval",
]
