"""One range as people fill it: blanks, labels, notes, pasted text, and room to spare."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges import borders, factor
from ss2tf_excel.cells.ranges.factor import Factor
from ss2tf_excel.cells.ranges.grid import (
    Grid,
    is_blank,
    is_empty,
    read_number,
    rectangle,
    without_blank_end,
)
from ss2tf_excel.cells.text import labels, pasted
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.numerics import Reals

Names = tuple[tuple[str, ...], ...]  # each line of labels along the rows, or along the columns


@dataclass(frozen=True)
class Block:
    """The numbers of a range, without its labels. Pairs are for the rows, then the columns."""

    values: Reals  # Up to the last row and column that hold something. NaN marks a blank.
    room: tuple[int, int]  # The size with the blank rows and columns at the end.
    # A row (column) whose only content is a label may be a heading, or a line of blanks for 0.
    maybe_heading: tuple[bool, bool] = (False, False)
    # The lines with neither a number nor a label: they may be spacers, or stand for zeros.
    gaps: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())
    labelled: tuple[bool, bool] = (False, False)  # Labels stand above; to the left.
    symbol: str = ""  # A dropped note that may have been meant as an entry, as an error's message.
    factor: Factor | None = None  # already applied
    written_names: tuple[Names, Names] = ((), ())

    @cached_property
    def names(self) -> tuple[Names, Names]:
        """The labels in lower case, to be compared."""
        rows, columns = (
            tuple(tuple(name.lower() for name in line) for line in lines)
            for lines in self.written_names
        )
        return rows, columns

    @property
    def size(self) -> str:
        return "{}×{}".format(*self.values.shape)

    def transposed(self) -> "Block":
        return replace(
            self,
            values=self.values.T,
            room=self.room[::-1],
            maybe_heading=self.maybe_heading[::-1],
            gaps=self.gaps[::-1],
            labelled=self.labelled[::-1],
            written_names=self.written_names[::-1],
        )

    def without_first_row(self) -> "Block":
        return replace(
            self,
            values=self.values[1:],
            room=(self.room[0] - 1, self.room[1]),
            maybe_heading=(False, False),
            gaps=(tuple(i - 1 for i in self.gaps[0] if i), self.gaps[1]),
            labelled=(True, self.labelled[1]),
        )

    def without_first_column(self) -> "Block":
        return self.transposed().without_first_row().transposed()

    def without_gap_rows(self) -> "Block":
        """Take the gaps for spacers. Blanks then no longer stand for whole rows of zeros."""
        if not self.gaps[0]:
            return self
        values = np.delete(self.values, self.gaps[0], axis=0)
        return replace(
            self, values=values, room=(len(values), self.room[1]), gaps=((), self.gaps[1])
        )

    def without_gap_columns(self) -> "Block":
        return self.transposed().without_gap_rows().transposed()

    def without_gaps(self) -> "Block":
        return self.without_gap_rows().without_gap_columns()

    def holds_rows(self, count: int) -> bool:
        """Tell whether the block is `count` rows long, once spare blank rows are dropped."""
        return len(self.values) <= count <= self.room[0]

    def filled(self, rows: int, columns: int) -> Reals:
        """Give a matrix of this size, with 0 for every blank."""
        matrix = np.zeros((rows, columns))
        matrix[: self.values.shape[0], : self.values.shape[1]] = np.nan_to_num(self.values)
        return matrix


def read_block(value: object, name: str, limit: int, unit: str) -> Block:
    """Read a range of at most `limit` rows and columns of numbers; `unit` says what they are."""
    grid = rectangle(value, name)
    room = len(grid), len(grid[0])
    if 0 < min(room) <= max(room) <= limit and {*map(type, chain.from_iterable(grid))} == {float}:
        values = np.array(grid)
        if np.isfinite(values).all():  # Nothing but numbers, so there is nothing to look for.
            return Block(values, room)
    grid = without_blank_end(grid)
    entries = pasted_cells(grid, name)
    if entries is not None:
        grid, room = entries, (len(entries), len(entries[0]) if entries else 0)
    common, grid, skipped = factor.take(grid, name)
    frame = _Frame(grid, *borders.find(grid), name, skipped)
    values = frame.numbers(limit, unit)
    blank = np.isnan(values)
    if common:
        values[~blank] = list(map(common.times, values[~blank].tolist()))
    top, left, right = frame.top, frame.left, frame.right
    gaps = frame.gaps(blank)
    return Block(
        values,
        (room[0] - skipped[0] - top, (right or room[1] - skipped[1]) - left),
        frame.maybe_heading(blank, gaps[0]),
        gaps,
        (bool(top or common), bool(left)),
        frame.symbol() if right == left + values.shape[1] else "",
        common,
        frame.names(),
    )


class _Frame(NamedTuple):
    """A range and the borders of its numbers."""

    grid: Grid
    top: int
    left: int
    right: int | None
    name: str
    skipped: tuple[int, int]  # rows and columns before the grid

    def where(self, i: int, j: int) -> str:
        return f"{self.name}, row {self.skipped[0] + i + 1}, column {self.skipped[1] + j + 1}"

    def numbers(self, limit: int, unit: str) -> Reals:
        """Read what lies within the borders, with NaN for a blank."""
        grid, top, left, right, name, _ = self
        bordered = top or left or right
        body = without_blank_end([row[left:right] for row in grid[top:]] if bordered else grid)
        height, width = len(body), len(body[0]) if body else 0
        if max(height, width) > limit:
            raise InputError(
                f"{name} is {height:,}×{width:,}, past the limit of {limit:,} {unit}. "
                "Select just the cells that belong to it"
            )
        if bordered:
            self._check_labels()
        values = np.full((height, width), np.nan)
        for i, row in enumerate(body):
            for j, cell in enumerate(row):
                if type(cell) is float and math.isfinite(cell):
                    values[i, j] = cell
                elif not is_blank(cell):
                    values[i, j] = _read_entry(cell, self.where(top + i, left + j))
        return values

    def _check_labels(self) -> None:
        for i, row in enumerate(self.grid):
            for j, cell in enumerate(row):
                inside = i >= self.top and self.left <= j < (self.right or len(row))
                if isinstance(cell, str) and not inside:
                    labels.check_cell(cell, self.where(i, j))

    @property
    def _headed(self) -> bool:
        return any(not is_empty(row[1 : self.right]) for row in self.grid[: self.top])

    def gaps(self, blank: NDArray[np.bool_]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        names = self.grid[self.top - 1 : self.top] if self._headed else []
        rows, columns = (np.flatnonzero(blank.all(axis=axis)).tolist() for axis in (1, 0))
        return (
            tuple(i for i in rows if is_empty(self.grid[self.top + i])),
            tuple(j for j in columns if is_empty([row[self.left + j] for row in names])),
        )

    def maybe_heading(self, blank: NDArray[np.bool_], gaps: tuple[int, ...]) -> tuple[bool, bool]:
        beside = self.left or (self.right and len(blank) and 0 not in gaps)
        return (
            bool(beside and not self._headed and blank[:1].all()),
            bool(self.top and not self.left and blank[:, :1].all()),
        )

    def names(self) -> tuple[Names, Names]:
        def words(line: Sequence[object]) -> tuple[str, ...]:
            return tuple(text.clean(str(cell)) for cell in line if not is_blank(cell))

        sides = [j for j in (0 if self.left else None, self.right) if j is not None]
        return (
            tuple(words([row[j] for row in self.grid[self.top :]]) for j in sides),
            tuple(words(row[self.left : self.right]) for row in self.grid[: self.top]),
        )

    def symbol(self) -> str:
        for i, row in list(enumerate(self.grid))[self.top :]:
            cell = row[self.right] if self.right else None
            if self.right and isinstance(cell, str) and labels.may_be_symbol(cell):
                return (
                    f"{self.where(i, self.right)} holds {text.quote(cell)}, which may be a note or "
                    "an entry. Type a number there, or select only the numbers"
                )
        return ""


def pasted_cells(grid: Grid, name: str) -> Grid | None:
    """Read a matrix that was pasted into one cell, or a line to a cell down one column."""
    if not grid or len(grid[0]) > 1:
        return None
    lines = [cell for [cell] in grid]
    if len(lines) > 1:
        texts = [cell for cell in lines if isinstance(cell, str)]
        if not all(cell is None or isinstance(cell, str) for cell in lines) or not any(
            text.holds_several(cell.strip(" []{};")) for cell in texts
        ):
            return None
        lines = ["\n".join(str(cell or "") for cell in lines)]
    with text.blaming(name):
        return pasted.split(lines[0]) if isinstance(lines[0], str) else None


def _read_entry(cell: object, where: str) -> float:
    try:
        return read_number(cell, where)
    except InputError:
        if isinstance(cell, str) and (labels.is_label(cell) or text.clean(cell).startswith("10^")):
            labels.check_cell(cell, where)  # A scale among the numbers is named as one.
        raise
