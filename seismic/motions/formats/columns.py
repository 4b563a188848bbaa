"""Records as plain numbers: one column, columns beside a time, or values wrapped over lines."""

import re

import numpy as np

from designs.errors import InputError
from designs.model import Array
from designs.table_header import name_key, split_unit
from designs.tables import TextTable, parse_table
from seismic.motions.formats import headers
from seismic.motions.formats.samples import (
    HEADER_LINES,
    Samples,
    counted,
    head_lines,
    number_stream,
    tidy,
    too_long,
)
from seismic.motions.formats.time_column import even_step, rises
from seismic.motions.record import MAX_POINTS

WRAPPED = "wrapped"

_TIME = ("time", "tiempo", "t", "time_s", "t_s", "tiempo_s", "time_sec", "seconds")
_ACCELERATION = re.compile(r"acc(?:el.*|n|[^a-z].*|[xyzg])?|acel.*|a[gxyz]?|groundacc.*")
_OTHER_QUANTITIES = {
    "velocity": re.compile(r"(?:ground)?vel.*|v[gxyz]?|.*\((?:[cm]?m|in|ft)/s(?:ec|eg)?\)"),
    "displacement": re.compile(r"(?:ground)?(?:dis|desp).*|[du]g?|.*\((?:[cm]?m|in|ft)\)"),
    "a spectrum": re.compile(r"period.*|p?sa|freq.*"),
}
_SMOOTHER = 0.7  # a roughness this much lower tells which way the samples run
_LONG_LINE = 2_000


def read_text_columns(text: str, source: str, channel: int | str | None) -> Samples:
    """The samples of a text in no agency's format."""
    if len(line := text.strip()) > _LONG_LINE and "\n" not in line:  # a row vector, too wide for a table
        return Samples(number_stream(line, source, 1), None, None)
    if text.count("\n") - text.count("\n\n") > MAX_POINTS + HEADER_LINES:
        raise too_long(source)
    return read_columns(tidy(text).encode(), source, channel)


