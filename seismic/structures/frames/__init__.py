"""Plane frames with plastic hinges at the ends of their members."""
