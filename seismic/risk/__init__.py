"""Hazard, fragility and loss."""
