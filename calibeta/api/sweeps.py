"""Sweeps."""

from calibeta.sweeping import sweep

__all__ = ["sweep"]
