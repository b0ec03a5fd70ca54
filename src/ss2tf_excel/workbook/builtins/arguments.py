"""What a function was given, as the tests of trust and our own built-in functions see it."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar

from ss2tf_excel.workbook.book import NOT_AVAILABLE, ErrorValue, Value

Cell = Value | None  # None is a blank.
Cells = list[list[Cell]]
T = TypeVar("T")

_MAY_BE_NUMBER = re.compile(r"\d|^\W*(?:true|false|inf|infinity|nan)\W*$", re.IGNORECASE)


class Argument:
    """A value, an array, or the cells of a range, which are fetched only if they are needed."""

    def __init__(
        self,
        fetch: Callable[[], Cells],
        shape: tuple[int, int],
        *,
        reference: bool = False,
        skipped: bool = False,
    ) -> None:
        self._fetch, self.shape, self.reference, self.skipped = fetch, shape, reference, skipped

    @classmethod
    def of(cls, rows: Cells, *, reference: bool = False) -> "Argument":
        return cls(lambda: rows, (len(rows), len(rows[0])), reference=reference)

    @cached_property
    def rows(self) -> Cells:
        """The cells, less any blank rows and columns beyond those that the sheet uses."""
        return self._fetch()

    @cached_property
    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row]

    @cached_property
    def first_column(self) -> list[Cell]:
        return [row[0] for row in self.rows]

    @cached_property
    def numbers(self) -> list[float]:
        return [cell for cell in self.cells if type(cell) is float]

    @cached_property
    def kinds(self) -> frozenset[str]:
        return frozenset(map(kind, self.cells))

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def value(self) -> Cell:
        return self.rows[0][0]

    def at(self, row: int, column: int) -> Cell:
        """Give a cell, counting from 0."""
        stored = row < len(self.rows) and column < len(self.rows[0])
        return self.rows[row][column] if stored else None


SKIPPED = Argument(lambda: [[None]], (1, 1), skipped=True)


def kind(cell: Cell) -> str:
    """Sort a cell. "digits" is text that Excel, or the engine, might read as a number or a date."""
    if isinstance(cell, str):
        return "digits" if _MAY_BE_NUMBER.search(cell) else "word"
    if isinstance(cell, ErrorValue):
        return "error"
    return "blank" if cell is None else "logical" if isinstance(cell, bool) else "number"


def fit(rows: Sequence[list[T]], height: int, width: int, missing: T) -> list[list[T]]:
    """Fill a rectangle as Excel does: one row or column repeats, and the rest is `missing`."""
    wide = [row * width if len(row) == 1 else (row + [missing] * width)[:width] for row in rows]
    return wide * height if len(wide) == 1 else (wide + [[missing] * width] * height)[:height]


def side_by_side(arguments: Sequence[Argument]) -> Iterator[Iterator[tuple[Cell, ...]]]:
    """Pair off the cells of arrays, row by row."""
    height = max(len(argument.rows) for argument in arguments)
    width = max(len(argument.rows[0]) for argument in arguments)
    grids = [fit(argument.rows, height, width, NOT_AVAILABLE) for argument in arguments]
    return (zip(*rows, strict=True) for rows in zip(*grids, strict=True))
