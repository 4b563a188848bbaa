"""What every `[model]` table offers."""

from abc import abstractmethod
from collections.abc import Collection, Mapping

from pydantic import Field

from calibeta.context import RunContext
from calibeta.report.blocks import Section
from calibeta.study.base import Table
from designs.model import Model


class ModelTable(Table):
    """Each table narrows `type` to its own name, and imports numerical code only in its methods."""

    type: str = Field(description="The type of model.")

    @abstractmethod
    def build(self, context: RunContext, *, seed: int) -> Model:
        """A function from the study's variables to named outputs, both in the study's units."""

    @abstractmethod
    def estimate_seconds(self, evaluations: int) -> float:
        """Read the files that the table names, run nothing, and guess the time of so many runs."""

    def require_inputs(self, known: Collection[str]) -> None:
        """Refuse, without running anything, a table that uses a name other than these."""

    def output_names(self) -> list[str] | None:
        """Every output, where they are known before a run."""
        return None

    def main_outputs(self) -> list[str] | None:
        """The outputs to report when the study names none. None stands for all."""
        return None

    def units(self) -> dict[str, str]:
        """The unit of each output that has one."""
        return {}

    def sections(self, means: Mapping[str, float], *, seed: int) -> list[Section]:
        """The model's own part of a report, drawn at the variables' means."""
        return []
