"""The arguments of SYS.PLOT. The kind of each range says what kind of picture it makes."""

import math
from collections.abc import Sequence

import numpy as np

from ss2tf_excel.cells import (
    FITTED_CURVE,
    IN_FREQUENCY,
    IN_PLANE,
    IN_TIME,
    MODES,
    MODES_IN_HERTZ,
    ROOTS,
    frequency_heading,
    text,
)
from ss2tf_excel.cells.pictures import responses
from ss2tf_excel.cells.pictures.drawing import Margins, Picture, Table
from ss2tf_excel.cells.pictures.margins import read_margins, with_margins
from ss2tf_excel.cells.ranges import kinds
from ss2tf_excel.cells.ranges.grid import (
    Grid,
    is_blank,
    is_empty,
    is_omitted,
    read_number,
    rectangle,
    without_blank_end,
)
from ss2tf_excel.cells.ranges.kinds import LEAST_MEASUREMENTS, Kind
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.signals.points import MAX_SAMPLES
from ss2tf_excel.cells.reading.system.response import read_rows
from ss2tf_excel.cells.text import headings
from ss2tf_excel.errors import InputError, excel_kind
from ss2tf_excel.lti.numerics import Reals

_LARGEST = 1e300  # No axis can span more, so a larger value leaves a gap.
_LONGEST_NAME = 60


_PICTURES = {
    Kind.FREQUENCY_RESPONSE: Picture.BODE,
    Kind.COMPLEX_RESPONSE: Picture.NYQUIST,
    Kind.TIME_RESPONSE: Picture.TIME,
    Kind.LOCUS: Picture.LOCUS,
    Kind.ROOTS: Picture.ROOTS,
}
# Of these kinds, a table that makes no picture of its own is drawn as measurements.
_DRAWN = (
    Kind.LOG,
    Kind.AGAINST_FREQUENCY,
    Kind.BARE_MEASUREMENTS,
    Kind.COMPLEX_RESPONSE,
    Kind.TIME_RESPONSE,
    Kind.OTHER,
)


def read_tables(arguments: Sequence[object]) -> tuple[Picture, list[Table]]:
    """Read tables and their names, which alternate. Refuses tables that cannot share a picture."""
    read = [
        _read_table(table, _read_name(name, f"name{suffix}"), f"table{suffix}")
        for suffix, table, name in zip(("", 2, 3, 4), arguments[::2], arguments[1::2], strict=True)
        if not (suffix and is_omitted(table, one_cell=True))
    ]
    tables = [part for table in read if isinstance(table, Table) for part in _parts(table)]
    pictures = list(dict.fromkeys(t.kind for t in tables if t.kind)) or [Picture.TIME]
    if Picture.LOCUS in pictures and Picture.ROOTS in pictures:
        pictures.remove(Picture.ROOTS)  # The roots are marked on the locus.
    kind, *others = pictures
    if others:
        raise InputError(
            f"a {kind.value} and a {others[0].value} cannot share a picture. Use a formula for each"
        )
    if kind is Picture.BODE:
        tables = responses.side_by_side(responses.in_one_unit(tables))
    units = sorted({t.unit for t in tables if t.unit})
    if len(units) > 1:
        raise InputError(f"the tables mix the units {units[0]} and {units[1]}. Give them one unit")
    if kind is Picture.BODE and any(len(t.columns) > 3 for t in tables):
        raise InputError("measurements beside a Bode table must be frequency, dB and degrees")
    if kind is Picture.BODE and not any((t.columns[0] > 0).any() for t in tables):
        raise InputError("a Bode plot needs a frequency above 0, as its axis is logarithmic")
    for margins in read:
        if isinstance(margins, Margins):
            tables = with_margins(tables, margins)
    return kind, tables