def read_columns(content: bytes, source: str, channel: int | str | None) -> Samples:
    """The samples of a table. `channel` is a column's name, its number from 1, or "wrapped"."""
    table = parse_table(content, source)
    title = "\n".join(head_lines("\n".join((*table.preamble, " ".join(table.header)))))
    numeric = [k for k in range(len(table.header)) if table.is_numeric(k)]
    if not numeric:
        raise InputError(
            f"{source} is not a record that can be read. Give PEER AT2, ESM, K-NET, KiK-net, CSMIP V2, "
            "or columns of numbers."
        )
    _refuse_leading_count(table)
    time = None if channel == WRAPPED else _time_column(table, numeric)
    others = [k for k in numeric if k != time and not _is_counter(table, k)]
    column = None if channel == WRAPPED else _acceleration_column(table, others, channel)

    dt, unit = headers.stated_step(title), None
    if column is not None:
        values, unit = table.numbers(column), headers.column_unit(table.header[column])
        if time is not None:
            dt = even_step(table.numbers(time), table, time)
    elif time is None and (channel == WRAPPED or _runs_along_rows(table)):
        values = _wrapped(table)
    elif time == 0 and _is_wrapped_pairs(table):
        pairs = _wrapped(table).reshape(-1, 2)
        values, dt = pairs[:, 1], even_step(pairs[:, 0], table, time, per_row=len(table.header) // 2)
    else:
        listed = ", ".join(f"{k + 1} ({table.header[k]})" if table.header[k] else str(k + 1) for k in others)
        wrapped = f", or {WRAPPED!r} if one series runs along the rows" if time is None else ""
        raise InputError(
            f"{source}: which column is the acceleration? Give as channel one of {listed}{wrapped}."
        )
    if unit is None:
        headers.refuse_other_quantity(title, source)
        # A title's unit says nothing of a column that has another of its own.
        unit = None if column is not None and table.unit(column) else headers.stated_unit(title)
    count = headers.stated_count(title)
    values, warnings = counted(values, len(values) if count is None else count, source)
    return Samples(values, dt, unit, warnings=warnings)


def _refuse_leading_count(table: TextTable) -> None:
    first = table.rows[0][0]
    if re.fullmatch("[0-9]{2,12}", first) and "." in "".join(row[0] for row in table.rows[1:5]):
        following = sum(bool(cell) for row in table.rows[1:] for cell in row)
        if int(first) in (len(table) - 1, len(table) - 2, following):
            raise InputError(
                f"{table.place(0, 0)}: {first} looks like the number of points, not a sample. "
                f"Remove the line, or write it as NPTS= {first}, DT= and the time step."
            )


def _time_column(table: TextTable, numeric: list[int]) -> int | None:
    """The column named time; or else the first that counts no rows, if it rises as times do."""
    named = table.find(*_TIME)
    if named is not None and (named in numeric or len(numeric) == 1):
        return named
    first = next((k for k in numeric if not _is_counter(table, k)), None)
    if first is None or first == numeric[-1] or not rises(table.numbers(first, missing=True)):
        return None
    _refuse_other_quantity(table, first, ("a spectrum",))
    return first


def _is_counter(table: TextTable, column: int) -> bool:
    """Whether a column numbers the rows, as a data frame's index does."""
    if len(table.header) == 1 or table.number(table.rows[0][column]) not in (0, 1):
        return False
    return bool(len(table) > 2 and (np.diff(table.numbers(column, missing=True)) == 1).all())


def _acceleration_column(table: TextTable, others: list[int], channel: int | str | None) -> int | None:
    if not others:
        raise InputError(f"{table.source} has times, but no column of accelerations. Add one.")
    if channel is None:
        named = [k for k in range(len(table.header)) if _names_acceleration(table.header[k])]
        candidates = named or others
        if len(candidates) > 1:
            return None
        column = candidates[0]
    else:
        by_number = re.fullmatch("[0-9]{1,9}", str(channel))
        column = int(channel) - 1 if by_number else table.index(str(channel))
        if column not in others:
            raise InputError(
                f"{table.source}: column {channel} holds no accelerations. "
                f"Choose from: {', '.join(str(k + 1) for k in others)}."
            )
    if not headers.column_unit(table.header[column]):
        _refuse_other_quantity(table, column, ("velocity", "displacement"))
    return column


def _names_acceleration(heading: str) -> bool:
    return bool(headers.column_unit(heading) or _ACCELERATION.fullmatch(name_key(split_unit(heading)[0])))


def _refuse_other_quantity(table: TextTable, column: int, quantities: tuple[str, ...]) -> None:
    name, unit = split_unit(table.header[column][:200])
    for quantity in quantities:
        if any(map(_OTHER_QUANTITIES[quantity].fullmatch, (name_key(name), name_key(f"({unit})")))):
            raise headers.not_acceleration(quantity, table.source)


def _wrapped(table: TextTable) -> Array:
    """The cells in reading order. Only the last row may be short."""
    cells = np.column_stack([table.numbers(k, missing=True) for k in range(len(table.header))]).ravel()
    unused = len(table.header) - max(k for k, cell in enumerate(table.rows[-1], 1) if cell)
    values = cells[: len(cells) - unused]
    if (gaps := np.flatnonzero(np.isnan(values))).size:
        raise InputError(
            f"{table.place(*divmod(int(gaps[0]), len(table.header)))}: a value is missing. "
            "Every line but the last must hold as many as the others."
        )
    return values


def _runs_along_rows(table: TextTable) -> bool:
    """Whether the columns are one wrapped series rather than components side by side.

    A motion changes less from one sample to the next than over several, or between components.
    """
    if not all(map(table.is_numeric, range(len(table.header)))):
        return False
    if sum(bool(headers.column_unit(name)) for name in table.header) > 1:
        return False
    values, width = _wrapped(table), len(table.header)
    if len(table) == 1:
        return True
    scaled = values / (np.abs(values).max() or 1)
    along, down = np.abs(np.diff(scaled)).mean(), np.abs(scaled[width:] - scaled[:-width]).mean()
    if down < _SMOOTHER * along:
        return False
    return bool(along < _SMOOTHER * down or len(values) % width or width > 3)


def _is_wrapped_pairs(table: TextTable) -> bool:
    """Whether each line holds several pairs of time and acceleration."""
    if len(table.header) % 2 or not all(map(table.is_numeric, range(len(table.header)))):
        return False
    values = _wrapped(table)
    return len(values) % 2 == 0 and rises(values[::2]) and values[0] < values[2]
