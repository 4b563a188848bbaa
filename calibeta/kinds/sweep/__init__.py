"""Sweeps: one study, run many times over settings."""