def _parts(table: Table) -> list[Table]:
    """Split a fitted curve into its points and its line. Any other table stays whole."""
    if tuple(table.headings) != FITTED_CURVE:
        return [table]
    return [
        Table(
            table.kind,
            f"{table.name} {heading}".strip(),
            [FITTED_CURVE[0], heading],
            table.columns[[0, j]],
            is_measured=heading == "measured",
        )
        for j, heading in enumerate(FITTED_CURVE[1:], 1)
    ]


def _read_name(value: object, argument: str) -> str:
    grid = rectangle(value, argument)
    if len(grid) * len(grid[0]) > 1:
        raise InputError(
            f"{argument} must be one cell. To skip it, write two commas between tables"
        )
    return _label(options.single(value, argument))


def _label(cell: object) -> str:
    """Give a cell as one short line of text."""
    shown = cell if isinstance(cell, str) else "" if cell is None else options.show(cell)
    line = "".join(c if c.isprintable() else " " for c in shown.strip()[: _LONGEST_NAME + 1])
    return line.strip() if len(line) <= _LONGEST_NAME else line[: _LONGEST_NAME - 1] + "…"


def _read_table(value: object, name: str, argument: str) -> Table | Margins:
    grid = without_blank_end(rectangle(value, argument))
    found = kinds.recognise(grid)
    if found.kind is Kind.MARGINS:
        return read_margins(grid, name, argument)
    if found.kind is Kind.TABLE_IN_ROWS:
        raise InputError(f"{argument} lies in rows. Turn it into columns with TRANSPOSE")
    if found.kind is Kind.MODES:
        return _pole_map(grid, found, name, argument)
    picture = _PICTURES.get(found.kind) if found.headings else None
    if picture:
        top, names = found.top, list(found.headings)
    else:
        top, names = _own_headings(grid, found)
    body = grid[top:]
    if len(body) > MAX_SAMPLES:
        raise InputError(f"{argument} passes the limit of {MAX_SAMPLES:,} rows")

    used = [j for j, name in enumerate(names) if name or not all(is_blank(row[j]) for row in body)]
    if picture is Picture.BODE:
        used = _response_columns(names, argument)
    if not _can_be_drawn(picture, [names[j] for j in used]):
        picture = None
    if picture is Picture.ROOTS:
        body = _with_roots_marked(body, used[0])
    elif not picture and not (found.kind in _DRAWN and _is_table(body, used, names)):
        raise InputError(
            f"{argument} is not a table to draw. Give the result of SYS.BODE, SYS.STEP, "
            f"SYS.NYQUIST, SYS.RLOCUS, SYS.ZPK or SYS.MODES, or columns of at least "
            f"{LEAST_MEASUREMENTS} measurements"
        )

    names = [_label(names[j]) for j in used]
    is_ours = _is_ours(picture, names)
    if picture is Picture.BODE and not is_ours:
        values = read_rows(grid, top, used, argument)
    else:
        values = _numbers(body, used, top, argument, is_ours=is_ours)
    if picture is Picture.BODE and len(names) == 3 and headings.is_in_radians(names[2]):
        names[2], values[2] = IN_FREQUENCY[1].capitalize(), np.degrees(values[2])
    return Table(picture, name, names, values, is_measured=not is_ours)


def _pole_map(grid: Grid, found: kinds.Table, name: str, argument: str) -> Table:
    """Read modes as a table of roots that are all poles. Several tables may be stacked."""
    used = [j for j, heading in enumerate(found.headings) if heading][: len(MODES)]
    body = [[None] * len(row) if row[used[0]] == MODES[0] else row for row in grid[found.top :]]
    real, imaginary, frequency, damping = _numbers(body, used, found.top, argument, is_ours=True)
    if MODES_IN_HERTZ[2] in found.headings:
        frequency = frequency * math.tau
    columns = np.array([np.ones(len(body)), real, imaginary, frequency, damping])
    return Table(Picture.ROOTS, name, [*ROOTS], columns, is_measured=False)


