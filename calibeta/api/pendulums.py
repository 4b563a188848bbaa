"""Pendulums, their synthetic motions, plans and quadratic surfaces."""

from designs.plans import unit_plan
from seismic.motions.synthetic import CloughPenzien
from seismic.structures.oscillators import Oscillators
from seismic.structures.pendulum import Pendulum
from surrogates.quadratic import QuadraticSurface, ResponseSurface

__all__ = ["CloughPenzien", "Oscillators", "Pendulum", "QuadraticSurface", "ResponseSurface", "unit_plan"]
