"""A site's hazard curve, as study files give it."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictInt, model_validator

from calibeta.study.base import NonNegative, Positive, StudyPath, Table
from seismic.risk.hazard import HazardCurve, hazard_from_probabilities, power_law_hazard, tabulated_hazard
from seismic.risk.intensity import agreed_measure, standard_measure
from seismic.units import acceleration_scale


def _known_unit(unit: str) -> str:
    acceleration_scale(unit)
    return unit


AccelerationUnit = Annotated[str, AfterValidator(_known_unit)]

_FORMS = {
    ("file",): ("site", "sheet", "investigation_time"),
    ("k0", "k"): (),
    ("intensities", "rates"): (),
    ("intensities", "return_periods"): (),
    ("intensities", "probabilities", "investigation_time"): (),
}


class HazardTable(Table):
    """A file, a power law (`k0`, `k`), or `intensities` with their rates, return periods or probabilities."""

    file: StudyPath | None = Field(None, description="An OpenQuake or USGS CSV file, or a plain table.")
    site: str | StrictInt | tuple[float, float] | None = Field(
        None, description="The file's site: its name, its number from 1, or [longitude, latitude] (degrees)."
    )
    sheet: str | None = Field(None, description="The sheet, if the file is a workbook with several.")
    k0: Positive | None = Field(
        None, description="Power law: annual rate of exceeding an intensity of 1 unit."
    )
    k: Positive | None = Field(None, le=20, description="Power law: rate = k0 · intensity^−k.")
    intensities: list[Positive] | None = Field(None, description="Rising levels of intensity, in `unit`.")
    rates: list[NonNegative] | None = Field(None, description="Rate of exceeding each level (1/year).")
    return_periods: list[Positive] | None = Field(None, description="Return period of each level (years).")
    probabilities: list[NonNegative] | None = Field(
        None, description="Probability of exceeding each level in `investigation_time`."
    )
    investigation_time: Positive | None = Field(
        None, description="The span of the probabilities (years). On a USGS file, says that it holds them."
    )
    unit: AccelerationUnit | None = Field(
        None, description="Unit of the intensities, such as m/s2. Without it: a file's heading, or else g."
    )
    measure: Annotated[str, AfterValidator(standard_measure)] | None = Field(
        None, description='"PGA" or "SA(period)". It is checked against the file and the study.'
    )
    tail: Literal["lump", "extend", "ignore"] = Field(
        "lump",
        description="Events above a table's last level count as events at that level, follow its last slope, "
        "or are left out.",
    )

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        given = {key for key, value in self if value is not None} - {"unit", "measure", "tail"}
        if not any({*needed} <= given <= {*needed, *optional} for needed, optional in _FORMS.items()):
            forms = "; ".join(" and ".join(needed) for needed in _FORMS)
            raise ValueError(
                f"it has {', '.join(sorted(given)) or 'no curve'}. Give exactly one of: {forms}."
            )
        if self.file is None:
            self.build()
        return self

    def build(self, measure: str | None = None) -> HazardCurve:
        """The curve in m/s². Refuses one that is known to be for another `measure`."""
        measure = agreed_measure(measure, self.measure, "The hazard curve")
        if self.file is not None:
            from seismic.risk.hazard_files import read_hazard

            return read_hazard(
                self.file,
                site=self.site,
                measure=measure,
                unit=self.unit,
                investigation_time=self.investigation_time,
                tail=self.tail,
                sheet=self.sheet,
            )
        scale = acceleration_scale(self.unit or "g")
        if self.k0 is not None and self.k is not None:
            return power_law_hazard(self.k0 * scale**self.k, self.k, measure=measure)
        levels = [level * scale for level in self.intensities or ()]
        if self.probabilities is not None and self.investigation_time is not None:
            return hazard_from_probabilities(
                levels, self.probabilities, self.investigation_time, measure=measure, tail=self.tail
            )
        rates = self.rates or [1 / years for years in self.return_periods or ()]
        return tabulated_hazard(levels, rates, measure=measure, tail=self.tail)
