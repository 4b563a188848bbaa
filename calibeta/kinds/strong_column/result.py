"""The result of a strong-column study."""

from dataclasses import asdict, dataclass
from typing import Any

from calibeta.kinds.strong_column import report
from calibeta.kinds.strong_column.study import StrongColumnStudy
from calibeta.report import frames
from calibeta.report.blocks import ResultTable, Section
from calibeta.report.frame_fragility import fragility_data, fragility_tables, medians_table
from calibeta.report.language import tr
from calibeta.report.mechanisms import steel_table
from calibeta.results import Result
from designs.messages import Message
from designs.model import Array
from seismic.risk.frame_fragility import FrameFragility
from seismic.structures.frames.frame import Frame
from seismic.structures.frames.pushover import Pushover
from seismic.structures.frames.strength_ratios import StrengthRatios
from seismic.structures.frames.uncertain import MechanismShares


@dataclass(frozen=True, kw_only=True)
class Case:
    """The frame as given (`omega` is None) or adjusted. `reached` is its least and largest ω under the rule.
    `design` has the nominal values, and `pushover` the variables' means."""

    omega: float | None
    reached: tuple[float, float]
    design: Frame
    ratios: StrengthRatios
    pushover: Pushover
    mechanisms: MechanismShares
    fragility: FrameFragility | None

    @property
    def name(self) -> Message:
        return Message("ω = {omega:g}", omega=self.omega) if self.omega else Message("As given")

    @property
    def steel_ratios(self) -> Array:
        """Of the columns, shape (storeys, lines); NaN for those given by their strength."""
        return self.design.steel_ratios


@dataclass(frozen=True, kw_only=True)
class StrongColumnResult(Result):
    """`cases` holds the frame as given, and then by rising ω."""

    study: StrongColumnStudy
    cases: tuple[Case, ...]

    @property
    def levels(self) -> list[float]:
        """The A0 (g) at which probabilities are tabulated."""
        return self.study.fragility.levels() if self.study.fragility else []

    def named(self, attribute: str) -> dict[str, Any]:
        """An attribute of each case that has it, by the case's name in the report's language."""
        return {tr(c.name): value for c in self.cases if (value := getattr(c, attribute)) is not None}

    def data(self) -> dict[str, Any]:
        return {
            "cases": [
                {
                    "omega": case.omega,
                    "omega_reached": case.reached,
                    "omega_by_joint": case.ratios.by_joint,
                    "omega_by_level": case.ratios.by_level,
                    "steel_ratios": case.steel_ratios,
                    "mechanisms": asdict(case.mechanisms),
                    "pushover": frames.pushover_data(case.pushover),
                    **({"fragility": fragility_data(case.fragility, self.levels)} if case.fragility else {}),
                }
                for case in self.cases
            ]
        }

    def tables(self) -> dict[str, ResultTable]:
        pushovers = self.named("pushover")
        return {
            "mechanisms": report.all_shares_table(self),
            "strength_ratios": report.joints_table(self),
            "column_steel": steel_table(self.named("steel_ratios")),
            "pushover": frames.outcome_table(pushovers),
            "capacity_curves": frames.with_cases({n: frames.curve_table(p) for n, p in pushovers.items()}),
            "hinge_sequences": frames.with_cases({n: frames.sequence_table(p) for n, p in pushovers.items()}),
            **(fragility_tables(self.named("fragility"), self.levels) if self.levels else {}),
        }

    def summary(self) -> list[ResultTable]:
        return [report.shares_table(self), *([medians_table(self.named("fragility"))] if self.levels else [])]

    def sections(self) -> list[Section]:
        return report.sections(self)

    def headline(self) -> dict[str, float]:
        return {f"storey mechanism, {case.name}": case.mechanisms.shares["storey"] for case in self.cases}
