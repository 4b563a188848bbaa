"""Study files and errors."""

from calibeta.packaged import examples, init
from calibeta.running import check, run
from designs.errors import AnalysisError, CalibetaError, InputError

__all__ = ["AnalysisError", "CalibetaError", "InputError", "check", "examples", "init", "run"]
