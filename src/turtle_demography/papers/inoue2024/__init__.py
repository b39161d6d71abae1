"""What only the notebook of Inoue and Ishihara (2024) needs."""

from turtle_demography.papers.inoue2024.sample import (
    SIMULATED,
    published_life,
    released_or_stand_in,
    sample_sizes,
    simulated_populations,
    with_one_more,
)
from turtle_demography.papers.inoue2024.tables import (
    TABLE_3,
    added_parameters,
    clustering,
    estimates,
    five_points,
    growth_rate_profile,
    headline,
    least_quoted,
    other_studies,
    rate_spreads,
    recovery_bias,
    regions,
    table_a1,
    with_truth,
)

__all__ = [
    "SIMULATED",
    "TABLE_3",
    "added_parameters",
    "clustering",
    "estimates",
    "five_points",
    "growth_rate_profile",
    "headline",
    "least_quoted",
    "other_studies",
    "published_life",
    "rate_spreads",
    "recovery_bias",
    "regions",
    "released_or_stand_in",
    "sample_sizes",
    "simulated_populations",
    "table_a1",
    "with_one_more",
    "with_truth",
]
