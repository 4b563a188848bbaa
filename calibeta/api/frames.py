"""Reinforced-concrete sections, columns and plane frames."""

from calibration.omega import OmegaCalibration, calibrate_omega
from seismic.risk.frame_fragility import FrameFragility, frame_fragility
from seismic.structures.concrete.column import column_response
from seismic.structures.concrete.interaction import InteractionDiagram, interaction_diagram
from seismic.structures.concrete.limits import section_response
from seismic.structures.concrete.moment_curvature import MomentCurvature, moment_curvature
from seismic.structures.concrete.section import ConcreteMaterials, ConcreteSection
from seismic.structures.frames.column_steel import ColumnRule, adjust_columns, steel_ratios
from seismic.structures.frames.frame import Frame, PlasticMember, Storey
from seismic.structures.frames.idealisation import IdealisedCurve, idealise
from seismic.structures.frames.pushover import Pushover, pushover
from seismic.structures.frames.response import frame_response
from seismic.structures.frames.strength_ratios import StrengthRatios, strength_ratios
from seismic.structures.frames.target_displacement import (
    CoefficientMethod,
    TargetDisplacement,
    target_displacement,
)
from seismic.structures.frames.uncertain import MechanismShares, mechanism_shares

__all__ = [
    "CoefficientMethod",
    "ColumnRule",
    "ConcreteMaterials",
    "ConcreteSection",
    "Frame",
    "FrameFragility",
    "IdealisedCurve",
    "InteractionDiagram",
    "MechanismShares",
    "MomentCurvature",
    "OmegaCalibration",
    "PlasticMember",
    "Pushover",
    "Storey",
    "StrengthRatios",
    "TargetDisplacement",
    "adjust_columns",
    "calibrate_omega",
    "column_response",
    "frame_fragility",
    "frame_response",
    "idealise",
    "interaction_diagram",
    "mechanism_shares",
    "moment_curvature",
    "pushover",
    "section_response",
    "steel_ratios",
    "strength_ratios",
    "target_displacement",
]
