"""The result of a pendulum calibration."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from calibeta.factor_sets.result import CalibrationResult
from calibeta.kinds.pendulum_calibration.study import PendulumStudy
from calibeta.report.blocks import ResultTable, Section
from calibeta.report.language import tr
from calibration.pendulum.chain import Chain
from designs.messages import Message

LABELS = {
    "weight": Message("Weight (kN)"),
    "height": Message("Height (m)"),
    "period": Message("Period (s)"),
    "yield_moment": Message("Yield moment (kN·m)"),
    "curvature_ductility": Message("Curvature ductility"),
    "flexural_stiffness": Message("Flexural stiffness (kN·m²)"),
    "ultimate_curvature": Message("Ultimate curvature (1/m)"),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class PendulumResult(CalibrationResult):
    study: PendulumStudy
    chain: Chain
    equations: Mapping[str, str]

    def data(self) -> dict[str, Any]:
        responses = {
            name: {
                "covrs": fit.surface.covrs_,
                "covrs_unseen": fit.unseen_error,
                "negative_share": fit.negative_share,
            }
            for name, fit in self.chain.fits.items()
        }
        surfaces = zip(self.problem.limit_states, self.chain.index_surfaces, strict=True)
        indices = {state: {"rms_error": surface.rms_error_} for state, surface in surfaces}
        return super().data() | {
            "equations": self.equations,
            "surfaces": {"responses": responses, "indices": indices},
        }

    def tables(self) -> dict[str, ResultTable]:
        return super().tables() | {"response_surfaces": self.response_surfaces()}

    def response_surfaces(self) -> ResultTable:
        columns = [tr("Response"), tr("Analyses"), "COVRS", tr("COVRS on unseen records"), tr("Negative at")]
        rows = [
            [
                name,
                len(self.chain.analyses.features),
                fit.surface.covrs_,
                fit.unseen_error,
                fit.negative_share,
            ]
            for name, fit in self.chain.fits.items()
        ]
        return ResultTable(tr("Response surfaces"), columns, rows, ["", "", ".3f", ".3f", ".0%"])

    def sections(self) -> list[Section]:
        from calibeta.kinds.pendulum_calibration.report import pendulum_sections

        return [*super().sections(), *pendulum_sections(self)]
