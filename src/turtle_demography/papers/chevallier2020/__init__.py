"""What notebooks/chevallier2020.ipynb needs that is particular to Chevallier et al. (2020)."""

from turtle_demography.papers.chevallier2020.adults import (
    female_groups,
    implied_by_summaries,
    simulated_females,
    simulated_regions,
    with_invented_truth,
)
from turtle_demography.papers.chevallier2020.ages import (
    SIMULATED,
    age_ranges,
    in_years,
    lengths_at_age,
    on_both_scales,
    slope_from_age,
    stand_in,
    with_daily_rates,
    with_truth,
)
from turtle_demography.papers.chevallier2020.questions import (
    printed_inputs,
    quality_on_a_fixed_curve,
    reworked_criteria,
)
from turtle_demography.papers.chevallier2020.rivals import rival_curves, streaks

__all__ = [
    "SIMULATED",
    "age_ranges",
    "female_groups",
    "implied_by_summaries",
    "in_years",
    "lengths_at_age",
    "on_both_scales",
    "printed_inputs",
    "quality_on_a_fixed_curve",
    "reworked_criteria",
    "rival_curves",
    "simulated_females",
    "simulated_regions",
    "slope_from_age",
    "stand_in",
    "streaks",
    "with_daily_rates",
    "with_invented_truth",
    "with_truth",
]
