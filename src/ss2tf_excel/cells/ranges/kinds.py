"""What a range is, by its labels and its shape. The readers and SYS.PLOT all ask here."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

from ss2tf_excel.cells import (
    FITTED_CURVE,
    IN_PLANE,
    IN_TIME,
    MODES,
    MODES_IN_HERTZ,
    ROOTS,
    SECTIONS,
    text,
)
from ss2tf_excel.cells.ranges import borders
from ss2tf_excel.cells.ranges.grid import Grid, is_blank, is_empty
from ss2tf_excel.cells.text import headings, labels

CORNER, DT, DELAY, CONTROLLER = "ss", "dt", "delay", "controller"
# The first column of a delayed loop.
LOOP = "delayed loop", "numerator", "denominator", "delayed term", DELAY, "loop delay"
LEAST_MEASUREMENTS = 5  # rows. Fewer, without headings, are taken for the rows of a system.
MAX_PREAMBLE = 500  # lines above the numbers of a table or a log
_MAX_WIDTH = 1100  # Cells further right than this say nothing of the kind.


class Kind(Enum):
    """The value says, in an error, what a range is."""

    BLOCK = "a block"
    DELAYED_LOOP = "a delayed loop"
    STATE_MATRIX = "a state matrix"
    FREQUENCY_RESPONSE = "a frequency response"
    AGAINST_FREQUENCY = "a table against frequency"
    CONTROLLER = "a tuned controller"
    COMPLEX_RESPONSE = "a table of complex numbers"
    TIME_RESPONSE = "a time response"
    LOG = "a log of values in time"
    BARE_MEASUREMENTS = "a table of measurements with no headings"
    TABLE_IN_ROWS = "a table that lies in rows"
    ROOTS = "a table of roots"
    MODES = "a table of modes"
    LOCUS = "a root locus"
    SECTIONS = "a table of sections"
    MARGINS = "a table of margins"
    STEP_FACTS = "a table of step facts"
    FITTED = "a table of fitted parameters"
    FACTS = "a table of facts"
    OTHER = "a number, text, rows or a table with no known heading"


class Table(NamedTuple):
    """What a range is. For a table under known headings, also where its numbers are."""

    kind: Kind
    top: int = 0  # the first row under the headings
    headings: Sequence[str] = ()


# Words that stand side by side in a heading, or one under another in the first column.
_OUR_WORDS = {
    ROOTS[:3]: Kind.ROOTS,
    IN_TIME: Kind.TIME_RESPONSE,
    (IN_TIME[0], "y1"): Kind.TIME_RESPONSE,
    FITTED_CURVE: Kind.TIME_RESPONSE,
    IN_PLANE: Kind.COMPLEX_RESPONSE,
    SECTIONS: Kind.SECTIONS,
    ("gain", "real 1"): Kind.LOCUS,
    ("gain", "zero"): Kind.ROOTS,
    ("gain", "pole"): Kind.ROOTS,
    ("gain margin", "phase crossover"): Kind.MARGINS,
    ("rise time", "settling time"): Kind.STEP_FACTS,
    ("t", "l", "y0"): Kind.FITTED,
    ("t", "zeta", "l"): Kind.FITTED,
    ("k", "l", "y0"): Kind.FITTED,
    ("order after cancelling", "relative degree"): Kind.FACTS,
}


def word(cell: object) -> str:
    """Give a cell's text in lower case, or "" if it holds none."""
    return text.clean(cell).lower() if isinstance(cell, str) else ""


