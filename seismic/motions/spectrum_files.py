"""A user's design spectrum, from a table of periods and ordinates."""

from pathlib import Path

from designs.errors import InputError
from designs.table_header import name_key
from designs.tables import TextTable, read_table
from designs.text import FilePath
from seismic.motions.design_spectra import DesignSpectrum, tabulated_spectrum
from seismic.motions.formats.headers import column_unit, seconds_in, settle_unit
from seismic.units import GRAVITY, acceleration_scale

_PERIODS = ("period", "periods", "periodo", "T", "Tn", "period_s", "T_s")
_ORDINATES = ("Sa", "PSA", "Se", "sa_g", "psa_g", "acceleration", "aceleracion")


def read_spectrum(
    path: FilePath,
    *,
    unit: str | None = None,
    column: str | None = None,
    sheet: str | None = None,
    plateau_start: float | None = None,
    damping: float = 0.05,
) -> DesignSpectrum:
    """Columns named period and Sa (or `column`), or just two columns in that order.

    Ordinates are in the unit that the header gives, or else in `unit`, or else in g.
    """
    table = read_table(path, sheet=sheet, columns=(*_PERIODS, column) if column else _PERIODS + _ORDINATES)
    periods, ordinates = _columns(table, column)
    seconds = table.numbers(periods) * seconds_in(table.header[periods], table.source)
    values = table.numbers(ordinates)
    try:
        stated = column_unit(table.header[ordinates]) or (None if unit else table.unit(ordinates))
        scale = acceleration_scale(settle_unit(stated, unit) or "g") / GRAVITY
        return tabulated_spectrum(
            seconds, scale * values, plateau_start=plateau_start, damping=damping, name=Path(path).stem
        )
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def _columns(table: TextTable, column: str | None) -> tuple[int, int]:
    numeric = [k for k in range(len(table.header)) if table.is_numeric(k)]
    periods = table.find(*_PERIODS)
    ordinates = table.index(column) if column else table.find(*_ORDINATES)
    unnamed = [k for k in numeric if k not in (periods, ordinates)]
    if periods is None and len(numeric) == 2 and unnamed:
        periods = unnamed.pop(0)
        if name_key(table.header[periods]).startswith("f"):
            raise InputError(f"{table.source} seems to list frequencies. Give a column named period, in s.")
    if ordinates is None and len(unnamed) == 1:
        ordinates = unnamed[0]
    if periods is None or ordinates is None:
        raise InputError(
            f"{table.source}: which columns hold the spectrum? Name them period and Sa, or choose the "
            "ordinates with `column`."
        )
    return periods, ordinates
