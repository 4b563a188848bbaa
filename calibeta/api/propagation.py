"""Samples, point estimates and the scatter of any model's outputs."""

from designs.moments import Exceedance, Propagation
from designs.propagation import point_estimates, propagate
from designs.sampling import sample

__all__ = ["Exceedance", "Propagation", "point_estimates", "propagate", "sample"]
