"""The one figure style, and the marks that several methods draw."""
