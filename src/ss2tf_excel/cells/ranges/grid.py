"""Any argument as rows of cells, and one cell as a number."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ss2tf_excel.cells import text
from ss2tf_excel.errors import EXCEL_ERRORS, SENTENCE, InputError, excel_kind

Grid = Sequence[Sequence[object]]


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not text.clean(cell))


def as_grid(value: Any) -> Grid:
    """See any argument as rows of cells."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return [[value]]
    return value if value and isinstance(value[0], list | tuple) else [value]


def read_number(cell: object, where: str) -> float:
    """Read a cell that is not blank. `where` names it in an error."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, Exception):
        raise cell_error(cell, where)
    if isinstance(cell, str):
        with text.blaming(where):
            return text.parse_number(cell)
    if isinstance(cell, bool):
        found = str(cell).upper()
    elif not isinstance(cell, int | float):
        found = "a complex number" if isinstance(cell, complex) else f"a {type(cell).__name__}"
    elif abs(cell) <= np.finfo(float).max.item():
        return float(cell)
    else:
        found = "a value that is not finite"
    raise InputError(f"{where} holds {found}, which is not a real number. Type a number there")


def cell_error(cell: Exception, where: str) -> InputError:
    """Pass on an Excel error that a cell holds."""
    kind = excel_kind(cell)
    return InputError(f"{where} holds {EXCEL_ERRORS[kind]}. Fix its cause first", kind)


def rectangle(value: object, name: str) -> Grid:
    """See an argument as a rectangle. One of our own errors passes its reason on."""
    grid = as_grid(value)
    if not all(isinstance(row, list | tuple) and len(row) == len(grid[0]) for row in grid):
        raise InputError(f"the rows of {name} differ in length. Give a rectangular range")
    if len(grid) > 1 and grid[0]:
        error, reason = grid[0][0], grid[1][0]
        if isinstance(error, Exception) and isinstance(reason, str) and reason.startswith(SENTENCE):
            raise InputError(reason.removeprefix(SENTENCE), excel_kind(error))
    return grid


def is_empty(line: Sequence[object]) -> bool:
    return all(cell is None for cell in line) or all(map(is_blank, line))


def without_blank_end(grid: Grid) -> Grid:
    """Drop the blank rows and columns at the end, quickly even for whole columns."""
    height = len(grid)
    while height and is_empty(grid[height - 1]):
        height -= 1
    rows = grid[:height]
    width = len(rows[0]) if rows else 0
    while width and is_empty([row[width - 1] for row in rows]):
        width -= 1
    return rows if not rows or width == len(rows[0]) else [row[:width] for row in rows]


def is_omitted(value: object, *, one_cell: bool = False) -> bool:
    """Tell whether an argument is left out or blank.

    With `one_cell`, a larger range of blanks does not count: it has probably slipped.
    """
    grid = as_grid(value)
    return all(is_empty(as_grid(row)[0]) for row in grid) and not (
        one_cell and len(grid) * len(grid[0]) > 1
    )
