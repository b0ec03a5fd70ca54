"""The three columns of a logged test. Their rows must stay in step, so blanks never close up."""

import math
from collections.abc import Sequence

import numpy as np

from ss2tf_excel.cells.ranges.grid import is_blank, read_number, rectangle, without_blank_end
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.signals.points import MAX_SAMPLES
from ss2tf_excel.cells.text import labels
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.numerics import Reals

_NAMES = "times", "input", "output"


def read_log(*ranges: object) -> list[Reals]:
    """Read times, input and output. An output that is blank or #N/A is NaN."""
    lines = list(map(_line, ranges, _NAMES))
    headings = list(map(_headings, lines, _NAMES))
    # Ranges of one size share their heading rows, even where one heading is blank.
    skipped = [max(headings)] * 3 if len({*map(len, lines)}) == 1 else headings
    columns = list(map(_values, lines, headings, _NAMES))
    count = max(len(values) - skip for values, skip in zip(columns, skipped, strict=True))
    log = np.full((3, max(count, 0)), math.nan)
    for row, line, values, skip in zip(log, lines, columns, skipped, strict=True):
        if len(line) - skip < count or not np.isnan(values[:skip]).all():
            raise InputError("times, input and output do not line up. Select the same rows of each")
        row[: len(values[skip:])] = values[skip:]

    times, inputs, outputs = log[:, ~np.isnan(log).all(axis=0)]
    if not 0 < len(times) <= MAX_SAMPLES:
        raise InputError(f"the log must have 1 to {MAX_SAMPLES:,} samples, but has {len(times):,}")
    for name, values in ("times", times), ("input", inputs):
        blank = np.isnan(values)
        if blank.any():
            raise InputError(f"{name} has no value at sample {blank.argmax() + 1}. Fill it in")
    falls = np.diff(times) < 0
    if falls.any():
        before, after = map(options.show, times[falls.argmax() :][:2].tolist())
        raise InputError(f"times must not fall, but {after} follows {before}. Sort the log by time")
    return [times, inputs, outputs]


def _line(value: object, name: str) -> Sequence[object]:
    grid = rectangle(value, name)
    if len(grid) > 1 < len(grid[0]):
        raise InputError(
            f"{name} must be one row or one column, but it is {len(grid)}×{len(grid[0])}"
        )
    return grid[0] if len(grid) == 1 else [cell for [cell] in grid]


def _headings(line: Sequence[object], name: str) -> int:
    """Count the cells up to the last label that stands before any number."""
    count = 0
    for i, cell in enumerate(line[:20], 1):
        if labels.is_label(cell):
            labels.check_cell(str(cell), f"{name}, cell {i}")
            count = i
        elif not is_blank(cell):
            break
    return count


def _values(line: Sequence[object], headings: int, name: str) -> list[float]:
    cells = [cell for [cell] in without_blank_end([[cell] for cell in line])]
    return [
        math.nan
        if i <= headings or is_blank(cell) or (name == "output" and type(cell) is RuntimeError)
        else read_number(cell, f"{name}, cell {i}")
        for i, cell in enumerate(cells, 1)
    ]
