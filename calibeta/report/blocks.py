"""What a report is made of. Text is plain: it is escaped wherever it is written."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from calibeta.report.language import tr

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class ResultTable:
    """Rows of numbers and text. Each column's name holds its unit.

    `formats` gives a format specification per column for the report and the terminal ("" leaves
    the choice to them). Files always get every digit.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Sequence[str] = ()

    def shown_rows(self, most: int) -> list[list[str]]:
        """The first rows, as text."""
        formats = self.formats or [""] * len(self.columns)
        return [[_shown(*pair) for pair in zip(row, formats, strict=True)] for row in self.rows[:most]]

    def numeric_columns(self) -> list[bool]:
        return [any(isinstance(row[i], Real) for row in self.rows) for i in range(len(self.columns))]


@dataclass(frozen=True)
class Plot:
    """`draw` fills an empty figure, 7.2 inches wide and `height` high."""

    caption: str
    draw: Callable[["Figure"], None]
    height: float = 3.0


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, tables and plots."""

    title: str
    blocks: Sequence[str | ResultTable | Plot]


def _shown(cell: Any, specification: str) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, bool):
        return tr("yes") if cell else tr("no")
    if not isinstance(cell, Real):
        return tr(cell) if hasattr(cell, "template") else str(cell)
    if math.isnan(cell):
        return "–"
    whole = isinstance(cell, Integral) or 1e4 <= abs(float(cell)) < 1e12
    return format(cell, specification or (".0f" if whole else ".4g"))
