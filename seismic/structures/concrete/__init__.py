"""Reinforced-concrete sections and columns."""
