"""What only the notebook of Braun-McNeill et al. (2007) needs."""

from turtle_demography.papers.braun_mcneill2007.comparisons import (
    briefly,
    compare_readings,
    compare_variants,
    main_readings,
    nets_km2,
    printed_arithmetic,
    ranking,
    readings,
    residents,
    tables,
    totals,
    variants,
)
from turtle_demography.papers.braun_mcneill2007.plots import box_km2

__all__ = [
    "box_km2",
    "briefly",
    "compare_readings",
    "compare_variants",
    "main_readings",
    "nets_km2",
    "printed_arithmetic",
    "ranking",
    "readings",
    "residents",
    "tables",
    "totals",
    "variants",
]
