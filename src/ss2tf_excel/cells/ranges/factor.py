"""MATLAB's common factor: the `1.0e+03 *` that its display puts before a matrix."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.grid import Grid, is_blank, is_empty
from ss2tf_excel.cells.text import labels
from ss2tf_excel.errors import InputError


class Factor(NamedTuple):
    """A power of ten that multiplies every number below it."""

    power: int
    where: str  # the cell and its text, for an error
    named: bool  # A name stands before it.

    def times(self, value: float) -> float:
        """Move the decimal point, so that 0.003 gives just the number that 3 does."""
        exact = Fraction(repr(value)) * Fraction(10) ** self.power
        try:
            product = float(exact)
        except OverflowError:
            product = math.inf
        if exact and not 0 < abs(product) < math.inf:
            raise InputError(f"{self.where}, which takes a number beyond Excel's range")
        return product

    def unclear(self) -> InputError:
        return InputError(
            f"{self.where}, but it is unclear which numbers this factor belongs to. "
            "Put the true values in the cells, and leave the factor out"
        )


def take(grid: Grid, name: str) -> tuple[Factor | None, Grid, tuple[int, int]]:
    """Give the factor, the cells that it applies to, and the rows and columns left out."""
    found = [
        (i, *factor)
        for i, row in enumerate(grid)
        if str in map(type, row)
        for factor in _factors(row)
    ]
    if not found:
        return None, grid, (0, 0)
    i, start, end, power = found[-1]
    row = grid[i]
    shown = row[start] if end == start + 1 else f"{row[start]} *"
    before = [cell for line in [*grid[:i], row[:start]] for cell in line if not is_blank(cell)]
    factor = Factor(
        power,
        f"{name}, row {i + 1}, column {start + 1} holds {text.quote(str(shown))}",
        bool(before) or "=" in str(shown),
    )
    if len(found) > 1 or not all(map(labels.is_label, before)):
        raise factor.unclear()
    for label in before:
        labels.check_cell(label, name)

    if is_empty(row[end:]):  # A display prints every 0, so the blank rows after it are only space.
        top = next((k for k in range(i + 1, len(grid)) if not is_empty(grid[k])), len(grid))
        if top == len(grid):
            raise factor.unclear()
        return factor, grid[top:], (top, 0)
    # Beside the first row, it belongs to the rows below only if they have no labels of their own.
    if not all(is_empty(other[:end]) for other in grid[i + 1 :]):
        raise factor.unclear()
    return factor, [line[end:] for line in grid[i:]], (i, end)


def _factors(row: Sequence[object]) -> list[tuple[int, int, int]]:
    """Give the first column, the column after, and the power of each factor in a row."""
    found = []
    for j, cell in enumerate(row):
        if not isinstance(cell, str) or "*" not in text.in_ascii(cell):
            continue
        start = j
        if j and text.clean(cell) == "*":  # Text to Columns splits it, and makes 1.0e+03 a number.
            start, number = j - 1, row[j - 1]
            if (
                isinstance(number, int | float)
                and abs(number) < 1e308
                and float(f"{number:.0e}") == number
            ):
                number = f"{number:.0e}"
            cell = f"{number} *"
        power = labels.common_factor(cell)
        if power is not None:
            found.append((start, j + 1, power))
    return found
