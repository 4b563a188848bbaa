"""The keys of a pushover study."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from calibeta.models.frame import FrameTable
from calibeta.study.frame_analyses import FrameFragilityTable, FrameStudy

if TYPE_CHECKING:
    from calibeta.context import RunContext
    from calibeta.results import Result


class PushoverStudy(FrameStudy):
    """One frame's capacity curve, hinges and mechanism at the variables' means, and its fragility."""

    kind: Literal["pushover"] = Field(description="The kind of study.")
    model: FrameTable = Field(description="The frame.")
    fragility: FrameFragilityTable | None = Field(None, description="Add fragility curves.")

    def run(self, context: "RunContext") -> "Result":
        from calibeta.kinds.pushover.analysis import analyse

        self.require_names()
        return analyse(self)

    def estimate_seconds(self) -> float:
        self.require_names()
        self.random_variables()
        self.model.frame_at(self.means())
        if self.fragility:
            self.fragility.spectrum.build()
        return self.model.estimate_seconds(10) + 0.3 * bool(self.fragility)


STUDY = PushoverStudy