def recognise(grid: Grid) -> Table:
    """Tell what a range is. It has no blank rows or columns at its end."""
    if not grid or len(grid) * len(grid[0]) < 2:
        return Table(Kind.OTHER)
    if word(grid[0][0]) == LOOP[0]:
        return Table(Kind.DELAYED_LOOP)
    if word(grid[0][0]) == CORNER and min(len(grid), len(grid[0])) > 1:
        return Table(Kind.BLOCK)
    if _is_controller(grid):
        return Table(Kind.CONTROLLER)

    start = [row[:_MAX_WIDTH] for row in grid[:MAX_PREAMBLE]]
    if not any(_is_label(cell) for row in start for cell in row):
        return Table(Kind.BARE_MEASUREMENTS if _is_bare_table(grid) else Kind.OTHER)
    if _is_state_matrix(grid):
        return Table(Kind.STATE_MATRIX)
    first = None
    for top, names in _heading_rows(start):
        kind = _by_headings(names, start[top:])
        if kind is Kind.FREQUENCY_RESPONSE and _heads_a_response(names, start[top]):
            return Table(kind, top, names)  # The lines above it are an analyser's settings.
        if kind and not first:
            first = Table(kind, top, names)
    return first or Table(_by_side_labels(start))


def _is_controller(grid: Grid) -> bool:
    """Tell the table of SYS.TUNE, whose first row holds the controller as text."""
    if min(len(grid), len(grid[0])) < 2:
        return False
    return word(grid[0][0]) == CONTROLLER and word(grid[1][0]) in ("kp", "k")


def _heads_a_response(names: Sequence[str], first_row: Sequence[object] = ()) -> bool:
    """Tell headings for all of frequency, dB and phase, with no words under the frequency's."""
    if not _is_frequency_response(names):
        return False
    frequency, _, phases = response_columns(names)
    if frequency is None or not phases:
        return False
    return not (first_row and _is_label(first_row[frequency]))


def _is_label(cell: object) -> bool:
    return isinstance(cell, str) and not is_blank(cell) and not text.is_number(cell)


def _is_text_row(row: Sequence[object]) -> bool:
    return all(is_blank(cell) or _is_label(cell) for cell in row)


def _heading_rows(grid: Grid) -> Iterator[tuple[int, list[str]]]:
    """Give each row of values that has text above it, with the heading of each column.

    A heading may take two rows: a name, and under it a unit.
    """
    above: list[list[str]] = []
    for i, row in enumerate(grid):
        if is_empty(row):
            continue
        names = [text.clean(str(cell)) if _is_label(cell) else "" for cell in row]
        if _is_text_row(row) or (any(names) and _heads_a_response(names)):
            above.append(names)
            continue
        if above:
            yield i, above[-1]
        if len(above) > 1:
            yield i, [" ".join(pair).strip() for pair in zip(*above[-2:], strict=True)]
        above = []


def _by_headings(names: Sequence[str], body: Grid) -> Kind | None:
    if _is_table_of_modes(names, body[0]):  # Its states may have any names, even dB.
        return Kind.MODES
    if _is_frequency_response(names):
        return Kind.FREQUENCY_RESPONSE
    if kind := _by_our_words(names):
        return kind
    for j, name in enumerate(names):
        if _is_time_axis(name, [row[j] for row in body]):
            return Kind.LOG
        if _is_frequency_axis(name, [row[j] for row in body]):
            return Kind.AGAINST_FREQUENCY
    return None


def _by_side_labels(grid: Grid) -> Kind:
    """Tell a list of facts, or a table that lies in rows, by the first label of each row."""
    rows = [[cell for cell in row if not is_blank(cell)] for row in grid if not is_empty(row)]
    names = [text.clean(str(row[0])) if _is_label(row[0]) else "" for row in rows]
    kind = _by_our_words(names)
    if kind in (Kind.TIME_RESPONSE, Kind.COMPLEX_RESPONSE, Kind.LOCUS):
        return Kind.TABLE_IN_ROWS
    if kind:
        return kind
    if _is_frequency_response(names):
        return Kind.TABLE_IN_ROWS
    # Beside a row, T is likelier an output's name, such as a temperature.
    if len(rows) > 1 and names[0] != "T" and _is_time_axis(names[0], rows[0][1:]):
        return Kind.TABLE_IN_ROWS
    return Kind.OTHER


def _by_our_words(names: Sequence[str]) -> Kind | None:
    line = "|".join(["", *(name.lower() for name in names if name), ""])
    for words, kind in _OUR_WORDS.items():
        if "|".join(["", *words, ""]) in line:
            return kind
    return None


