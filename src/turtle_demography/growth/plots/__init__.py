"""Figures of growth."""
