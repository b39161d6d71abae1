"""Simulation studies of thousands of independent fits: calibration, and study design."""

from turtle_demography.studies.calibration import calibrate, calibration_summary
from turtle_demography.studies.design import DesignSettings, design_summary, simulate_designs
from turtle_demography.studies.execution import Execution

__all__ = [
    "DesignSettings",
    "Execution",
    "calibrate",
    "calibration_summary",
    "design_summary",
    "simulate_designs",
]
