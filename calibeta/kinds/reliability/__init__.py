"""The failure probability of one limit state or system."""
