"""Linear systems, shear buildings and spectrum-compatible motions."""

from seismic.motions.compatible import (
    CompatibleProcess,
    CompatibleSuite,
    compatible_process,
    compatible_suite,
)
from seismic.motions.suite_files import write_records
from seismic.motions.synthetic import Envelope
from seismic.structures.linear import LinearSystem
from seismic.structures.shear_building import ShearBuilding

__all__ = [
    "CompatibleProcess",
    "CompatibleSuite",
    "Envelope",
    "LinearSystem",
    "ShearBuilding",
    "compatible_process",
    "compatible_suite",
    "write_records",
]
