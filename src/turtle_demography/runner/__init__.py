"""Execute notebooks with papermill, side by side, each in a process of its own."""

from turtle_demography.runner.batch import Outcome, run_notebooks

__all__ = ["Outcome", "run_notebooks"]
