"""One range as people fill it: blanks, labels, numbers as text, and room to spare."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ss2tf_excel.cells import text
from ss2tf_excel.errors import EXCEL_ERRORS, InputError, excel_kind
from ss2tf_excel.lti.model import Reals

Grid = Sequence[Sequence[object]]
_HEADING_ROWS = 3  # a title, a gap, the labels


@dataclass(frozen=True)
class Block:
    """The numbers of a range, without its labels."""

    values: Reals  # Up to the last row and column that hold something. NaN marks a blank.
    room: tuple[int, int]  # The size with the blank rows and columns at the end.
    # A row (column) whose only content is a label may be a heading, or a line of blanks for 0.
    maybe_heading: tuple[bool, bool] = (False, False)

    @property
    def size(self) -> str:
        return "{}×{}".format(*self.values.shape)

    def transposed(self) -> "Block":
        return Block(self.values.T, self.room[::-1], self.maybe_heading[::-1])

    def without_first_row(self) -> "Block":
        return Block(self.values[1:], (self.room[0] - 1, self.room[1]))

    def without_first_column(self) -> "Block":
        return self.transposed().without_first_row().transposed()

    def holds_rows(self, count: int) -> bool:
        """Tell whether the block is `count` rows long, once spare blank rows are dropped."""
        return len(self.values) <= count <= self.room[0]

    def filled(self, rows: int, columns: int) -> Reals:
        """Give a matrix of this size, with 0 for every blank."""
        matrix = np.zeros((rows, columns))
        matrix[: self.values.shape[0], : self.values.shape[1]] = np.nan_to_num(self.values)
        return matrix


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
        try:
            return text.parse_number(cell)
        except ValueError as problem:
            raise InputError(f"{where} {problem}") from None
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
    return InputError(f"{where} holds {EXCEL_ERRORS[kind]}. Fix that cell first", kind)


def read_block(value: object, name: str, limit: int, unit: str) -> Block:
    """Read a range of at most `limit` rows and columns of numbers; `unit` says what they are."""
    grid = as_grid(value)
    if not all(isinstance(row, list | tuple) and len(row) == len(grid[0]) for row in grid):
        raise InputError(f"the rows of {name} differ in length. Give a rectangular range")
    room = len(grid), len(grid[0])
    grid = _without_blank_end(grid)
    if len(grid) == 1 == len(grid[0]) and (pasted := _pasted_matrix(grid[0][0], name)) is not None:
        grid, room = pasted, (len(pasted), len(pasted[0]) if pasted else 0)
        top = left = 0
    else:
        top, left = _labels(grid)

    body = _without_blank_end([row[left:] for row in grid[top:]] if top or left else grid)
    if body and max(len(body), len(body[0])) > limit:
        raise InputError(
            f"{name} is {len(body):,}×{len(body[0]):,}, past the limit of {limit:,} {unit}. "
            "Select just the cells that belong to it"
        )
    values = np.full((len(body), len(body[0]) if body else 0), np.nan)
    for i, row in enumerate(body):
        for j, cell in enumerate(row):
            if type(cell) is float and math.isfinite(cell):
                values[i, j] = cell
            elif not is_blank(cell):
                values[i, j] = read_number(
                    cell, f"{name}, row {top + i + 1}, column {left + j + 1}"
                )

    blank = np.isnan(values)
    headed = any(not is_blank(cell) for row in grid[:top] for cell in row[1:])
    maybe_heading = (
        bool(left and not headed and blank[:1].all()),
        bool(top and not left and blank[:, :1].all()),
    )
    return Block(values, (room[0] - top, room[1] - left), maybe_heading)


def _without_blank_end(grid: Grid) -> Grid:
    """Drop the blank rows and columns at the end, quickly even for whole columns."""

    def empty(line: Sequence[object]) -> bool:
        return all(cell is None for cell in line) or all(map(is_blank, line))

    height = len(grid)
    while height and empty(grid[height - 1]):
        height -= 1
    rows = grid[:height]
    width = len(rows[0]) if rows else 0
    while width and empty([row[width - 1] for row in rows]):
        width -= 1
    return rows if not rows or width == len(rows[0]) else [row[:width] for row in rows]


def _pasted_matrix(cell: object, name: str) -> Grid | None:
    try:
        return text.split_matrix(cell) if isinstance(cell, str) else None
    except ValueError as problem:
        raise InputError(f"{name} {problem}") from None


def _labels(grid: Grid) -> tuple[int, int]:
    """Count the rows of labels above the numbers, and the columns of labels (0 or 1) beside."""

    def labelled(line: Sequence[object]) -> bool:
        cells = (cell for cell in line if not is_blank(cell))
        return not all(map(is_blank, line)) and all(
            isinstance(cell, str) and text.is_label(cell) for cell in cells
        )

    heading = []  # the labelled rows among the leading rows that hold no number
    for i, row in enumerate(grid[:_HEADING_ROWS]):
        if labelled(row):
            heading.append(i)
        elif not all(map(is_blank, row)):
            break
    # A label in the first column alone may belong to a column of labels; one further right not.
    top = max((i + 1 for i in heading if labelled(grid[i][1:])), default=0)
    below = max(heading, default=-1) + 1
    first_column = [row[0] for row in grid[top:]]
    if grid and len(grid[0]) > 1 and labelled(first_column):
        left = 1 if top or labelled(first_column[below:]) or below > 1 else 0
    else:
        left = 0
    if not left:
        top = below
    # Labels with no numbers at all are a mistake, to be named cell by cell.
    if all(is_blank(cell) for row in grid[top:] for cell in row[left:]) and not (top and left):
        return 0, 0
    return top, left
