"""Finding the numbers in a range: what stands above them, to their left and to their right."""

from collections.abc import Sequence
from typing import NamedTuple

from ss2tf_excel.cells.ranges.grid import Grid, is_blank, is_empty
from ss2tf_excel.cells.text import labels


class Borders(NamedTuple):
    """The numbers lie in the rows from `top` on, and in the columns from `left` up to `right`."""

    top: int
    left: int
    right: int | None  # where the notes start, if there are any


def find(grid: Grid) -> Borders:
    first = next((i for i, row in enumerate(grid) if any(map(_is_entry, row))), len(grid))
    right = _notes(grid[first:])
    if right is not None:
        grid = [row[:right] for row in grid]
    return Borders(*_labels(grid, first), right)


def _is_entry(cell: object) -> bool:
    """Tell a number, or an attempt at one, from a blank or a label."""
    return type(cell) is float or not (is_blank(cell) or labels.is_label(cell))


def _labelled(line: Sequence[object]) -> bool:
    return not any(map(_is_entry, line)) and not is_empty(line)


def _notes(rows: Grid) -> int | None:
    """Find the first column of text that has no number to its right."""
    start = None
    for j in reversed(range(len(rows[0]) if rows else 0)):
        column = [row[j] for row in rows]
        if any(map(_is_entry, column)) or any(map(labels.is_mistyped_number, column)):
            break
        if not is_empty(column):
            start = j
    return start


def _labels(grid: Grid, first: int) -> tuple[int, int]:
    """Count the rows of labels above the numbers, and the columns of labels (0 or 1) beside."""
    heading = [i for i, row in enumerate(grid[:first]) if _labelled(row)]
    # A label in the first column alone may belong to a column of labels; one further right not.
    top = max((i + 1 for i in heading if _labelled(grid[i][1:])), default=0)
    below = max(heading, default=-1) + 1
    first_column = [row[0] for row in grid[top:]]
    if grid and len(grid[0]) > 1 and _labelled(first_column):
        left = 1 if top or _labelled(first_column[below:]) or below > 1 else 0
    else:
        left = 0
    if not left:
        top = below
    # Labels with no numbers at all are a mistake, to be named cell by cell.
    if all(is_blank(cell) for row in grid[top:] for cell in row[left:]) and not (top and left):
        return 0, 0
    return top, left
