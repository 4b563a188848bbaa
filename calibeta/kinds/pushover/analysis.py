"""A pushover study and its result."""

from dataclasses import dataclass
from typing import Any

from calibeta.kinds.pushover.study import PushoverStudy
from calibeta.report import frames
from calibeta.report.blocks import ResultTable, Section
from calibeta.report.frame_fragility import fragility_data, fragility_section, fragility_tables, medians_table
from calibeta.report.language import tr
from calibeta.report.mechanisms import definitions
from calibeta.results import Result
from calibeta.study.concrete import KILO
from seismic.risk.frame_fragility import FrameFragility
from seismic.structures.frames.frame import Frame
from seismic.structures.frames.pushover import Pushover, pushover


@dataclass(frozen=True, kw_only=True)
class PushoverResult(Result):
    """`frame` and its `pushover` are at the variables' means, in SI."""

    study: PushoverStudy
    frame: Frame
    pushover: Pushover
    fragility: FrameFragility | None

    def data(self) -> dict[str, Any]:
        found = {"pushover": frames.pushover_data(self.pushover)}
        if self.fragility:
            found["fragility"] = fragility_data(self.fragility, self._levels())
        return found

    def tables(self) -> dict[str, ResultTable]:
        tables = frames.pushover_tables(self.pushover)
        if self.fragility:
            tables |= fragility_tables({tr("As given"): self.fragility}, self._levels())
        return tables

    def summary(self) -> list[ResultTable]:
        outcome = frames.outcome_table({tr("As given"): self.pushover})
        return [outcome, medians_table({tr("As given"): self.fragility})] if self.fragility else [outcome]

    def sections(self) -> list[Section]:
        title = tr("The frame at the variables' means") if self.study.variables else tr("Pushover")
        parts = [Section(title, [*frames.pushover_blocks(self.frame, self.pushover), definitions()])]
        if self.fragility:
            parts.append(fragility_section({tr("As given"): self.fragility}, self._levels()))
        return parts

    def headline(self) -> dict[str, float]:
        return {
            "Vmax (kN)": self.pushover.max_shear / KILO,
            "Δmax (m)": self.pushover.max_displacement,
            "T (s)": self.pushover.period,
        }

    def _levels(self) -> list[float]:
        return self.study.fragility.levels() if self.study.fragility else []


def analyse(study: PushoverStudy) -> PushoverResult:
    frame = study.uncertain(study.model, study.means(), "model")
    found = pushover(frame.nominal)
    fragility = study.fragility.analyse(frame, study.random_variables()) if study.fragility else None
    warnings = (*study.variable_warnings(), *found.warnings, *(fragility.warnings if fragility else ()))
    return PushoverResult(
        study=study, warnings=warnings, frame=frame.nominal, pushover=found, fragility=fragility
    )