def _is_table_of_modes(names: Sequence[str], first_row: Sequence[object]) -> bool:
    """Tell modes from a table of roots cut off at its left, whose first row has no frequency."""
    used = [j for j, name in enumerate(names) if name][: len(MODES)]
    is_headed = tuple(names[j] for j in used) in (MODES, MODES_IN_HERTZ)
    return is_headed and not is_blank(first_row[used[2]])


def _is_frequency_response(names: Sequence[str]) -> bool:
    """Tell headings for gain in dB, beside frequency or phase."""
    has_axis = any(map(headings.is_frequency, names)) or any(map(headings.is_phase, names))
    return has_axis and any(map(headings.is_decibels, names))


def _is_time_axis(name: str, cells: Sequence[object]) -> bool:
    """Tell a heading for time from a title. A bare t must also stand over rising numbers."""
    if not headings.is_time(name) or sum(not is_blank(cell) for cell in cells) < 2:
        return False
    return len(name) > 1 or _rises(_numbers(cells))


def _is_frequency_axis(name: str, cells: Sequence[object]) -> bool:
    """Tell a heading for frequency, with its unit, over numbers that rise or fall."""
    if not (headings.names_frequency(name) and headings.frequency_unit(name)):
        return False
    values = _numbers(cells)
    return (_rises(values) or _rises(values[::-1])) and min(values) >= 0


def _is_state_matrix(grid: Grid) -> bool:
    """Tell a square of numbers with the same names along its top and its side."""
    if len(grid) > _MAX_WIDTH:
        return False
    grid = without_blank_start(grid)
    top, left, right = borders.find(grid)
    if not (top and left):
        return False
    heading = next(row for row in reversed(grid[:top]) if not is_empty(row))
    across, down = (
        sorted(labels.without_derivative(word(cell)) for cell in line if not is_blank(cell))
        for line in (heading[left:right], [row[0] for row in grid[top:]])
    )
    return across == down or across == [re.sub(r"^d_?|\u0307", "", name) for name in down]


def _is_bare_table(grid: Grid) -> bool:
    """Tell measurements against time or frequency from rows, whose denominator leads with 1."""
    grid = without_blank_start(grid)
    if len(grid) < LEAST_MEASUREMENTS or len(grid) <= len(grid[0]):
        return False
    first = _numbers([row[0] for row in grid])
    return _rises(first) and first[0] >= 0 and first[-1] != 1


def _numbers(cells: Sequence[object]) -> list[float]:
    """Give the numbers among some cells."""
    found = []
    for cell in cells:
        if isinstance(cell, int | float):
            found.append(cell)
        elif isinstance(cell, str) and text.is_number(cell):
            try:
                found.append(text.parse_number(cell))
            except ValueError:
                continue
    return found


def _rises(values: Sequence[float]) -> bool:
    return len(values) > 2 and all(a < b for a, b in pairwise(values))


def without_blank_start(grid: Grid) -> Grid:
    """Drop the blank rows and columns before the first that hold something."""
    top = next(i for i, row in enumerate(grid) if not is_empty(row))
    left = next(j for j in range(len(grid[0])) if not all(is_blank(row[j]) for row in grid))
    return [row[left:] for row in grid[top:]] if top or left else grid


class ResponseColumns(NamedTuple):
    """The columns of a frequency response. It may lack some, and have several for phase."""

    frequency: int | None
    gain: int
    phases: list[int]


def response_columns(names: Sequence[str]) -> ResponseColumns:
    """Find the columns by their headings. Of several in dB, take the nearest before the phase."""
    frequencies = [j for j, name in enumerate(names) if headings.is_frequency(name)]
    named = [j for j in frequencies if headings.names_frequency(names[j])]
    frequency = next(iter(named + frequencies), None)
    phases = [j for j, name in enumerate(names) if headings.is_phase(name) and j != frequency]
    gains = [j for j, name in enumerate(names) if headings.is_decibels(name)]
    before = [j for j in gains if phases and j < phases[0]]
    return ResponseColumns(frequency, before[-1] if before else gains[0], phases)
