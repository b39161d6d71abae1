"""What a notebook leaves behind: tables, figures, checks against the paper, and HTML."""

from turtle_demography.output.results import Results, open_results
from turtle_demography.output.tables import with_interval
from turtle_demography.report.checks import Checks, half_digit
from turtle_demography.report.run import Run

__all__ = ["Checks", "Results", "Run", "half_digit", "open_results", "with_interval"]
