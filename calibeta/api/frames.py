"""Reinforced-concrete sections, columns and plane frames."""

from calibration.omega import calibrate_omega
from seismic.risk.frame_fragility import frame_fragility
from seismic.structures.concrete.column import column_response
from seismic.structures.concrete.interaction import interaction_diagram
from seismic.structures.concrete.limits import section_response
from seismic.structures.concrete.moment_curvature import moment_curvature
from seismic.structures.concrete.section import ConcreteMaterials, ConcreteSection
from seismic.structures.frames.column_steel import ColumnRule, adjust_columns
from seismic.structures.frames.frame import Frame, PlasticMember, Storey
from seismic.structures.frames.idealisation import idealise_curve
from seismic.structures.frames.pushover import pushover
from seismic.structures.frames.response import frame_response
from seismic.structures.frames.strength_ratios import strength_ratios
from seismic.structures.frames.target_displacement import target_displacement
from seismic.structures.frames.uncertain import mechanism_shares

__all__ = [
    "ColumnRule",
    "ConcreteMaterials",
    "ConcreteSection",
    "Frame",
    "PlasticMember",
    "Storey",
    "adjust_columns",
    "calibrate_omega",
    "column_response",
    "frame_fragility",
    "frame_response",
    "idealise_curve",
    "interaction_diagram",
    "mechanism_shares",
    "moment_curvature",
    "pushover",
    "section_response",
    "strength_ratios",
    "target_displacement",
]
