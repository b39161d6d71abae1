"""Sea turtle survival, growth and population viability."""

from turtle_demography.errors import AnalysisWarning, InputError, warn

__all__ = ["AnalysisWarning", "InputError", "warn"]
