"""A calibration of the strong-column ratio, and its result."""

from dataclasses import asdict, dataclass
from typing import Any

from calibeta.context import RunContext
from calibeta.kinds.omega_calibration import report
from calibeta.kinds.omega_calibration.study import OmegaCalibrationStudy
from calibeta.report.blocks import ResultTable, Section
from calibeta.report.frames import pushover_warnings
from calibeta.report.mechanisms import steel_table
from calibeta.results import Result
from calibration.omega import OmegaCalibration, calibrate_omega
from designs.errors import AnalysisError
from designs.model import Array
from seismic.structures.frames.pushover import Pushover, pushover


@dataclass(frozen=True, kw_only=True)
class OmegaCalibrationResult(Result):
    """`pushovers` are those of the calibrated designs, at the variables' means."""

    study: OmegaCalibrationStudy
    calibration: OmegaCalibration
    pushovers: dict[str, Pushover]

    @property
    def omega(self) -> float:
        return self.calibration.omega

    @property
    def steel_ratios(self) -> dict[str, Array]:
        """Of each calibrated design's columns, shape (storeys, lines)."""
        return {name: frame.steel_ratios for name, frame in self.calibration.designs.items()}

    def data(self) -> dict[str, Any]:
        found = self.calibration
        frames = {
            name: {
                "omega_needed": found.needs[name],
                "steel_ratios": ratios,
                "confirmation": asdict(found.confirmation[name]),
                "search": [asdict(trial) for trial in found.search[name]],
            }
            for name, ratios in self.steel_ratios.items()
        }
        return {"omega": found.omega, "target": found.target, "frames": frames}

    def tables(self) -> dict[str, ResultTable]:
        return {
            "confirmation": report.confirmation_table(self),
            "search": report.search_table(self),
            "mechanisms": report.mechanisms_table(self),
            "column_steel": steel_table(self.steel_ratios),
        }

    def summary(self) -> list[ResultTable]:
        return [report.confirmation_table(self)]

    def sections(self) -> list[Section]:
        return report.sections(self)

    def headline(self) -> dict[str, float]:
        return {"omega": self.omega}


def analyse(study: OmegaCalibrationStudy, context: RunContext) -> OmegaCalibrationResult:
    nominal, means, rule = study.nominal_values(), study.means(), study.rule.build()
    frames = {
        name: study.uncertain(layout, nominal, f"frames.{name}") for name, layout in study.layouts().items()
    }
    for name, frame in frames.items():
        try:
            pushover(frame.sampled(**means))
        except AnalysisError as error:
            raise AnalysisError(f"frames.{name}: {error}") from None
    found = calibrate_omega(
        frames,
        study.random_variables(),
        target=study.target,
        rule=rule,
        bounds=study.bounds,
        step=study.step,
        samples=study.samples,
        confirmation_samples=study.confirmation_samples,
        confidence=study.confidence,
        seed=study.seed,
        progress=context.progress,
    )
    pushovers = {
        name: pushover(frame.adjusted(found.omega, rule).sampled(**means)) for name, frame in frames.items()
    }
    warnings = (*study.variable_warnings(), *found.warnings, *pushover_warnings(pushovers.items()))
    return OmegaCalibrationResult(study=study, warnings=warnings, calibration=found, pushovers=pushovers)
