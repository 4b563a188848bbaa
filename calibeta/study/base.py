"""What every table of a study file is built from."""

from abc import abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, model_validator
from pydantic_core import PydanticCustomError

from designs.errors import suggestion

if TYPE_CHECKING:
    from calibeta.context import RunContext
    from calibeta.results import Result

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]


def _beside_study(path: Path, info: ValidationInfo) -> Path:
    folder = Path((info.context or {}).get("folder", "."))
    return (folder / path.expanduser()).absolute()


StudyPath = Annotated[Path, AfterValidator(_beside_study)]
"""A path as the study gives it, relative to the study's folder, made absolute."""


def ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if not pair[0] < pair[1]:
        raise ValueError(
            f"the lower end {pair[0]:g} is not below the upper end {pair[1]:g}. Write [lower, upper]."
        )
    return pair


Interval = Annotated[tuple[float, float], AfterValidator(ascending)]


class Table(BaseModel):
    """A table of a study file. A validator's ValueError or InputError is reported at its key."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        # pydantic would refuse them too, but without knowing which keys to suggest.
        if isinstance(given, dict) and cls.model_config["extra"] == "forbid":
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in given:
                if key not in known:
                    details = {"key": key, "mend": suggestion(str(key), known)}
                    raise PydanticCustomError("unknown_key", "unknown key. {mend}", details)
        return given


class Study(Table):
    """A whole study file. Each kind narrows `kind` to its own name."""

    kind: str = Field(description="The kind of study.")
    title: str = Field("", description="The report's title.")
    seed: int = Field(1, ge=0, lt=2**63, description="Seed of every random draw.")

    @abstractmethod
    def run(self, context: "RunContext") -> "Result":
        """Carry out the analysis."""

    @abstractmethod
    def estimate_seconds(self) -> float:
        """Read the files and parse the expressions that the study names, run nothing, and
        guess the analysis's time on two cores once compiled."""
