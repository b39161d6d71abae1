"""A beach's sheet of counts in any of its usual layouts, and the rates of an earlier run."""

from turtle_demography.nest_counts.reading.earlier_run import read_female_rates
from turtle_demography.nest_counts.reading.sheets import read_nest_counts

__all__ = ["read_female_rates", "read_nest_counts"]