def _own_headings(grid: Grid, found: kinds.Table) -> tuple[int, list[str]]:
    """Give the first row of some measurements, and all the text above each column."""
    if found.headings and any(not all(map(_is_heading, row)) for row in grid[: found.top]):
        return found.top, list(found.headings)  # The lines further up are a preamble.
    top = next((i for i, row in enumerate(grid) if not all(map(_is_heading, row))), len(grid))
    width = len(grid[0]) if grid else 0
    return top, [
        " ".join(_label(row[j]) for row in grid[:top] if not is_blank(row[j])) for j in range(width)
    ]


def _response_columns(names: list[str], argument: str) -> list[int]:
    """Pick frequency, dB and perhaps phase from an analyser's columns."""
    frequency, gain, phases = kinds.response_columns(names)
    if frequency is None:
        frequency = next(j for j, name in enumerate(names) if name)
    if len(phases) > 1 or frequency in (gain, *phases):
        raise InputError(f"{argument} must have one column each of frequency, dB and phase")
    return [frequency, gain, *phases]


def _can_be_drawn(picture: Picture | None, names: list[str]) -> bool:
    """Tell whether a table has all the columns that its kind of picture needs."""
    words = tuple(name.lower() for name in names)
    if picture is Picture.NYQUIST:
        return words[1:] == IN_PLANE and headings.is_frequency(names[0])
    if picture is Picture.ROOTS:
        return words == ROOTS
    if picture is Picture.TIME:
        return words[0] == IN_TIME[0]
    if picture is Picture.LOCUS:
        return words[0] == "gain" and len(words) % 2 == 1
    return True


def _is_ours(picture: Picture | None, names: list[str]) -> bool:
    """Tell a table that our functions wrote from measurements under like headings."""
    if picture is Picture.BODE:
        frequencies = [
            frequency_heading(unit.label) for unit in (headings.RAD_PER_S, headings.HERTZ)
        ]
        return names[0] in frequencies and tuple(names[1:]) == IN_FREQUENCY
    if picture is Picture.TIME:
        return names[0] == IN_TIME[0]
    return picture is not None


def _with_roots_marked(body: Grid, column: int) -> Grid:
    """Keep the rows of poles and zeros, with 1 for the word pole and 0 for the word zero."""
    return [
        [*row[:column], 1.0 if row[column] == "pole" else 0.0, *row[column + 1 :]]
        for row in body
        if row[column] in ("pole", "zero")
    ]


def _is_heading(cell: object) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and not text.is_number(cell))


def _is_table(body: Grid, used: list[int], names: list[str]) -> bool:
    """Tell columns of numbers from a system, a list of facts, or a table that lies in rows."""
    rows = [row for row in body if not is_empty(row)]
    if not rows or len(used) < 2:
        return False
    if any(_is_heading(row[used[0]]) and not is_blank(row[used[0]]) for row in (rows[0], rows[-1])):
        return False
    if all(names[j] for j in used[1:]):  # Every column has its heading.
        return True
    has_title = any(names)
    return len(rows) > len(used) and (has_title or len(rows) >= LEAST_MEASUREMENTS)


def _numbers(body: Grid, used: list[int], top: int, argument: str, *, is_ours: bool) -> Reals:
    """Give a row of values for each column that is used, with NaN for a gap.

    A blank or #N/A is a gap. So is #NUM! in a table of ours, as the short forms write that.
    """
    gaps = (RuntimeError, ArithmeticError) if is_ours else (RuntimeError,)
    values = np.full((len(used), len(body)), math.nan)
    for i, row in enumerate(body):
        for k, j in enumerate(used):
            cell = row[j]
            if type(cell) is float:
                values[k, i] = cell
            elif not (excel_kind(cell) in gaps if isinstance(cell, Exception) else is_blank(cell)):
                values[k, i] = read_number(cell, f"{argument}, row {top + i + 1}, column {j + 1}")
    values[~(abs(values) < _LARGEST)] = math.nan
    return values
